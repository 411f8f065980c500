"""Monte Carlo sweeps with honest intervals. The names in `__all__` are the whole public API."""

from ris_sweep.contract.metrics import Exact, Mean, Metric, Rate
from ris_sweep.contract.parameters import InputFile, Parameters, parameter
from ris_sweep.contract.scheme import Scheme

__all__ = ["Exact", "InputFile", "Mean", "Metric", "Parameters", "Rate", "Scheme", "parameter"]
