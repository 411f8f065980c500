name: vblast
budgets:
  smoke: {max_trials: 1.0e4}
  quick: {max_trials: 5.0e6}
  paper: {max_trials: 5.0e8}
