name: idd_fig5a
title: NLOS, estimation error by round
paper: Porto and de Lamare, Fig. 5
scheme: idd
presets: [channel/idd_nlos]
set: {refinement_rounds: 5}
grid: {tx_power_dbm: "20:2.5:50"}
panels:
  - {metric: nmse_cascaded, range: [3.0e-3, 4]}
notes:
  - "Axes, series and the NMSE's definition are ours: the paper's text gives none."
  - "Literal: re-encoded feedback and no estimation error in (8), as printed; the other curves depart from both."
  - "NLOS pilots shift when the reflection pattern repeats (ours), except where marked no shift."
  - "Soft: our receiver, with soft feedback, leave-one-out estimates and joint refinement."
budgets:
  smoke: {trials: 10}
series:
  - {id: rho0, label: "ρ = 0", iteration: 0}
  - {id: rho1, label: "ρ = 1", iteration: 1}
  - {id: rho2, label: "ρ = 2", iteration: 2}
  - {id: rho3, label: "ρ = 3", iteration: 3}
  - {id: rho5, label: "ρ = 5", iteration: 5}
  - {id: known, label: Known symbols, set: {receiver: known_symbols}, line: dashed}
  - {id: literal, label: "Literal, ρ = 3", presets: [scheme/idd_literal], set: {refinement_rounds: 3}}
  - id: unshifted
    label: "Literal, no shift"
    presets: [scheme/idd_literal]
    set: {refinement_rounds: 3, pilot_shift: false}
    like: literal
    line: dotted
  - id: ours
    label: "Soft, ρ = 3"
    origin: ours
    presets: [scheme/idd_ours]
    set: {refinement_rounds: 3}
  - {id: pilots32, label: "32 pilots", set: {pilot_length: 32, refinement_rounds: 3}, grid: {tx_power_dbm: [40]}, plot: false}
  - {id: pilots64, label: "64 pilots", set: {pilot_length: 64, refinement_rounds: 3}, grid: {tx_power_dbm: [40]}, plot: false}
claims:
  - claim: The NMSE falls with each round (least step of ρ = 0 to 3 at 30 dBm, dB)
    paper: improves with ρ
    measure: min(db(value(rho0, nmse_cascaded, 30) / value(rho1, nmse_cascaded, 30)), db(value(rho1, nmse_cascaded, 30) / value(rho2, nmse_cascaded, 30)), db(value(rho2, nmse_cascaded, 30) / value(rho3, nmse_cascaded, 30)))
    expect: {above: 0}
    assumption: Needs our three departures from the text.
  - claim: Several rounds reach the NMSE benchmark (gap of ρ = 5 at 30 dBm, dB)
    paper: reached in several rounds
    measure: db(value(rho5, nmse_cascaded, 30) / value(known, nmse_cascaded, 30))
    expect: {below: 1}
    assumption: Needs our three departures from the text.
  - claim: Several rounds reach the NMSE benchmark at 50 dBm (gap of ρ = 5, dB)
    paper: reached in several rounds
    measure: db(value(rho5, nmse_cascaded, 50) / value(known, nmse_cascaded, 50))
    expect: {below: 1}
    assumption: The estimate fits the wrong decisions of the rare packets that fail.
  - claim: Refinement improves the NMSE as printed (ρ = 0 over ρ = 3 at 40 dBm, dB)
    paper: an improvement
    measure: db(value(literal, nmse_cascaded, 40, iteration=0) / value(literal, nmse_cascaded, 40))
    expect: {above: 0}
    assumption: Re-encoding locks errors in, and (8) ignores the estimation error.
  - claim: More pilots help (least step of 32, 64, 96 pilots at 40 dBm, dB)
    paper: improves with Np
    measure: min(db(value(pilots32, nmse_cascaded, 40) / value(pilots64, nmse_cascaded, 40)), db(value(pilots64, nmse_cascaded, 40) / value(rho3, nmse_cascaded, 40)))
    expect: {above: 0}
    assumption: Needs our three departures from the text.
  - claim: The regressors of the 96 pilots are independent (rank)
    paper: semi-orthogonal, so Np / 2
    measure: value(literal, training_rank, 40)
    expect: {near: 48, within: 0.5}
    assumption: Needs our pilot shift.
  - claim: They are independent without the shift (rank)
    paper: semi-orthogonal, so Np / 2
    measure: value(unshifted, training_rank, 40)
    expect: {near: 48, within: 0.5}
    assumption: The Hadamard and DFT patterns repeat together after 32 slots.
