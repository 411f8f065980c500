name: bamp_fig6
title: BAMP with more known rows of Hr
paper: Wei et al., Fig. 6
scheme: bamp
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "N = T = 200, as in the paper's caption; its text repeats the sizes of Fig. 5."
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
  - {id: rows_120, label: "Kp = 120", set: {known_rows: 120}}
  - {id: rows_150, label: "Kp = 150", set: {known_rows: 150}}
  - {id: rows_180, label: "Kp = 180", set: {known_rows: 180}}
claims:
  - claim: More known rows improve Hb (120 to 180, at 20 dB)
    paper: better
    measure: value(rows_120, nmse_hb_db, 20) - value(rows_180, nmse_hb_db, 20)
    expect: {above: 0}
    assumption: Sizes from the paper's caption, not its text.
  - claim: X gains 9 dB from 120 to 150 known rows, at 20 dB
    paper: about 9 dB
    measure: value(rows_120, nmse_x_db, 20) - value(rows_150, nmse_x_db, 20)
    expect: {near: 9, within: 1.5}
    assumption: At density 0.1, 120 rows already bring X within 1 dB of the genie bound.
  - claim: X gains 1.5 dB from 150 to 180 known rows, at 20 dB
    paper: 1.5 dB
    measure: value(rows_150, nmse_x_db, 20) - value(rows_180, nmse_x_db, 20)
    expect: {near: 1.5, within: 0.5}
    assumption: At density 0.1, X is already within 1 dB of the genie bound.
  - claim: Hb gains more than X (120 to 180, at 20 dB)
    paper: larger
    measure: (value(rows_120, nmse_hb_db, 20) - value(rows_180, nmse_hb_db, 20)) - (value(rows_120, nmse_x_db, 20) - value(rows_180, nmse_x_db, 20))
    expect: {above: 0}
    assumption: Density 0.1 is assumed.
