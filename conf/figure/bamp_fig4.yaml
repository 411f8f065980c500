name: bamp_fig4
title: Joint receivers against the two-stage baseline
paper: Wei et al., Fig. 4
scheme: bamp
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "Most of the gap to BiG-AMP + LS at Tp = 100 is that receiver's inversion of a square Gaussian pilot matrix."
budgets:
  smoke:
    trials: 1
    grid: {snr_db: [20, 30]}
    set: {stop_tolerance: 1.0e-4}
    notes: ["Smoke budget: one trial, stopped long before convergence."]
  quick: {trials: 8}
  paper: {trials: 500}
series:
  - {id: bamp, label: BAMP}
  - {id: butamp, label: BUTAMP, set: {receiver: butamp, damping: 0.5, max_iterations: 60}}
  - {id: baseline, label: "BiG-AMP + LS, Tp = 100", set: {receiver: bigamp_ls}}
  - {id: baseline_150, label: "BiG-AMP + LS, Tp = 150", set: {receiver: bigamp_ls, pilot_length: 150}}
  - id: pilot_ls
    label: Pilot UTAMP + LS
    origin: ours
    set: {receiver: pilot_ls, damping: 0.7, max_iterations: 30}
  - id: genie
    label: Genie bound
    origin: ours
    line: dotted
    set: {receiver: genie}
    metrics: [nmse_hr_db, nmse_hb_db, nmse_x_db]
  - {id: bamp_dft, label: "BAMP, DFT pilots", plot: false, set: {pilot_type: dft, snr_db: 30}}
  - id: baseline_dft
    label: BiG-AMP + LS, DFT pilots
    plot: false
    set: {receiver: bigamp_ls, pilot_type: dft, snr_db: 30}
claims:
  - claim: BAMP and BUTAMP estimate Hb alike at 20 dB
    paper: similar
    measure: value(butamp, nmse_hb_db, 20) - value(bamp, nmse_hb_db, 20)
    expect: {near: 0, within: 0.8}
    assumption: BUTAMP's damping of 0.5 is assumed.
  - claim: BAMP and BUTAMP recover X alike at 20 dB
    paper: similar
    measure: value(butamp, nmse_x_db, 20) - value(bamp, nmse_x_db, 20)
    expect: {near: 0, within: 0.8}
    assumption: BUTAMP's damping of 0.5 is assumed.
  - claim: BAMP gains 18 dB on Hb over the baseline, at 30 dB
    paper: about 18 dB
    measure: value(baseline, nmse_hb_db, 30) - value(bamp, nmse_hb_db, 30)
    expect: {near: 18, within: 1.5}
    assumption: Needs square Gaussian pilots. Most of the gap is the baseline's inversion of that matrix.
  - claim: BAMP gains 18 dB on X over the baseline, at 30 dB
    paper: about 18 dB
    measure: value(baseline, nmse_x_db, 30) - value(bamp, nmse_x_db, 30)
    expect: {near: 18, within: 1.5}
    assumption: The paper names neither the matrix nor the SNR. The data gain much less than the channels.
  - claim: The 18 dB on Hb remain with orthogonal pilots
    paper: about 18 dB, pilots not stated
    measure: value(baseline_dft, nmse_hb_db) - value(bamp_dft, nmse_hb_db)
    expect: {near: 18, within: 1.5}
    assumption: Our check of the cause. DFT pilots invert without loss, and the gap nearly closes.
  - claim: The 18 dB on Hb come from estimating jointly
    paper: about 18 dB
    measure: value(pilot_ls, nmse_hb_db, 30) - value(bamp, nmse_hb_db, 30)
    expect: {near: 18, within: 1.5}
    assumption: Our check of the cause, against a two-stage receiver that inverts no pilot matrix.
  - claim: BAMP gains 4 dB on Hb over the baseline with 150 pilots, at 20 dB
    paper: about 4 dB
    measure: value(baseline_150, nmse_hb_db, 20) - value(bamp, nmse_hb_db, 20)
    expect: {near: 4, within: 1}
    assumption: Run to convergence (tolerance 1e-8); the paper's 1e-4 stops early.
  - claim: The gain on X there is larger
    paper: above 4 dB
    measure: value(baseline_150, nmse_x_db, 20) - value(bamp, nmse_x_db, 20)
    expect: {above: 4}
    assumption: That baseline is within 2 dB of the genie bound at 20 dB, so no receiver can gain 4.
