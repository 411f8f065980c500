# Ray, started by ris-sweep on this machine and listening on loopback.
name: local
workers: null   # null: one for each core
