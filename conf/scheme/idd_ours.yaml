# Our receiver, which is not in the paper.
defaults: [idd, _self_]
feedback: soft
leave_one_out: true
joint_refinement: true
