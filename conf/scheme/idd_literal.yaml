# The receiver as the paper prints it: re-encoded feedback, and a detector that ignores the estimation
# error. With more than 2 L N pilots, add scheme.pilot_shift=false to repeat the pilots unshifted too.
defaults: [idd, _self_]
feedback: reencode
error_aware_detector: false
