name: bamp_fig5
title: BAMP with more pilots
paper: Wei et al., Fig. 5
scheme: bamp
set: {ris_elements: 100, block_length: 600}
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "N = 100, T = 600. Kp = 150 and damping 0.3 are assumed."
budgets:
  smoke:
    trials: 1
    grid: {snr_db: [10, 20]}
    set: {stop_tolerance: 1.0e-3}
    notes: ["Smoke budget: one trial, stopped long before convergence."]
  quick:
    trials: 8
    grid: {snr_db: "0:10:30"}
    notes: ["This budget takes 10 dB steps; budget=paper takes 5 dB steps."]
  paper: {trials: 500}
series:
  - {id: pilots_180, label: "Tp = 180", set: {pilot_length: 180}}
  - {id: pilots_200, label: "Tp = 200", set: {pilot_length: 200}}
  - {id: pilots_240, label: "Tp = 240", set: {pilot_length: 240}}
claims:
  - claim: A pilot share of 0.3 recovers X as well as 0.4, at 20 dB
    paper: similar
    measure: value(pilots_180, nmse_x_db, 20) - value(pilots_240, nmse_x_db, 20)
    expect: {near: 0, within: 0.5}
    assumption: NMSE of the data symbols only.
  - claim: A pilot share of 0.3 estimates Hb as well as 0.4, at 20 dB
    paper: similar
    measure: value(pilots_180, nmse_hb_db, 20) - value(pilots_240, nmse_hb_db, 20)
    expect: {near: 0, within: 2}
    assumption: Kp = 150 and damping 0.3 are assumed.
