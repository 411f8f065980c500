name: idd_fig4d
title: Weak direct link, BER by round
paper: Porto and de Lamare, Fig. 4, with our path losses
scheme: idd
presets: [channel/idd_weak]
grid: {tx_power_dbm: "0:2.5:30"}
panels:
  - {metric: ber, range: [1.0e-4, 0.5]}
notes:
  - "Assumed: 14 dB more direct loss and 6 dB less per RIS hop than Table I, to make the direct link weak."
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
    grid: {tx_power_dbm: "0:1.25:12.5"}
    line: dashed
  - {id: literal, label: "Literal, ρ = 3", presets: [scheme/idd_literal]}
  - id: ours
    label: "Soft, ρ = 3"
    origin: ours
    presets: [scheme/idd_ours]
claims:
  - claim: Refinement improves the BER (ρ = 0 over ρ = 3 at 15 dBm)
    paper: an improvement, read as 3 times or more
    measure: value(rho0, ber, 15) / value(rho3, ber, 15)
    expect: {above: 3}
    assumption: Our path losses, hard feedback and an error-aware detector.
  - claim: One round reaches the BER benchmark (gap at BER 1e-2, dB)
    paper: reached at ρ = 1
    measure: crossing(rho1, ber, 1e-2) - crossing(perfect, ber, 1e-2)
    expect: {below: 0.5}
    assumption: The benchmark is perfect CSI. Sixteen pilots leave most of the reflected link unknown in round 0.
