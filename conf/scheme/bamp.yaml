name: bamp
budgets:   # a trial averages 10^4 entries or more, so few are needed
  smoke: {max_trials: 1}
  quick: {max_trials: 8}
  paper: {min_trials: 500, max_trials: 500}
