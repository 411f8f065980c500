name: bamp_fig9
title: BAMP under different damping
paper: Wei et al., Fig. 9
scheme: bamp
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "A diverged trial counts with NMSE 0 dB."
budgets:
  smoke:
    trials: 1
    grid: {snr_db: [10, 20]}
    set: {stop_tolerance: 1.0e-3}
    notes: ["Smoke budget: one trial, stopped long before convergence."]
  quick: {trials: 8}
  paper: {trials: 500}
series:
  - {id: bamp_03, label: "β = 0.3", set: {damping: 0.3}}
  - {id: bamp_07, label: "β = 0.7", set: {damping: 0.7}}
  - {id: bamp_1, label: "β = 1", set: {damping: 1}}
claims:
  - claim: BAMP converges with damping 0.3, at 20 dB
    paper: converges
    measure: value(bamp_03, diverged_fraction, 20)
    expect: {below: 0.5}
    assumption: Every message is damped; with the printed damping it diverges.
  - claim: BAMP diverges with damping 0.7, at 20 dB
    paper: diverges
    measure: value(bamp_07, diverged_fraction, 20)
    expect: {above: 0.5}
    assumption: "Read as: most trials diverge."
  - claim: BAMP diverges with no damping, at 20 dB
    paper: diverges
    measure: value(bamp_1, diverged_fraction, 20)
    expect: {above: 0.5}
    assumption: "Read as: most trials diverge."
