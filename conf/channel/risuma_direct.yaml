# As in the paper's Fig. 3: each user has one path to the RIS and one to the base station.
schemes: [risuma]
user_ris_paths: 1
direct_paths: 1
