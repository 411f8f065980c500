# Our reading of the paper's "weakened direct link": about as strong as the reflected one.
schemes: [idd]
direct_extra_loss_db: 14
ris_hop_gain_db: 6
