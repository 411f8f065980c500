# Rayleigh fading at the paper's positions, with the direct link blocked.
schemes: [sapit]
