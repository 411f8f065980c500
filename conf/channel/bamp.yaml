# Both links are exactly sparse in the beam domain, as the receivers assume.
schemes: [bamp]
