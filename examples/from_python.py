"""Run a sweep from a script and work on with the table: python examples/from_python.py"""

import ris_sweep

table = ris_sweep.run(
    scheme="alamouti",
    grid={"snr_db": [65, 70, 75], "ris_elements": [64, 256]},
    stop={"rel_error": 0.05},
    quiet=True,
)
errors = table[table.metric.isin(["ber", "ber_theory"])]
print(errors.pivot_table(index=["ris_elements", "snr_db"], columns="metric", values="value"))
print("The plot is in", table.attrs["output"])
