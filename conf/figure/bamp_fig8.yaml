name: bamp_fig8
title: BUTAMP under different damping
paper: Wei et al., Fig. 8
scheme: bamp
set: {receiver: butamp, max_iterations: 60, stop_tolerance: 1.0e-4}
grid: {snr_db: "0:5:30"}
panels:
  - {metric: nmse_hr_db}
  - {metric: nmse_hb_db}
  - {metric: nmse_x_db}
  - {metric: diverged_fraction, range: [-0.05, 1.05]}
notes:
  - "Assumed: channel density 0.1, the SNR definition and range, Gaussian pilots. The receivers are reconstructed."
  - "The paper's stop tolerance, 1e-4, ends the runs early. A diverged trial counts with NMSE 0 dB."
budgets:
  smoke:
    trials: 1
    grid: {snr_db: [20, 30]}
    set: {stop_tolerance: 1.0e-2}
    notes: ["Smoke budget: one trial, stopped long before convergence."]
  quick:
    trials: 8
    grid: {snr_db: "0:10:30"}
    notes: ["This budget takes 10 dB steps; budget=paper takes 5 dB steps."]
  paper: {trials: 500}
series:
  - {id: butamp_03, label: "BUTAMP, β = 0.3", line: solid, set: {damping: 0.3}}
  - {id: butamp_05, label: "BUTAMP, β = 0.5", line: solid, origin: ours, set: {damping: 0.5}}
  - id: butamp_07
    label: BUTAMP, β = 0.7
    line: solid
    set: {damping: 0.7}
    budgets: {quick: {trials: 32}}   # some trials diverge here, and their share needs more of them
  - {id: butamp_1, label: "BUTAMP, β = 1", line: solid, set: {damping: 1}}
  - id: full_03
    label: Full UTAMP, β = 0.3
    origin: ours
    like: butamp_03
    line: dashed
    set: {receiver: utamp_full, damping: 0.3, max_iterations: 30}
  - id: full_07
    label: Full UTAMP, β = 0.7
    origin: ours
    like: butamp_07
    line: dashed
    set: {receiver: utamp_full, damping: 0.7, max_iterations: 30}
  - id: full_1
    label: Full UTAMP, β = 1
    origin: ours
    like: butamp_1
    line: dashed
    set: {receiver: utamp_full, damping: 1, max_iterations: 30}
claims:
  - claim: BUTAMP converges with damping 0.3, at 20 dB
    paper: converges
    measure: value(butamp_03, diverged_fraction, 20)
    expect: {below: 0.5}
    assumption: "Read as: most trials do not diverge."
  - claim: BUTAMP converges with damping 0.7, at 20 dB
    paper: converges
    measure: value(butamp_07, diverged_fraction, 20)
    expect: {below: 0.5}
    assumption: "Read as: most trials do not diverge. Those that do ruin the mean NMSE."
  - claim: BUTAMP's X is better with damping 0.7 than with 0.3, at 30 dB
    paper: better, as good as undamped
    measure: value(butamp_03, nmse_x_db, 30) - value(butamp_07, nmse_x_db, 30)
    expect: {above: 0}
    assumption: The trials that diverge at 0.7 stay in the mean.
  - claim: BUTAMP converges with no damping, at 20 dB
    paper: converges
    measure: value(butamp_1, diverged_fraction, 20)
    expect: {below: 0.5}
    assumption: Only Q has the unitary step; the rest is AMP, which needs damping.
  - claim: Our full UTAMP converges with no damping, at 20 dB
    paper: said of BUTAMP
    measure: value(full_1, diverged_fraction, 20)
    expect: {below: 0.5}
    assumption: Our receiver, with unitary steps for both channels.
  - claim: BUTAMP's X is 7 dB better undamped than with 0.3, at 30 dB
    paper: about 7 dB
    measure: value(butamp_03, nmse_x_db, 30) - value(butamp_1, nmse_x_db, 30)
    expect: {near: 7, within: 1.5}
    assumption: Undamped BUTAMP diverges.
  - claim: Our full UTAMP shows those 7 dB
    paper: said of BUTAMP
    measure: value(full_03, nmse_x_db, 30) - value(full_1, nmse_x_db, 30)
    expect: {near: 7, within: 1.5}
    assumption: Our receiver. The gap comes from stopping at 1e-4, when strong damping is far from converged.
  - claim: Less damping gives BUTAMP a better X (0.5 against 0.3, at 30 dB)
    paper: better
    measure: value(butamp_03, nmse_x_db, 30) - value(butamp_05, nmse_x_db, 30)
    expect: {above: 0}
    assumption: 0.5 is our choice. The gain comes from stopping at 1e-4.
