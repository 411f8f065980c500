name: idd_fig4b
title: LOS, BER by round
paper: Porto and de Lamare, Fig. 4
scheme: idd
grid: {tx_power_dbm: "-8:1:4"}
panels:
  - {metric: ber, range: [1.0e-4, 0.5]}
notes:
  - "Axes and series are ours: the paper's text gives none."
  - "Literal: re-encoded feedback and no estimation error in (8), as printed; the other curves depart from both."
  - "Soft: our receiver, with soft feedback, leave-one-out estimates and joint refinement."
budgets:
  smoke: {trials: 10}
series:
  - {id: rho0, label: "ρ = 0", iteration: 0}
  - {id: rho1, label: "ρ = 1", iteration: 1}
  - {id: rho2, label: "ρ = 2", iteration: 2}
  - {id: rho3, label: "ρ = 3", iteration: 3}
  - id: perfect
    label: Perfect CSI
    set: {receiver: perfect_csi}
    grid: {tx_power_dbm: "-8:1:2"}
    line: dashed
  - {id: literal, label: "Literal, ρ = 3", presets: [scheme/idd_literal]}
  - id: ours
    label: "Soft, ρ = 3"
    origin: ours
    presets: [scheme/idd_ours]
    grid: {tx_power_dbm: "-8:1:2"}
claims:
  - claim: One round reaches the BER benchmark (gap at BER 1e-2, dB)
    paper: reached at ρ = 1
    measure: crossing(rho1, ber, 1e-2) - crossing(perfect, ber, 1e-2)
    expect: {below: 0.5}
    assumption: The benchmark is perfect CSI. Algorithm 1 never refines the direct channel, which carries the signal.
  - claim: Refinement improves the BER (ρ = 0 over ρ = 3 at -2 dBm)
    paper: an improvement, read as 1.5 times or more
    measure: value(rho0, ber, -2) / value(rho3, ber, -2)
    expect: {above: 1.5}
    assumption: With Table I the refined link is 27 dB below the direct one. See idd_fig4d.
