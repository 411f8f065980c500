# LOS: Table I as printed, with a Rayleigh direct link.
schemes: [idd]
