# Gaussian channels, as the paper's priors say. No receiver can identify them.
schemes: [bamp]
hr_density: 1
hb_density: 1
