# BPSK on real AWGN; Eb/N0 counts payload bits only.
schemes: [coded_awgn]
