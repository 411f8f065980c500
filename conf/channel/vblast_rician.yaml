# The channel of the paper's Fig. 6: both RIS links have a line of sight. The direct path stays Rayleigh.
schemes: [vblast]
rician_k_db: 5
