name: idd_fig5b
title: NLOS, BER by round
paper: Porto and de Lamare, Fig. 5
scheme: idd
presets: [channel/idd_nlos]
set: {refinement_rounds: 5}
grid: {tx_power_dbm: "15:2.5:50"}
panels:
  - {metric: ber, range: [1.0e-4, 0.5]}
notes:
  - "Axes and series are ours: the paper's text gives none."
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
  - id: perfect
    label: Perfect CSI
    set: {receiver: perfect_csi}
    grid: {tx_power_dbm: "15:1.25:23.75"}
    line: dashed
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
    grid: {tx_power_dbm: [15, 17.5, 20, 22.5, 23.75, 25, 26.25, 27.5, 28.75, 30, 31.25, 35, 40, 45, 50]}
claims:
  - claim: Several rounds reach the BER benchmark (gap of ρ = 5 at BER 1e-2, dB)
    paper: reached in several rounds
    measure: crossing(rho5, ber, 1e-2) - crossing(perfect, ber, 1e-2)
    expect: {below: 1}
    assumption: The benchmark is perfect CSI. At these powers even known symbols leave a large estimation error.
  - claim: Refinement improves the BER (ρ = 0 over ρ = 3 at 30 dBm)
    paper: an improvement, read as 3 times or more
    measure: value(rho0, ber, 30) / value(rho3, ber, 30)
    expect: {above: 3}
    assumption: Needs our three departures from the text.
  - claim: The gain grows with the SNR (that ratio at 35 over that at 25 dBm)
    paper: most at medium to high SNR
    measure: (value(rho0, ber, 35) / value(rho3, ber, 35)) / (value(rho0, ber, 25) / value(rho3, ber, 25))
    expect: {above: 1}
    assumption: Needs our three departures from the text.
  - claim: Refinement improves the BER as printed (ρ = 0 over ρ = 3 at 30 dBm)
    paper: an improvement, read as 3 times or more
    measure: value(literal, ber, 30, iteration=0) / value(literal, ber, 30)
    expect: {above: 3}
    assumption: Re-encoding locks errors in, and (8) ignores the estimation error.
  - claim: Our receiver gains over the default at BER 1e-2 (ρ = 3, dB)
    paper: not in the paper; our target is 2.5 dB
    measure: crossing(rho3, ber, 1e-2) - crossing(ours, ber, 1e-2)
    expect: {above: 2.5}
    assumption: Our addition.
