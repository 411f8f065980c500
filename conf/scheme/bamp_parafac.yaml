# BAMP with the known rows estimated from extra pilot blocks, the paper's (34).
defaults: [bamp, _self_]
known_rows_from: parafac
