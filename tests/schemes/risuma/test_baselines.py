import numpy as np
import pytest
from scipy.stats import chi2

from ris_phy.fading import complex_normal
from ris_schemes.risuma import Risuma
from ris_schemes.risuma.bound import Bound
from ris_schemes.risuma.channel import draw_ris_bs, draw_user_path_gains
from ris_schemes.risuma.ctad import decompose
from ris_schemes.risuma.streams import Streams
from tests.schemes.risuma import plain
from tests.support.trials import assert_mean_matches, generator, make_scheme, run_trials


@pytest.mark.parametrize("model", ["saleh_valenzuela", "rayleigh"])
@pytest.mark.parametrize("power_mw", [10.0, 60.0, 1000.0])
def test_bound_equals_the_printed_formulas(model, power_mw):
    scheme = make_scheme(Risuma, method="bound", active_users=4, ris_bs_model=model)
    values = Bound(scheme.settings, scheme.channel).run(Streams.split(generator(0)), 4, [power_mw])[0]
    streams = Streams.split(generator(0))
    codebook_power = power_mw * 24_000 / chi2.isf(1e-3 / 4, 24_000)
    for value in values:
        ris_bs = draw_ris_bs(streams.ris_bs, scheme.channel)
        gains = draw_user_path_gains(streams.user_ris, scheme.channel)
        eigenvalues = np.linalg.eigvalsh(codebook_power * ris_bs @ ris_bs.conj().T)
        missed = plain.missed_share(gains, eigenvalues, np.log(2.0**102 * 64), 12_000)
        assert value["pupe"] == pytest.approx(min(1, 1e-3 + missed), rel=1e-5)


def test_bound_matches_its_reference_value():
    scheme = make_scheme(Risuma, method="bound", user_ris_paths=1, active_users=10, tx_power_dbm=22)
    assert_mean_matches(run_trials(scheme, 3000)["pupe"], 0.0968, 0.0024)


def test_ctad_recovers_a_few_strong_users():
    small = {"ctad_dims": (24, 16), "rx_antennas": 32, "ris_elements": 16, "user_ris_paths": 1}
    scheme = make_scheme(
        Risuma, method="ctad", ris_bs_model="rayleigh", active_users=2, tx_power_dbm=52, **small
    )
    assert np.median(run_trials(scheme, 9)["pupe"]) == 0


def test_ctad_lists_nothing_from_noise():
    rng = generator(0)
    received, dictionaries = complex_normal(rng, (2, 24, 16, 8), np.complex64), complex_normal(rng, (2, 8, 8))
    assert decompose(received, dictionaries, 6, 30).shape == (0, 76)


@pytest.mark.slow
def test_ctad_matches_its_reference_values():
    common = {"method": "ctad", "active_users": 10}
    full_rank = make_scheme(Risuma, **common, ris_bs_model="rayleigh", tx_power_dbm=27)
    assert_mean_matches(run_trials(full_rank, 20, seed=1)["pupe"], 0.09, 0.03)
    assert run_trials(make_scheme(Risuma, **common, tx_power_dbm=40), 6)["pupe"].mean() > 0.5
