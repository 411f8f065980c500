# Our joint receiver.
defaults: [bamp, _self_]
receiver: utamp_full
damping: 0.7
max_iterations: 30
