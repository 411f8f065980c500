"""State evolution and rates. Reference values are from an independent plain implementation."""

import numpy as np
import pytest
from scipy.stats import nbinom

from ris_phy.modem import qam
from ris_phy.scalar_channel import mutual_information
from ris_schemes.sapit import Sapit
from ris_schemes.sapit.rate import turbo_lmmse_rate
from tests.support.trials import generator, make_scheme

RATE = {"mode": "rate", "direct_link": True, "slots_per_sub_block": 1}
LEFT = {**RATE, "tx_power_dbm": 8, "tx_modulation": "16qam"}
RIGHT = {**RATE, "tx_power_dbm": 12, "tx_modulation": "64qam", "ris_modulation": "qpsk"}


def exact(**values):
    return make_scheme(Sapit, **values).exact()


def test_link_budget():
    assert make_scheme(Sapit, direct_link=True).channel.gains(12) == pytest.approx(
        (1.84284, 2.90116), abs=1e-5
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"tx_power_dbm": 8}, {"tx_ber": 0.02829, "ris_ber": 0.1058}),
        ({"tx_power_dbm": 12}, {"tx_ber": 1.420e-4, "ris_ber": 0.02835}),
        ({"tx_power_dbm": 14}, {"tx_ber": 1.316e-6, "ris_ber": 0.01393}),
        ({"slots_per_sub_block": 1}, {"tx_ber": 9.05e-4, "ris_ber": 0.1092}),
        ({"slots_per_sub_block": 4, "iterations": 10}, {"tx_ber": 6.73e-5, "ris_ber": 0.00251}),
        ({"tx_power_dbm": 8, "receiver": "oracle_tx"}, {"tx_ber": 0.008722}),
        ({"tx_power_dbm": 8, "receiver": "oracle_ris"}, {"ris_ber": 0.08807}),
    ],
)
def test_state_evolution_reference_values(values, expected):
    result = exact(mode="state_evolution", **values)
    assert {name: result[name][-1] for name in expected} == pytest.approx(expected, rel=2e-3)


def test_state_evolution_reference_trajectory():
    result, shown = exact(mode="state_evolution"), [0, 1, 2, 4, 9]
    np.testing.assert_allclose(result["tx_mse"][shown], [0.7988, 0.3150, 0.05818, 0.001302, 0.0004394], 5e-4)
    np.testing.assert_allclose(result["ris_mse"][shown], [1, 0.7195, 0.3221, 0.1013, 0.08197], 5e-4)


@pytest.mark.parametrize("slots", [1, 4, 1000])
def test_state_evolution_reaches_the_rayleigh_closed_form(slots):
    power_dbm = {1: 80, 4: 40, 1000: -15}[slots]
    values = {"receiver": "oracle_ris", "slots_per_sub_block": slots, "tx_power_dbm": power_dbm}
    scheme = make_scheme(Sapit, mode="state_evolution", ris_elements=1, pilot_elements=0, **values)
    gain = scheme.channel.gains(power_dbm)[0]
    snr = gain / (1 + gain / 512)  # in the first iteration the element's own signal counts as noise
    error = (1 - np.sqrt(snr / (1 + snr))) / 2
    assert scheme.exact()["ris_ber"][0] == pytest.approx(nbinom.cdf(slots - 1, slots, error), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("panel", "elements", "joint", "separate"),
    [
        (LEFT, 200, 181.95, 147.21),
        (LEFT, 800, 488.90, 363.70),
        (RIGHT, 200, 324.46, 265.39),
        (RIGHT, 800, 875.46, 544.23),
    ],
)
def test_rate_reference_values(panel, elements, joint, separate):
    expected = {"sum_rate": joint, "separate_sum_rate": separate}
    assert exact(**panel, ris_elements=elements) == pytest.approx(expected, abs=0.006)
    assert exact(**panel, ris_elements=elements, decoding="separate")["sum_rate"] == pytest.approx(
        separate, abs=0.006
    )


def test_rates_without_pilots():
    rates = [exact(**panel, ris_elements=800, pilot_elements=0)["sum_rate"] for panel in (LEFT, RIGHT)]
    assert rates == pytest.approx([501.2, 896.2], abs=0.06)


@pytest.mark.parametrize("path", ["diagonal", "tx_first", "ris_first"])
@pytest.mark.parametrize(
    "values",
    [{**LEFT, "ris_elements": 100}, {**RIGHT, "ris_elements": 1000}, {"mode": "rate", "tx_power_dbm": 6}],
)
def test_the_line_integral_equals_the_closed_form(values, path):
    closed, integral = exact(**values)["sum_rate"], exact(**values, rate_path=path)["sum_rate"]
    assert integral != closed
    assert integral == pytest.approx(closed, rel=2e-4)


def test_with_two_fixed_points_the_integral_is_used():
    overloaded = {**RIGHT, "rx_antennas": 128, "tx_power_dbm": 60}
    rates = exact(**overloaded)
    assert rates == exact(**overloaded, rate_path="diagonal")
    assert rates["separate_sum_rate"] < rates["sum_rate"] < 64 * 6 + 472 * 2


def test_the_rate_rises_with_power_to_the_entropy_of_the_symbols():
    rates = [exact(**{**LEFT, "tx_power_dbm": power})["sum_rate"] for power in range(-10, 91, 10)]
    assert rates[0] > 0
    assert (np.diff(rates) > -1e-6).all()
    assert rates[-1] == pytest.approx(64 * 4 + 472)


@pytest.mark.parametrize("direct_link", [False, True])
def test_state_evolution_is_finite_from_minus_10_to_90_dbm(direct_link):
    point, powers = {"mode": "state_evolution", "direct_link": direct_link}, np.arange(-10.0, 91, 20)
    results = [exact(tx_power_dbm=power, tx_modulation="16qam", **point) for power in powers]
    results.append(
        make_scheme(Sapit, coded=True, sub_blocks=4, **point).simulate_curve(generator(0), 1, powers)
    )
    assert all(np.isfinite(values).all() for result in results for values in result.values())


def test_turbo_lmmse_rate_on_orthogonal_streams_is_their_information():
    expected = 3 * mutual_information(qam(16), 4.0) / np.log(2)
    assert turbo_lmmse_rate(2 * np.eye(3), qam(16), joint=True) == pytest.approx(expected)


def test_turbo_lmmse_rate_with_a_dense_square_constellation_is_the_capacity():
    channel = generator(0).standard_normal((4, 4)) / 4
    capacity = np.linalg.slogdet(np.eye(4) + channel.T @ channel)[1] / np.log(2)
    joint, separate = (turbo_lmmse_rate(channel, qam(256), joint) for joint in (True, False))
    assert separate < 0.95 * capacity < 0.995 * capacity < joint < capacity
