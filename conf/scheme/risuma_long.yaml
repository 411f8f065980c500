# The frame of the paper's Fig. 5: 316 bits in 12288 channel uses, with no spreading.
defaults: [risuma, _self_]
csi: jdce
slots: 12
code_length: 512
spreading_length: 1
pilot_length: 512
data_bits: 306
data_to_pilot_power_db: -3.01
