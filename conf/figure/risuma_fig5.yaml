name: risuma_fig5
title: Eb/N0 for a PUPE of 0.1, RISUMA against CTAD
paper: Ahmadi, Kazemi and Duman, Fig. 5
scheme: risuma
presets: [scheme/risuma_long]
grid: {active_users: "10:10:100"}
search: {parameter: tx_power_dbm, metric: pupe, target: 0.1, bracket: [28, 50], tolerance: 0.3, derived: eb_n0_db}
panels:
  - {metric: required_eb_n0_db}
notes:
  - "Assumed: the range of users, and M = N = 32 and 64. Paths are those from the RIS to the base station."
budgets:
  smoke:
    max_trials: 2
    set: {slots: 1, pilot_bits: 5, ctad_dims: [24, 16], ctad_iterations: 5}
    grid: {active_users: [2]}
    search: {tolerance: 4}
    notes: ["Smoke run: 2 users, one slot, 32 pilots and small tensors."]
  quick: {max_trials: 50, grid: {active_users: [10, 50]}, search: {tolerance: 1.5}}
  paper: {max_trials: 4000}
series:
  - {id: rayleigh64, label: "Rayleigh, N = 64", line: solid, set: {ris_bs_model: rayleigh}, search: {bracket: [26, 38]}}
  - {id: rayleigh32, label: "Rayleigh, N = 32", like: rayleigh64, line: dashed, search: {bracket: [31, 44]},
     set: {ris_bs_model: rayleigh, rx_antennas: 32, ris_elements: 32}, budgets: &fifty_users {quick: {grid: {active_users: [50]}}}}
  - {id: rank2, label: "2 paths, N = 64", line: solid, budgets: {quick: {max_trials: 200}}}
  - {id: rank2_32, label: "2 paths, N = 32", like: rank2, line: dashed, search: {bracket: [28, 56]},
     set: {rx_antennas: 32, ris_elements: 32}, budgets: {quick: {grid: {active_users: [10]}}}}
  - {id: rank8, label: "8 paths, N = 64", origin: ours, line: solid, set: {ris_bs_paths: 8}, search: {bracket: [18, 40]},
     budgets: *fifty_users}
  - id: ctad
    label: "CTAD, Rayleigh, N = 64"
    origin: reconstruction
    line: solid
    set: {method: ctad, ris_bs_model: rayleigh}
    search: {bracket: [18, 34]}
    budgets: &ten_users {quick: {grid: {active_users: [10]}}, paper: {grid: {active_users: [10]}}}
  - {id: ctad32, label: "CTAD, Rayleigh, N = 32", origin: reconstruction, like: ctad, line: dashed, budgets: *ten_users,
     set: {method: ctad, ris_bs_model: rayleigh, rx_antennas: 32, ris_elements: 32}, search: {bracket: [24, 40]}}
  - {id: ctad_rank2, label: "CTAD, 2 paths, N = 64", origin: reconstruction, like: ctad, line: dotted, budgets: *ten_users,
     set: {method: ctad}, search: {bracket: [18, 40]}}
claims:
  - claim: RISUMA saves up to 4 dB over CTAD (Rayleigh, N = 64, 10 users)
    paper: up to 4 dB
    measure: value(ctad, required_eb_n0_db, 10) - value(rayleigh64, required_eb_n0_db, 10)
    expect: {above: 0, below: 5}
    assumption: &reconstruction Measured against our reconstruction, so it is no evidence on the published CTAD.
  - claim: CTAD degrades when G is rank-deficient (dB lost with 2 paths, 10 users)
    paper: meaningful degradation
    measure: value(ctad_rank2, required_eb_n0_db, 10) - value(ctad, required_eb_n0_db, 10)
    expect: {above: 3}
    assumption: *reconstruction
  - claim: RISUMA is almost unaffected by the rank of G (dB lost with 2 paths, 10 users)
    paper: almost unaffected
    measure: value(rank2, required_eb_n0_db, 10) - value(rayleigh64, required_eb_n0_db, 10)
    expect: {below: 2}
    assumption: &two_dimensions With 2 paths and no spreading a slot has two dimensions, too few to separate its users.
  - claim: RISUMA is almost unaffected by the rank of G (dB lost with 2 paths, 50 users)
    paper: almost unaffected
    measure: value(rank2, required_eb_n0_db, 50) - value(rayleigh64, required_eb_n0_db, 50)
    expect: {below: 2}
    assumption: *two_dimensions
  - claim: RISUMA is almost unaffected by the rank of G (dB lost with 8 paths, 50 users)
    paper: almost unaffected
    measure: value(rank8, required_eb_n0_db, 50) - value(rayleigh64, required_eb_n0_db, 50)
    expect: {below: 2}
    assumption: Eight paths are our choice. Each is as strong as the whole Rayleigh channel, which is worth 9 dB.
