# The paper's room with no line of sight: the RIS is 3 m from each end, and all links are Rayleigh.
schemes: [vblast]
