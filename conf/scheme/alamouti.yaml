name: alamouti
budgets:
  smoke: {max_trials: 1.0e4}
  quick: {max_trials: 2.0e7}
  paper: {max_trials: 2.0e9}
