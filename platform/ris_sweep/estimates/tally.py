"""Tallies: the few sums over trials from which every estimate follows.

A point's tally has shape (slots, 5). A slot is a simulated metric, or one iteration of one.
The order of the five fields is part of the store's format.
"""

from collections.abc import Mapping

import numpy as np

from ris_sweep.contract.metrics import Exact, Metric

TOTAL, SQUARES, NONZERO, UNWEIGHTED_TOTAL, LARGEST = range(5)
FIELDS = 5


class Layout:
    """Which slots belong to which simulated metric."""

    def __init__(self, metrics: Mapping[str, Metric], weighted: bool = False) -> None:
        self.metrics = {name: metric for name, metric in metrics.items() if not isinstance(metric, Exact)}
        self.weighted = weighted
        self.slots_of: dict[str, range] = {}
        self.slots = 0
        for name, metric in self.metrics.items():
            self.slots_of[name] = range(self.slots, self.slots + max(1, metric.iterations))
            self.slots = self.slots_of[name].stop

    def final_slot(self, name: str) -> int:
        return self.slots_of[name][-1]


def tally_values(values: np.ndarray, weights: np.ndarray | None = None) -> list[float]:
    """The five fields of one slot, from its per-trial values of shape (trials,)."""
    # Most trials have no error, so leaving the zeros out first saves most of the work.
    present = values != 0
    plain = values[present].astype(np.float64)
    if not plain.size:
        return [0.0] * FIELDS
    weighted = plain if weights is None else plain * weights[present]
    return [weighted.sum(), (weighted * weighted).sum(), plain.size, plain.sum(), weighted.max()]


def add_tallies(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The tally of both sets of trials. Any leading axes."""
    both = first + second
    np.maximum(first[..., LARGEST], second[..., LARGEST], out=both[..., LARGEST])
    return both
