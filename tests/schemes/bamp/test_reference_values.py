"""The paper's sizes against reference values from an independent plain implementation."""

from functools import cache

import numpy as np
import pytest

from tests.schemes.bamp.sizes import NMSES, full_scheme
from tests.support.trials import run_trials

pytestmark = pytest.mark.slow

EARLY_STOP = {"stop_tolerance": 1e-4}
FIGURE_5 = {"ris_elements": 100, "block_length": 600, "pilot_length": 180}
# Receiver, settings, trials, NMSE of Hr, Hb and X in dB, iterations.
REFERENCES = [
    ("genie", {"snr_db": 0}, 20, (-8.59, -16.74, -5.51), None),
    ("genie", {}, 20, (-27.43, -36.64, -22.58), None),
    ("bamp", {"snr_db": 0}, 3, (-2.58, -7.80, -3.62), 200),
    ("bamp", {}, 8, (-25.64, -32.66, -21.76), 97),
    # Here one RIS element that is weak in the known rows can cost a trial 3 dB on Hb, hence more trials.
    ("bamp", {"snr_db": 30}, 20, (-35.96, -42.19, -31.71), 90),
    ("bamp", EARLY_STOP, 8, (-18.43, -26.93, -15.34), 23.6),
    ("bamp", FIGURE_5, 3, (-34.5, -37.1, -12.5), 160),
    ("butamp", {}, 6, (-25.42, -32.51, -21.75), 60),
    ("butamp", EARLY_STOP, 6, (-21.31, -25.41, -19.28), 19.8),
    ("bigamp_ls", {}, 8, (-11.99, -17.74, -14.45), 95),
    ("bigamp_ls", {"pilot_length": 150}, 8, (-20.41, -28.82, -20.67), 97),
    ("utamp_full", {}, 6, (-25.52, -32.30, -21.69), 30),
    ("pilot_ls", {}, 4, (-21.94, -30.03, -21.09), 30),
]


@cache
def simulate(receiver, trials, **values):
    return run_trials(full_scheme(receiver, **values), trials)


def levels_db(results):
    return np.array([10 * np.log10(results[name].mean()) for name in NMSES])


@pytest.mark.parametrize(("receiver", "values", "trials", "expected_db", "iterations"), REFERENCES, ids=str)
def test_reference_value(receiver, values, trials, expected_db, iterations):
    results = simulate(receiver, trials, **values)
    print(receiver, values, levels_db(results).round(2), np.mean(results.get("iterations", 0)))
    # An early stop depends on the exact schedule, and the ratio for Hr is heavy-tailed.
    tolerance_db = 2 if values == EARLY_STOP else [1, 0.5, 0.5]
    np.testing.assert_array_less(np.abs(levels_db(results) - expected_db), tolerance_db)
    if iterations:
        assert not results["diverged_fraction"].any()
        assert results["iterations"].mean() == pytest.approx(iterations, rel=0.25)


@pytest.mark.parametrize(("receiver", "values", "trials"), [row[:3] for row in REFERENCES[2:]], ids=str)
def test_no_receiver_beats_the_genie_on_the_same_draws(receiver, values, trials):
    margins_db = levels_db(simulate(receiver, trials, **values)) - levels_db(
        simulate("genie", trials, **values)
    )
    print(receiver, values, "above the bounds by", margins_db.round(2))
    assert margins_db.min() > -0.2


@pytest.mark.parametrize("receiver", ["bamp", "utamp_full"])
def test_dense_channels_cannot_be_identified(receiver):
    results = simulate(receiver, 2, hr_density=1, hb_density=1, snr_db=30)
    print(receiver, "dense", levels_db(results).round(2), results["diverged_fraction"])
    assert levels_db(results)[0] >= -3.1
