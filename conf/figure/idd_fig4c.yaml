name: idd_fig4c
title: Weak direct link, estimation error by round
paper: Porto and de Lamare, Fig. 4, with our path losses
scheme: idd
presets: [channel/idd_weak]
grid: {tx_power_dbm: "0:2.5:30"}
panels:
  - {metric: nmse_cascaded, range: [5.0e-2, 4]}
notes:
  - "Assumed: 14 dB more direct loss and 6 dB less per RIS hop than Table I, to make the direct link weak."
  - "Axes, series and the NMSE's definition are ours: the paper's text gives none."
  - "Literal: re-encoded feedback and no estimation error in (8), as printed; the other curves depart from both."
  - "Soft: our receiver, with soft feedback, leave-one-out estimates and joint refinement."
budgets:
  smoke: {trials: 10}
series:
  - {id: rho0, label: "ρ = 0", iteration: 0}
  - {id: rho1, label: "ρ = 1", iteration: 1}
  - {id: rho2, label: "ρ = 2", iteration: 2}
  - {id: rho3, label: "ρ = 3", iteration: 3}
  - {id: known, label: Known symbols, set: {receiver: known_symbols}, line: dashed}
  - {id: literal, label: "Literal, ρ = 3", presets: [scheme/idd_literal]}
  - id: ours
    label: "Soft, ρ = 3"
    origin: ours
    presets: [scheme/idd_ours]
claims:
  - claim: The direct link is about as weak as the reflected one (dB)
    paper: weakened direct link, read as within 3 dB
    measure: value(literal, direct_to_reflected_db, 15)
    expect: {near: 0, within: 3}
    assumption: The path losses are our guess at the intent, so this holds by construction.
  - claim: One round reaches the NMSE benchmark (gap at 15 dBm, dB)
    paper: reached at ρ = 1
    measure: db(value(rho1, nmse_cascaded, 15) / value(known, nmse_cascaded, 15))
    expect: {below: 0.5}
    assumption: Our path losses. Packets that fail in round 0 spoil the estimate.
  - claim: Three rounds reach the NMSE benchmark (gap at 20 dBm, dB)
    paper: reached in a few rounds
    measure: db(value(rho3, nmse_cascaded, 20) / value(known, nmse_cascaded, 20))
    expect: {below: 0.5}
    assumption: Our path losses, hard feedback and an error-aware detector.
