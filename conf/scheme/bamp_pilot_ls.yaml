# Our two-stage receiver.
defaults: [bamp, _self_]
receiver: pilot_ls
damping: 0.7
max_iterations: 30
