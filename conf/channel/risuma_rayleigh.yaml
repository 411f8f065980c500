# As in the paper's Fig. 5: a RIS-BS channel of full rank.
schemes: [risuma]
ris_bs_model: rayleigh
