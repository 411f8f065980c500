"""The presets of conf/ as bare parameters."""

NLOS = {"direct_link": False, "pilot_length": 96}
WEAK = {"direct_extra_loss_db": 14, "ris_hop_gain_db": 6}
LITERAL = {"feedback": "reencode", "error_aware_detector": False}
OURS = {"feedback": "soft", "leave_one_out": True, "joint_refinement": True}
