"""How an estimate's error spreads over groups of trials, so that estimates on shared draws can be compared.

This is the method of random groups (Wolter, Introduction to Variance Estimation, 2007, chapter 2).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ris_sweep.estimates.skew import margins, student_quantile
from ris_sweep.estimates.tally import GROUPS, M2, NONZERO, TOTAL, TRIALS, sum_of_squares, tally_values

# Shares no factor with GROUPS, so that batches of any size fill the groups evenly.
_GROUPS_FROM_BATCH_TO_BATCH = 11
# As if this many more trials had disagreed. With none seen, that gives the usual bound of 3.5 / trials.
_UNSEEN_DISAGREEMENTS = 3


def add_groups(groups: np.ndarray, batch: int, totals: np.ndarray) -> None:
    """Add a batch's `group_totals`, shape (..., up to GROUPS), to a point's, shape (..., GROUPS).

    The group follows from the batch's number and the place in it, as the draws do.
    """
    first = _GROUPS_FROM_BATCH_TO_BATCH * batch % GROUPS
    wrapped = first + totals.shape[-1] - GROUPS
    groups[..., first : GROUPS + wrapped] += totals[..., : GROUPS - first]
    if wrapped > 0:
        groups[..., :wrapped] += totals[..., GROUPS - first :]


@dataclass(frozen=True, eq=False)
class Pairing:
    """To first order, an estimate's error is the sum of its groups' `shares`, which are independent.

    `variance` is the one behind its interval, with `degrees` of freedom; `group_degrees` are those of the
    shares. `step` is what one trial adds where most add nothing, and otherwise 0.
    """

    shares: np.ndarray
    variance: float
    degrees: float
    group_degrees: float
    step: float

    def scaled(self, factor: float) -> "Pairing | None":
        if not math.isfinite(factor):
            return None
        variance, step = factor * factor * self.variance, abs(factor) * self.step
        return replace(self, shares=factor * self.shares, variance=variance, step=step)


def pairing_of(tally: np.ndarray, totals: np.ndarray, counts: np.ndarray) -> Pairing | None:
    """Of a tally's mean, from the `totals` and `counts` of its groups. None if they do not tell."""
    trials, hits = tally[TRIALS], tally[NONZERO]
    if trials < 2 or not tally[M2] > 0 or not np.isfinite(totals).all():
        return None
    # Groups of unequal size count as fewer, and deviations from their own mean are a little too small.
    groups = trials**2 / (counts * counts).sum()
    shares = (totals - counts * (tally[TOTAL] / trials)) / trials * math.sqrt(groups / (groups - 1))
    step = math.sqrt(sum_of_squares(tally) / hits) / trials if hits < trials else 0.0
    return Pairing(shares, tally[M2] / (trials * (trials - 1)), trials - 1, groups - 1, step)


def blend(first: Pairing, second: Pairing, weight: float) -> Pairing:
    """Of the weighted mean of two estimates, whose margins are taken to add in full."""
    deviation = (1 - weight) * math.sqrt(first.variance) + weight * math.sqrt(second.variance)
    return Pairing(
        (1 - weight) * first.shares + weight * second.shares,
        deviation**2,
        min(first.degrees, second.degrees),
        min(first.group_degrees, second.group_degrees),
        max((1 - weight) * first.step, weight * second.step),
    )


def paired_sum(
    first: Pairing, second: Pairing, if_independent: np.ndarray, cancels: bool
) -> tuple[Pairing, np.ndarray]:
    """The pairing of a sum and its margins below and above, from those that it would have `if_independent`.

    `cancels` says that the sum is exactly 0: the two sides may just not have disagreed yet.
    """
    shares, apart = first.shares + second.shares, first.variance + second.variance
    degrees, group_degrees = (
        min(first.degrees, second.degrees),
        min(first.group_degrees, second.group_degrees),
    )
    seen, step = float(shares @ shares), math.hypot(first.step, second.step) / math.sqrt(2)
    unseen = _UNSEEN_DISAGREEMENTS * (step**2 or cancels * apart / (degrees + 1))
    variance = max(seen, min(seen + unseen, apart))
    quantile = student_quantile(group_degrees)
    found = if_independent * math.sqrt(variance / apart) * quantile / student_quantile(degrees)
    if (used := shares[shares != 0]).size > 1:  # the sum may be skewed in its own way
        found = np.fmax(found, used.size * margins(tally_values(used), used.size))
    return Pairing(shares, variance, group_degrees, group_degrees, step), found
