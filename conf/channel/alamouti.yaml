# The paper's room: a carrier source 1 m from the RIS, and Rayleigh fading over the 9 m to the receiver.
schemes: [alamouti]
