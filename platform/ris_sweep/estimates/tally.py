"""Tallies: the few numbers about a set of trials from which every estimate follows.

A point's tally has shape (slots, FIELDS). A slot is a simulated metric, or one iteration of one.
The fields and their order are part of the store's format.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from ris_sweep.contract.metrics import Distribution, Exact, Metric, Quantile

# M2 to M4 are sums of powers of the deviations from the mean. Unlike raw sums they do not cancel when
# the mean is large against the spread. NaN stands for unknown: format 1 lacks M3, M4 and SMALLEST.
TRIALS, TOTAL, M2, M3, M4, NONZERO, UNWEIGHTED_TOTAL, LARGEST, SMALLEST = range(9)
FIELDS = 9
GROUPS = 32

# Most trials have no error, so in a long call leaving the zeros out first saves most of the work.
LONGEST_DENSE_CALL = 1000

Slots = tuple[tuple[str, int], ...]
"""Each simulated metric's name and number of slots, in order."""


def slot_ranges(slots: Iterable[tuple[str, int]]) -> dict[str, range]:
    ranges, first = {}, 0
    for name, count in slots:
        ranges[name] = range(first, first := first + count)
    return ranges


class Layout:
    """Which slots belong to which of the `metrics`. `simulated` also has the quantiles, which need none."""

    def __init__(self, metrics: Mapping[str, Metric], weighted: bool = False) -> None:
        self.simulated = {name: metric for name, metric in metrics.items() if not isinstance(metric, Exact)}
        self.metrics = {name: m for name, m in self.simulated.items() if not isinstance(m, Quantile)}
        self.distributions = tuple(name for name, m in self.metrics.items() if isinstance(m, Distribution))
        self.weighted = weighted
        self.slots_of = slot_ranges(self.counts)
        self.slots = sum(map(len, self.slots_of.values()))

    @property
    def counts(self) -> Slots:
        return tuple((name, max(1, metric.iterations)) for name, metric in self.metrics.items())

    def final_slot(self, name: str) -> int:
        return self.slots_of[name][-1]


def empty_tallies(*shape: int) -> np.ndarray:
    tallies = np.zeros((*shape, FIELDS))
    tallies[..., LARGEST], tallies[..., SMALLEST] = -np.inf, np.inf
    return tallies


def _tally_with_zeros(plain: np.ndarray, weights: np.ndarray | None, zeros: int) -> np.ndarray:
    values = plain if weights is None else plain * weights
    trials, total = values.shape[-1] + zeros, values.sum(axis=-1)
    largest = values.max(axis=-1, initial=0.0 if zeros else -np.inf)
    smallest = values.min(axis=-1, initial=0.0 if zeros else np.inf)
    mean = np.where(largest == smallest, largest, total / trials)
    deviations = values - mean[..., None]
    squares = deviations * deviations
    tally = np.empty((*total.shape, FIELDS))
    tally[..., TRIALS], tally[..., TOTAL] = trials, total
    tally[..., M2] = squares.sum(axis=-1)
    tally[..., M3] = np.multiply(deviations, squares, out=deviations).sum(axis=-1)
    tally[..., M4] = np.multiply(squares, squares, out=squares).sum(axis=-1)
    if zeros:
        tally[..., M2 : M4 + 1] += zeros * (-mean[..., None]) ** np.arange(2, 5)
    tally[..., NONZERO] = values.shape[-1] if zeros else np.count_nonzero(plain, axis=-1)
    tally[..., UNWEIGHTED_TOTAL] = total if weights is None else plain.sum(axis=-1)
    tally[..., LARGEST], tally[..., SMALLEST] = largest, smallest
    return tally


@np.errstate(over="ignore", invalid="ignore")
def tally_values(values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Shape (..., FIELDS) from per-trial values of shape (..., trials). No row depends on another."""
    trials = values.shape[-1]
    if trials <= LONGEST_DENSE_CALL:
        return _tally_with_zeros(np.ascontiguousarray(values, np.float64), weights, 0)
    weights = None if weights is None else np.broadcast_to(weights, values.shape)
    tallies = np.empty((*values.shape[:-1], FIELDS))
    for row in np.ndindex(values.shape[:-1]):
        present = np.flatnonzero(values[row] != 0)
        tallies[row] = _tally_with_zeros(
            values[row][present].astype(np.float64),
            None if weights is None else weights[row][present],
            trials - len(present),
        )
    return tallies


def _running_sum(values: np.ndarray, corrections: np.ndarray) -> np.ndarray:
    """Along the first axis; each value but the first is followed by its correction."""
    terms = np.empty((2 * len(values) - 1, *values.shape[1:]))
    terms[0], terms[1::2], terms[2::2] = values[0], values[1:], corrections
    return np.add.accumulate(terms)[::2]


@np.errstate(over="ignore", invalid="ignore")
def add_tallies(*parts: np.ndarray) -> np.ndarray:
    """The tally of all their trials (Pebay, SAND2008-6212, 2008). Any leading axes.

    It rounds exactly as if they were added one by one, so it does not matter how many arrive together.
    """
    each = np.moveaxis(np.array(parts), -1, 0).copy()
    running = np.add.accumulate(each, axis=1)
    running[LARGEST] = np.maximum.accumulate(each[LARGEST])
    running[SMALLEST] = np.minimum.accumulate(each[SMALLEST])
    a, b, both = running[:, :-1], each[:, 1:], running[:, 1:]
    trials = np.maximum(both[TRIALS], 1)
    share_a, share_b = a[TRIALS] / trials, b[TRIALS] / trials
    gap = b[TOTAL] / np.maximum(b[TRIALS], 1) - a[TOTAL] / np.maximum(a[TRIALS], 1)
    gap = np.where((share_a * share_b == 0) | (both[LARGEST] == both[SMALLEST]), 0, gap)
    between = gap * gap * share_a * b[TRIALS]
    running[M2] = _running_sum(each[M2], between)
    third = between * (share_a - share_b) + 3 * (share_a * b[M2] - share_b * a[M2])
    running[M3] = _running_sum(each[M3], gap * third)
    fourth = between * (1 - 3 * share_a * share_b) + 6 * (share_a**2 * b[M2] + share_b**2 * a[M2])
    running[M4] = _running_sum(each[M4], gap * (gap * fourth + 4 * (share_a * b[M3] - share_b * a[M3])))
    return np.moveaxis(running[:, -1], 0, -1)


def sum_of_squares(tallies: np.ndarray) -> np.ndarray:
    return np.asarray(tallies[..., M2] + tallies[..., TOTAL] ** 2 / np.maximum(tallies[..., TRIALS], 1))


def group_totals(values: np.ndarray, first: int, groups: int) -> np.ndarray:
    """Shape (..., groups) from (..., trials): trial i of a batch is in group i mod `groups`.

    `first` is the place of the first of these trials in its batch. Two series that share their draws have
    the same trials in each group, so the groups' totals show how they vary together.
    """
    *rows, trials = values.shape
    offset = first % groups
    padded = np.zeros((*rows, -(-(offset + trials) // groups) * groups))
    padded[..., offset : offset + trials] = values
    return np.asarray(padded.reshape(*rows, -1, groups).sum(axis=-2))
