name: idd
budgets:
  smoke: {max_trials: 20}
  # Rare decoding failures set the NLOS means, so a few good trials must not end a point.
  quick: {min_trials: 400, max_trials: 5000}
  paper: {min_trials: 5000, max_trials: 300000}
