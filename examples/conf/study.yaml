# Run from the repository's root: ris-sweep -cd examples/conf -cn study
defaults:
  - config
  - override scheme: vblast
  - override channel: weak_line_of_sight
  - override grid: sizes
  - _self_
scheme:
  mode: enhancing
stop:
  min_errors: 200
  max_trials: 2e5
