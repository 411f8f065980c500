import numpy as np
import pytest
from scipy import stats

from ris_schemes.vblast import VBlast
from tests.support.trials import assert_mean_matches, make_scheme, run_trials

ENHANCING = {"mode": "enhancing", "ris_elements": 16}
BLOCKED = {"wall_loss_db": 60}


def weighted_ber(trials, seed=0, **values):
    results = run_trials(make_scheme(VBlast, sampling="importance", **values), trials, seed)
    return results["ber"] * results["weight"]


@pytest.mark.parametrize(
    "values",
    [
        {"mode": "classical", "snr_db": 60},
        {"mode": "classical", "snr_db": 95},
        {"mode": "classical", "snr_db": 105, "modulation_order": 16},
        {**ENHANCING, "snr_db": 88},
        {**ENHANCING, "snr_db": 95, "rician_k_db": 5, "phase_bits": 1, **BLOCKED},
        {**ENHANCING, "snr_db": 85, "rician_k_db": 10, "los_model": "random_phase", **BLOCKED},
        {**ENHANCING, "snr_db": 110, "ris_elements": 2, **BLOCKED},
        pytest.param({"mode": "enhancing", "snr_db": 77}, marks=pytest.mark.slow),
        pytest.param({"mode": "enhancing", "snr_db": 95, "rician_k_db": 5}, marks=pytest.mark.slow),
    ],
)
def test_it_matches_plain_sampling(values):
    plain = run_trials(make_scheme(VBlast, **values), 1_500_000, seed=1)["ber"]
    assert_mean_matches(weighted_ber(100_000, **values), plain.mean(), stats.sem(plain))


def test_it_matches_the_reference_values_at_the_papers_size():
    assert_mean_matches(weighted_ber(100_000, mode="enhancing", snr_db=70), 9.04e-4, 7.6e-6)
    assert_mean_matches(weighted_ber(50_000, mode="enhancing", snr_db=80, rician_k_db=5), 6.065e-3, 2.3e-5)


def test_classical_at_1e_12_meets_the_high_snr_asymptote():
    """The first stream errs at the rate 1 / (8 snr), and may take the second along.

    In such a fade the columns are parallel, and the first stream's is the longer by a factor c > 1. A wrong
    first symbol adds 2 c exp(j phase) to the second, which errs if that has a real part below -1.
    """
    c = np.exp(np.linspace(0, 12, 20_001))
    density = c**2 / (1 + c**2) ** 3  # of log c, given a first error
    follows = np.trapezoid(density * np.arccos(0.5 / c) / np.pi) / np.trapezoid(density)
    snr = 10 ** ((181 - 71.932) / 10)
    ber = weighted_ber(400_000, mode="classical", snr_db=181)
    assert_mean_matches(ber, (1 + follows) / (16 * snr))
    assert stats.sem(ber) < 0.02 * ber.mean()


def test_enhancing_at_1e_12_matches_the_reference_value():
    assert_mean_matches(weighted_ber(100_000, mode="enhancing", snr_db=150), 1.15e-12, 0.046e-12)


@pytest.mark.parametrize("snr_db", [-100, 70, 150, 300])
def test_weights_are_bounded_and_average_one(snr_db):
    scheme = make_scheme(VBlast, sampling="importance", snr_db=snr_db, rician_k_db=3, **ENHANCING)
    weights = run_trials(scheme, 50_000)["weight"]
    assert 0 <= weights.min() <= weights.max() <= 5 + 1e-12
    assert_mean_matches(weights, 1)
