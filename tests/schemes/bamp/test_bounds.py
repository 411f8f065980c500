import numpy as np
import pytest

from ris_phy.fading import complex_normal
from ris_schemes.bamp.genie import genie_bounds
from tests.schemes.bamp.sizes import NMSES, PRESETS, first_trial, small_scheme
from tests.support.trials import assert_mean_matches, generator, run_trials


def oracle_errors(rng, matrix, density, noise_variance, draws=200):
    """Squared errors of the Wiener filter for matrix @ CN(0, 1/density) + noise, by simulation."""
    sent = complex_normal(rng, (matrix.shape[1], draws)) / density**0.5
    observed = matrix @ sent + noise_variance**0.5 * complex_normal(rng, (len(matrix), draws))
    covariance = matrix @ matrix.conj().T / density + noise_variance * np.eye(len(matrix))
    estimate = matrix.conj().T @ np.linalg.solve(covariance, observed) / density
    return np.sum(np.abs(estimate - sent) ** 2, axis=0)


def test_each_bound_is_the_error_of_its_oracle():
    sizes = {"users": 6, "rx_antennas": 14, "ris_elements": 12, "block_length": 9, "pilot_length": 4}
    trial = first_trial(small_scheme(**sizes, known_rows=5, hr_density=0.3, hb_density=0.5, snr_db=5))
    q, b, x = trial.truth.q, trial.truth.b, trial.truth.x
    rng, noise = generator(1), trial.observation.noise_variance
    hr_bound, hb_bound, x_bound = genie_bounds(trial.truth, trial.observation)

    hr_errors = sum(oracle_errors(rng, (b @ x).T[:, row != 0], 0.3, noise) for row in q[5:])
    assert_mean_matches(hr_errors / np.linalg.norm(q[5:]) ** 2, hr_bound)
    hb_errors = sum(
        oracle_errors(rng, np.kron(symbols[:, None], q[:, column != 0]), 0.5, noise)
        for column, symbols in zip(b.T, x, strict=True)
    )
    assert_mean_matches(hb_errors / np.linalg.norm(b) ** 2, hb_bound)
    assert_mean_matches(oracle_errors(rng, q @ b, 1, noise) / 6, x_bound)


@pytest.mark.parametrize("receiver", PRESETS)
@pytest.mark.parametrize("snr_db", [0, 20])
def test_no_receiver_beats_the_genie(receiver, snr_db):
    bounds = run_trials(small_scheme("genie", snr_db=snr_db), 4)
    results = run_trials(small_scheme(receiver, snr_db=snr_db), 4)
    for name in NMSES:
        assert 10 * np.log10(results[name].mean() / bounds[name].mean()) > -0.2


@pytest.mark.parametrize("receiver", PRESETS)
def test_dense_channels_cannot_be_identified(receiver):
    results = run_trials(small_scheme(receiver, hr_density=1, hb_density=1, snr_db=30), 3)
    assert 10 * np.log10(results["nmse_hr_db"].mean()) >= -3.1  # 1 - M/N
