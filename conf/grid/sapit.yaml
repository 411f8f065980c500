tx_power_dbm: "4:2:14"
