"""The loop that all receivers share: the stop rule (Algorithm 2, line 17) and the divergence guard."""

from typing import Protocol

import numpy as np

from ris_schemes.bamp.observation import Factors, Outcome

DIVERGED_POWER = 1e3  # every entry has unit variance a priori


class IterativeReceiver(Protocol):
    def step(self) -> np.ndarray:
        """Run one iteration and return the product that the stop rule watches."""

    def powers(self) -> tuple[np.ndarray, ...]:
        """Squared moduli of the matrices being estimated."""

    def estimate(self) -> Factors:
        """The undamped means."""


def _bounded(*powers: np.ndarray) -> bool:
    return all(power.mean() < DIVERGED_POWER for power in powers)  # False for NaN


def _energy(values: np.ndarray) -> float:
    return float(np.vdot(values, values).real)


def iterate(receiver: IterativeReceiver, tolerance: float, max_iterations: int) -> Outcome:
    """Step until the watched product settles, the limit is reached or the run diverges."""
    previous: np.ndarray | float = 0.0
    iterations = 0
    with np.errstate(all="ignore"):  # a diverging run may overflow before the guard sees it
        try:
            while iterations < max_iterations:
                iterations += 1
                product = receiver.step()
                if not _bounded(*receiver.powers()):
                    return Outcome(estimate=None, iterations=iterations)
                if _energy(product - previous) <= tolerance * _energy(product):
                    break
                previous = product.copy()
            estimate = receiver.estimate()
        except np.linalg.LinAlgError:
            return Outcome(estimate=None, iterations=iterations)
        # A two-stage receiver finds its data only now.
        return Outcome(
            estimate=estimate if _bounded(np.abs(estimate.x) ** 2) else None, iterations=iterations
        )
