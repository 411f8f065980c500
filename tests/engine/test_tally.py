"""Tallies against SciPy's moments of the trials themselves."""

from functools import reduce

import numpy as np
import pytest
from scipy import stats

from ris_sweep.batches.task import Batch, Task
from ris_sweep.batches.worker import run_task
from ris_sweep.estimates import tally
from ris_sweep.estimates.tally import add_tallies, empty_tallies, group_totals, tally_values
from tests.support.command import COIN
from tests.support.memory_engine import plan_of
from tests.support.trials import generator

LAWS = {
    "counts": lambda rng, n: rng.integers(0, 5, n),
    "rare": lambda rng, n: rng.random(n) < 0.01,
    "skewed": lambda rng, n: -rng.lognormal(0, 2, n).astype(np.float32),
    "large mean": lambda rng, n: 2.0**35 + rng.integers(0, 200, n) ** 2 / 64,
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("cuts", [[], [1, 2, 30, 2500]])
@pytest.mark.parametrize("weighted", [False, True])
def test_tallies_add_like_their_trials(law, cuts, weighted):
    rng = np.random.default_rng(0)
    plain, weights = LAWS[law](rng, 4000), rng.random(4000) if weighted else np.ones(4000)
    found = empty_tallies()
    for part, weight in zip(np.split(plain, cuts), np.split(weights, cuts), strict=True):
        found = add_tallies(found, tally_values(part, weight if weighted else None))
    values = plain * weights
    moments = 4000 * stats.moment(values - values[0], [2, 3, 4])
    assert found[tally.M2 : tally.M4 + 1] == pytest.approx(moments, rel=1e-6)
    assert found[[tally.TOTAL, tally.UNWEIGHTED_TOTAL]] == pytest.approx(
        [values.sum(), plain.sum(dtype=float)], rel=1e-12
    )
    exact = [4000, np.count_nonzero(plain), values.max(), values.min()]
    assert found[[tally.TRIALS, tally.NONZERO, tally.LARGEST, tally.SMALLEST]].tolist() == exact


@pytest.mark.parametrize("shape", [(), (1, 1), (3, 2)])
def test_many_tallies_round_as_if_added_one_by_one(shape):
    rng = np.random.default_rng(0)
    parts = [tally_values(rng.lognormal(0, 2, (*shape, size))) for size in rng.integers(1, 4, 200)]
    assert add_tallies(*parts).tobytes() == reduce(add_tallies, parts).tobytes()


def test_equal_values_have_no_spread():
    parts = [tally_values(np.full(trials, 0.1)) for trials in (7, 3000)]
    assert add_tallies(*parts)[tally.M2] == 0


def test_groups_take_the_trials_in_turn():
    values = np.arange(100.0)
    found = group_totals(values[:45], 0, 32) + group_totals(values[45:], 45, 32)
    assert found.tolist() == [values[group::32].sum() for group in range(32)]


def test_only_a_batch_that_is_a_large_share_of_the_trials_is_split_into_groups():
    curve = plan_of(*COIN, "grid=none").series[0].points[0].curve(seed=3)
    early, late = run_task(Task(curve, (Batch(2, 100, (10.0,)), Batch(90, 1000, (10.0,))))).batches
    draws = generator(3, 2).random(100)
    assert early.groups[0, 1] == pytest.approx([draws[group::32].sum() for group in range(32)])
    assert late.groups is None
