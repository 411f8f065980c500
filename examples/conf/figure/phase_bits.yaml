# Run from the repository's root: ris-sweep -cd examples/conf figure=phase_bits
title: What coarse RIS phases cost
scheme: vblast
set: {mode: enhancing}
grid: {snr_db: 55:5:75}
panels:
  - {metric: ber, range: [1.0e-4, 1]}
notes: ["Fitted: N = 256 RIS elements."]
budgets:
  quick: {min_errors: 400, max_trials: 2e5}
series:
  - {id: continuous, label: Continuous phases}
  - {id: one_bit, label: 1 bit, set: {phase_bits: 1}}
claims:
  - claim: One phase bit costs under 3 dB at BER 1e-2
    measure: crossing(one_bit, ber, 1e-2) - crossing(continuous, ber, 1e-2)
    expect: {below: 3}
