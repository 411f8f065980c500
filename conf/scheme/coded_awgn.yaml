name: coded_awgn
budgets:
  smoke: {max_trials: 1000}
  quick: {max_trials: 200000, floor: 1.0e-6}
  paper: {max_trials: 1.0e8, floor: 1.0e-9}
