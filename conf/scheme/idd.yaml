name: idd
budgets:
  smoke: {max_trials: 20}
  # Rare decoding failures set the NLOS means, so a few good trials must not end a point.
  quick: {min_trials: 200, max_trials: 3000}
  paper: {min_trials: 5000, max_trials: 300000}
