name: idd_fig3
title: Encoded pilots against on-off training
paper: Porto and de Lamare, Fig. 3
scheme: idd
grid: {tx_power_dbm: "15:5:60"}
panels:
  - {metric: nmse_cascaded, range: [1.0e-4, 3]}
notes:
  - "Axes, series and the NMSE's definition are ours: the paper's text gives none."
  - "Literal: re-encoded feedback and no estimation error in (8), as printed; the other curves depart from both."
  - "NLOS has 96 pilots, which shift when the reflection pattern repeats (ours); LOS has 16. All with ρ = 3."
  - "Soft: our receiver, with soft feedback, leave-one-out estimates and joint refinement."
  - "Assumed: on-off trains one user at a time; orth. trains all at once with Hadamard symbols."
budgets:
  smoke: {trials: 10}
series:
  - {id: los, label: LOS, line: solid}
  - {id: los_on_off, label: "LOS, on-off", set: {receiver: on_off}, line: dotted}
  - id: los_orthogonal
    label: "LOS, on-off orth."
    set: {receiver: on_off, on_off_pattern: orthogonal}
    like: los_on_off
    line: dashed
  # Five rounds are run so that the points are shared with idd_fig5a and idd_fig5b.
  - id: nlos
    label: NLOS
    presets: [channel/idd_nlos]
    set: {refinement_rounds: 5}
    iteration: 3
    line: solid
  - {id: nlos_on_off, label: "NLOS, on-off", presets: [channel/idd_nlos], set: {receiver: on_off}, line: dotted}
  - id: nlos_orthogonal
    label: "NLOS, on-off orth."
    presets: [channel/idd_nlos]
    set: {receiver: on_off, on_off_pattern: orthogonal}
    like: nlos_on_off
    line: dashed
  - {id: literal, label: "NLOS, literal", presets: [channel/idd_nlos, scheme/idd_literal], line: dashdot}
  - {id: ours, label: "NLOS, soft", origin: ours, presets: [channel/idd_nlos, scheme/idd_ours], line: solid}
claims:
  - claim: The LOS direct link is weaker than the reflected link
    paper: direct over reflected below 0 dB
    measure: value(los, direct_to_reflected_db, 40)
    expect: {below: 0}
    assumption: The path losses of Table I make the direct link the stronger one.
  - claim: On-off training takes 136 slots
    paper: 8 + 128
    measure: value(los_on_off, training_slots, 40)
    expect: {near: 136, within: 0.5}
  - claim: LOS, 16 pilots are as accurate as 136 at low SNR (least gain at 20 and 30 dBm, dB)
    paper: the same accuracy
    measure: min(db(value(los_on_off, nmse_cascaded, 20) / value(los, nmse_cascaded, 20)), db(value(los_on_off, nmse_cascaded, 30) / value(los, nmse_cascaded, 30)))
    expect: {above: 0}
    assumption: On-off trains one user at a time.
  - claim: LOS, that match is limited to low SNR (gain at 50 dBm, dB)
    paper: at a low SNR
    measure: db(value(los_on_off, nmse_cascaded, 50) / value(los, nmse_cascaded, 50))
    expect: {below: 0}
    assumption: On-off trains one user at a time.
  - claim: NLOS gains over on-off (least gain at 30 and 40 dBm, dB)
    paper: a significant gain
    measure: min(db(value(nlos_on_off, nmse_cascaded, 30) / value(nlos, nmse_cascaded, 30)), db(value(nlos_on_off, nmse_cascaded, 40) / value(nlos, nmse_cascaded, 40)))
    expect: {above: 2}
    assumption: Needs our three departures from the text, and on-off training of one user at a time.
  - claim: NLOS gains over on-off at 50 dBm (dB)
    paper: a significant gain
    measure: db(value(nlos_on_off, nmse_cascaded, 50) / value(nlos, nmse_cascaded, 50))
    expect: {above: 2}
    assumption: The estimate fits the wrong decisions of the rare packets that fail.
  - claim: NLOS gains over on-off as printed (best gain at 30 and 40 dBm, dB)
    paper: a significant gain
    measure: max(db(value(nlos_on_off, nmse_cascaded, 30) / value(literal, nmse_cascaded, 30)), db(value(nlos_on_off, nmse_cascaded, 40) / value(literal, nmse_cascaded, 40)))
    expect: {above: 2}
    assumption: Re-encoding locks errors in, and (8) ignores the estimation error.
