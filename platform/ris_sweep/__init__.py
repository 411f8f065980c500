"""Monte Carlo sweeps with honest intervals. The names in `__all__` are the whole public API."""

from ris_sweep.api import read_results, run
from ris_sweep.contract.metrics import Exact, Mean, Metric, Rate
from ris_sweep.contract.parameters import InputFile, Parameters, parameter
from ris_sweep.contract.scheme import Scheme
from ris_sweep.errors import InputError, SweepError

__all__ = [
    "Exact",
    "InputError",
    "InputFile",
    "Mean",
    "Metric",
    "Parameters",
    "Rate",
    "Scheme",
    "SweepError",
    "parameter",
    "read_results",
    "run",
]
