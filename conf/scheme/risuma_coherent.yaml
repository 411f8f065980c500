# Ours: detect pilot and direction together. The threshold and the pilot's power can then be far lower.
defaults: [risuma, _self_]
csi: jdce
pilot_detection: coherent
jdce_threshold: 0.0006
data_to_pilot_power_db: -10
