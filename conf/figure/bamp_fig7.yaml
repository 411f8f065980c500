name: bamp_fig7
title: BAMP with more RIS elements
paper: Wei et al., Fig. 7
scheme: bamp
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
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
  - {id: elements_150, label: "N = 150", set: {ris_elements: 150}}
  - {id: elements_200, label: "N = 200", set: {ris_elements: 200}}
  - {id: elements_300, label: "N = 300", set: {ris_elements: 300}}
claims:
  - claim: Hr worsens as N grows from 150 to 200 to 300, at 20 dB
    paper: worse
    measure: min(value(elements_200, nmse_hr_db, 20) - value(elements_150, nmse_hr_db, 20), value(elements_300, nmse_hr_db, 20) - value(elements_200, nmse_hr_db, 20))
    expect: {above: 0}
    assumption: The smaller of the two steps is measured.
  - claim: Hb worsens as N grows from 150 to 200 to 300, at 20 dB
    paper: worse
    measure: min(value(elements_200, nmse_hb_db, 20) - value(elements_150, nmse_hb_db, 20), value(elements_300, nmse_hb_db, 20) - value(elements_200, nmse_hb_db, 20))
    expect: {above: 0}
    assumption: The smaller of the two steps is measured.
  - claim: X is 5 dB better with N = 150 than with 200, at 20 dB
    paper: 5 dB
    measure: value(elements_200, nmse_x_db, 20) - value(elements_150, nmse_x_db, 20)
    expect: {near: 5, within: 1}
    assumption: At equal received SNR a larger RIS conditions the cascade better; the genie bound improves too.
