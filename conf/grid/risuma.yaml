tx_power_dbm: "0:4:20"
