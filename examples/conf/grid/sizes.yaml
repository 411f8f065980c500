snr_db: 60:5:80
ris_elements: [64, 256]
