schemes: [vblast]
rician_k_db: -5
