name: bamp_fig10
title: Iterations until the stop rule is met
paper: Wei et al., Fig. 10
scheme: bamp
set: {stop_tolerance: 1.0e-4}
grid: {snr_db: "0:5:30"}
panels:
  - {metric: iterations}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "The paper's stop tolerance, 1e-4. BUTAMP has damping 0.5 and at most 60 iterations."
budgets:
  smoke:
    trials: 1
    grid: {snr_db: [0, 20]}
    set: {stop_tolerance: 1.0e-3}
    notes: ["Smoke budget: one trial, stopped long before convergence."]
  quick: {trials: 8}
  paper: {trials: 500}
series:
  - {id: bamp, label: BAMP}
  - {id: butamp, label: BUTAMP, set: {receiver: butamp, damping: 0.5, max_iterations: 60}}
claims:
  - claim: BAMP takes 28 iterations at 20 dB
    paper: "28"
    measure: value(bamp, iterations, 20)
    expect: {near: 28, within: 6}
    assumption: The count depends on our damping schedule.
  - claim: BUTAMP takes 18 iterations at 20 dB
    paper: "18"
    measure: value(butamp, iterations, 20)
    expect: {near: 18, within: 4}
    assumption: BUTAMP's damping of 0.5 is assumed.
  - claim: BUTAMP needs fewer iterations than BAMP at 20 dB
    paper: fewer
    measure: value(bamp, iterations, 20) - value(butamp, iterations, 20)
    expect: {above: 0}
    assumption: Owed to BUTAMP's assumed damping of 0.5; at BAMP's 0.3 it needs more.
  - claim: Both need fewer iterations at 20 dB than at 0 dB
    paper: fewer
    measure: min(value(bamp, iterations, 0) - value(bamp, iterations, 20), value(butamp, iterations, 0) - value(butamp, iterations, 20))
    expect: {above: 0}
    assumption: The smaller saving is measured. Above 10 dB the counts are flat.
