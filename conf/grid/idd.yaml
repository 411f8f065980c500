tx_power_dbm: "15:5:60"
