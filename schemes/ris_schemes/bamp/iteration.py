"""The loop that all receivers share: the stop rule (Algorithm 2, line 17) and the divergence guard."""

from typing import Protocol

import numpy as np

from ris_phy.estimation.bigamp import Factor
from ris_phy.jit import kernel
from ris_schemes.bamp.observation import Factors, Outcome

DIVERGED_POWER = 1e3  # every entry has unit variance a priori
_PAPERS_DAMPING = 0.3
# Where the known rows alone fix Hb X, it settles while Q still crawls towards the truth. So Q's movement must
# be within this many tolerances too: ten times what it is at the paper's sizes, where the product decides.
_Q_TOLERANCES = 1e3
_SMALL_VARIANCE = 1e-3  # a Q that claims to be surer than this must be stiller in proportion

_summing_kernel = kernel(fastmath={"reassoc"})  # in any order, so that it vectorises


class IterativeReceiver(Protocol):
    damping: float
    q: Factor

    def step(self) -> np.ndarray:
        """Run one iteration and return the product that the stop rule watches. The next may overwrite it."""

    def powers(self) -> tuple[np.ndarray, ...]:
        """Squared moduli of the matrices being estimated."""

    def estimate(self) -> Factors:
        """The undamped means."""


class StopRule:
    """The relative squared change of a product, over at least one iteration's progress at damping 0.3.

    An iteration moves the estimates in proportion to the damping, so a small one would pass for convergence.
    Below 0.3 the change is therefore taken over 0.3 / damping iterations, rounded up.
    """

    def __init__(self, tolerance: float, damping: float) -> None:
        self._tolerance, self._damping = tolerance, damping
        self._previous: np.ndarray | None = None
        self._iterations_since = 0

    def is_met(self, product: np.ndarray) -> bool:
        """Call once in every iteration."""
        self._iterations_since += 1
        if self._iterations_since * self._damping < _PAPERS_DAMPING:
            return False
        self._iterations_since = 0
        values = product.ravel().view(product.real.dtype)
        if self._previous is None:
            self._previous = np.zeros_like(values)
        change, energy = _compare_and_keep(values, self._previous)
        return change <= self._tolerance * energy


@_summing_kernel
def _compare_and_keep(values: np.ndarray, previous: np.ndarray) -> tuple[float, float]:
    """The energies of the change and of `values`, which then replace `previous`."""
    change = energy = np.float32(0)
    for i in range(values.size):
        step = values[i] - previous[i]
        change += step * step
        energy += values[i] * values[i]
        previous[i] = values[i]
    return float(change), float(energy)


def _at_rest(q: Factor, tolerance: float) -> bool:
    scale = min(1.0, float(q.variance[q.unknown].mean()) / _SMALL_VARIANCE)
    return q.movement() <= _Q_TOLERANCES * tolerance * scale


def _bounded(*powers: np.ndarray) -> bool:
    """False for NaN."""
    return all(_total(power.ravel("K")) < DIVERGED_POWER * power.size for power in powers)


@_summing_kernel
def _total(values: np.ndarray) -> float:
    total = np.float32(0)
    for i in range(values.size):
        total += values[i]
    return float(total)


def iterate(receiver: IterativeReceiver, tolerance: float, max_iterations: int) -> Outcome:
    """Step until the estimates settle, the limit is reached or the run diverges."""
    stop_rule = StopRule(tolerance, receiver.damping)
    iterations, settled = 0, False
    with np.errstate(all="ignore"):  # a diverging run may overflow before the guard sees it
        try:
            while iterations < max_iterations and not settled:
                iterations += 1
                product = receiver.step()
                if not _bounded(*receiver.powers()):
                    return Outcome(estimate=None, iterations=iterations)
                settled = stop_rule.is_met(product) and _at_rest(receiver.q, tolerance)
            estimate = receiver.estimate()
        except (np.linalg.LinAlgError, FloatingPointError):
            return Outcome(estimate=None, iterations=iterations)
        if not _bounded(np.abs(estimate.x) ** 2):  # a two-stage receiver finds its data only now
            return Outcome(estimate=None, iterations=iterations)
    return Outcome(estimate=estimate, iterations=iterations, capped=not settled)
