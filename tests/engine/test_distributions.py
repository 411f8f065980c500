"""The tally of a distribution, its intervals, and its way through a run."""

import operator
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from ris_sweep.estimates.quantiles import Cdf
from ris_sweep.estimates.sketch import MOST_BINS, Sketch, sketch_of
from tests.support.command import INLINE, ROOT, read_csv, read_run
from tests.support.laws import draw
from tests.support.memory_engine import MemoryStore, plan_of, run_plan
from tests.support.trials import generator

LAWS = (f"plugins=['{ROOT / 'tests/support/laws.py'}']", "scheme=laws", *INLINE)
TRUTH = {"skewed": stats.lognorm(2).ppf, "mass": lambda p: max(stats.norm.ppf(p), 0), "users": stats.norm.ppf}


def sketch(law, rng, trials):
    return sketch_of(draw(law, rng, trials).reshape(trials, -1))


@pytest.mark.parametrize("law", TRUTH)
def test_a_sketch_is_the_same_however_its_values_are_split_and_ordered(law):
    values = draw(law, generator(0), 30_000).reshape(30_000, -1)
    parts = [sketch_of(part) for part in np.split(values, [1, 10, 700, 9000])]
    whole = sketch_of(values).packed
    assert reduce(operator.add, parts).packed == reduce(operator.add, parts[::-1]).packed == whole
    assert Sketch.from_bytes(whole).packed == whole and len(Sketch.from_bytes(whole).keys) <= MOST_BINS


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (0, 1e-200), (0, -1e100), (1e9, 1), (-3, 1e-6)])
def test_the_resolution_follows_the_unit_and_the_offset(shift, scale):
    values = shift + scale * generator(0).standard_normal((200_000, 1))
    for level in (0.01, 0.5, 0.9):
        value, low, high = Cdf(sketch_of(values), len(values)).quantile(level)
        assert low <= np.quantile(values, level) <= high and high - low < 0.1 * abs(scale)
        assert abs(value - np.quantile(values, level)) < 0.005 * abs(scale)


def test_one_value_a_trial_gives_the_interval_of_the_order_statistics():
    cdf = Cdf(sketch_of(np.arange(1.0, 101)[:, None]), 100)
    assert cdf.quantile(0.5) == (50, 40, 61)  # the tabulated ranks for the median of 100
    assert cdf.quantile(0.01)[1] == -np.inf


def test_stored_distributions_are_not_read_ahead_of_their_use():
    class Counting(MemoryStore):
        def load(self, curve):
            for result in super().load(curve):
                read.append(result.batch)
                yield result

    store, read = Counting(), []
    run_plan(plan_of(*LAWS, "trials=1e5"), store=store)
    [batches] = store.rows.values()
    run_plan(plan_of(*LAWS, f"trials={batches[0].batch.trials}"), store=store)
    assert len(batches) > len(read) == 1


def test_a_point_mass_is_exact():
    assert Cdf(sketch("mass", generator(0), 100_000), 100_000).quantile(0.3) == (0, 0, 0)


@pytest.mark.parametrize("trials", [100, 5000])
@pytest.mark.parametrize("law", TRUTH)
def test_quantile_intervals_cover(law, trials):
    cdfs = [Cdf(sketch(law, generator(seed), trials), trials) for seed in range(400)]
    for level in (0.05, 0.5, 0.55, 0.99):
        covered = np.mean(
            [low <= TRUTH[law](level) <= high for _, low, high in (cdf.quantile(level) for cdf in cdfs)]
        )
        print(law, trials, level, covered)
        assert covered >= 0.92


def test_independent_users_narrow_the_interval_and_copies_do_not():
    values = generator(0).standard_normal((4000, 16))
    one, copies, apart = (
        np.diff(Cdf(sketch_of(v), 4000).quantile(0.5)[1:])[0]
        for v in (values[:, :1], values[:, [0] * 16], values)
    )
    assert copies == pytest.approx(one, rel=0.1) and apart < 0.4 * one


def test_a_run_reports_the_mean_the_quantiles_and_the_cdf_and_extends_to_the_same_bytes(cli):
    assert cli(*LAWS, "trials=1234", "output=first").returncode == 0
    cli(*LAWS, "trials=2e4", "output=o")
    assert 0 < read_run("o")["trials_reused"] < 20_000
    cli(*LAWS, "trials=2e4", "reuse=none", "output=fresh")
    for name in ("results.csv", "cdf.csv"):
        assert Path("o", name).read_bytes() == Path("fresh", name).read_bytes()
    rows = read_csv("o/results.csv")
    assert [row["metric"] for row in rows] == ["size", "size_p2_5", "size_p50", "square"]
    assert float(rows[1]["value"]) == pytest.approx(-1.96, abs=0.08)
    curve = read_csv("o/cdf.csv")
    assert list(curve[0]) == ["series", "metric", "x", "value", "ci_low", "ci_high"]
    x, value, low, high = (np.array([float(row[key]) for row in curve]) for key in list(curve[0])[2:])
    assert (np.diff(x) > 0).all() and value[-1] == 1 and (abs(value - stats.norm.cdf(x)) < high - low).all()


def test_a_quantile_stops_a_point_and_leads_a_search(cli):
    cli(*LAWS, "stop.metrics=size_p2_5", "stop.rel_error=0.02", "output=o")
    row = read_csv("o/results.csv")[1]
    assert row["status"] == "converged" and 0.06 < float(row["ci_high"]) - float(row["ci_low"]) < 0.08
    search = "search.parameter=shift", "search.metric=size_p2_5", "search.target=0", "search.bracket=[-5,5]"
    assert cli(*LAWS, *search, "output=s").returncode == 0
    [row] = read_csv("s/results.csv")
    assert float(row["value"]) == pytest.approx(1.96, abs=float(row["ci_high"]) - float(row["ci_low"]))


def test_nan_names_the_metric(cli):
    outcome = cli(*LAWS, "scheme.law=broken")
    assert outcome.returncode == 1 and "'size' is NaN" in outcome.stderr


@pytest.mark.parametrize(
    "edit",
    [
        ('Distribution("Size", quantiles=(0.025, 0.5))', 'Mean("Size")'),
        ('"size": values,', '"size": values.mean(1, keepdims=True) + 0 * values,'),
    ],
)
def test_tallies_with_the_same_means_but_no_such_distribution_are_not_taken_over(cli, edit):
    text = (ROOT / "tests/support/laws.py").read_text()
    words = "plugins=[p.py]", "scheme=laws", *INLINE, "trials=300", "reuse=replayed", "output=o"
    law = "scheme.law=mass" if "Mean" in edit[1] else "scheme.law=users"
    for version in (text.replace(*edit), text):
        Path("p.py").write_text(version)
        assert cli(*words, law).returncode == 0
    assert read_run("o")["trials_computed"] == 300
