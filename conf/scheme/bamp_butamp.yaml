# The paper's BUTAMP. It states no damping; 0.5 is assumed.
defaults: [bamp, _self_]
receiver: butamp
damping: 0.5
max_iterations: 60
