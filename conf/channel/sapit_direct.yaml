# The same with the direct link, as in the paper's coded and rate figures.
schemes: [sapit]
direct_link: true
