import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from ris_phy.fading import complex_normal
from ris_phy.modem import Constellation, constellation, psk, qam
from tests.phy.plain_codes import random_bits
from tests.support.trials import assert_mean_matches

NAMES = ["bpsk", "qpsk", "8psk", "32psk", "8qam", "16qam", "64qam", "512qam"]
EVERY_KIND = pytest.mark.parametrize("modem", [constellation(name) for name in NAMES], ids=NAMES)


def observe(modem, shape, snr_db):
    """Bits and the message (h, rho) that AWGN leaves of their symbols."""
    rng, rho = np.random.default_rng(0), 10 ** (snr_db / 10)
    bits = random_bits(rng, *shape[:-1], shape[-1] * modem.bits_per_symbol)
    h = rho * modem.modulate(bits) + rho**0.5 * complex_normal(rng, shape)
    return bits, h.astype(np.complex64), rho


@EVERY_KIND
def test_unit_energy_and_nearest_neighbours_one_bit_apart(modem):
    distances = np.abs(modem.points[:, None] - modem.points) + 9 * np.eye(modem.order)
    first, second = np.nonzero(distances < distances.min() * 1.001)
    assert np.mean(np.abs(modem.points) ** 2) == pytest.approx(1)
    assert set(np.bitwise_count(first ^ second)) == {1}


def test_conventions():
    np.testing.assert_allclose(psk(4).points * 2**0.5, [1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    np.testing.assert_allclose(qam(16).axis_levels[0] * 10**0.5, [3, 1, -3, -1])
    assert [len(levels) for levels in constellation("512-QAM").axis_levels] == [32, 16]
    assert psk(8).axis_levels is None


@EVERY_KIND
def test_hard_decisions_pick_the_nearest_point(modem):
    received = complex_normal(np.random.default_rng(0), (3, 200))
    nearest = np.abs(received[..., None] - modem.points).argmin(axis=-1)
    assert (modem.nearest(received) == nearest).all()
    assert (modem.modulate(modem.demodulate(received), np.complex128) == modem.points[nearest]).all()


def test_16qam_meets_its_closed_form_bit_error_rate():
    bits, h, rho = observe(qam(16), (100_000,), 10)
    tails = norm.sf(np.array([1, 3, 5]) * np.sqrt(rho / 5))
    wrong = (qam(16).demodulate(h / rho) != bits).reshape(-1, 4).mean(axis=1)
    assert_mean_matches(wrong, tails @ [3, 2, -1] / 4)


@pytest.mark.parametrize(
    "modem", [*map(constellation, NAMES), Constellation([0, 1, 2j, -1 - 1j]), Constellation([0, 1])]
)
@pytest.mark.parametrize("snr_db", [-10, 8, 20])
@pytest.mark.parametrize("prior_spread", [0, 4])
def test_soft_maps_equal_sums_over_all_points(modem, snr_db, prior_spread):
    bits, h, rho = observe(modem, (3, 21), snr_db)
    rho = rho * np.array([[0.9], [1], [1.1]])
    priors = np.random.default_rng(1).normal(0, prior_spread, bits.shape)
    scores = 2 * (h.conj()[..., None] * modem.points).real - rho[..., None] * np.abs(modem.points) ** 2
    scores -= priors.reshape(3, 21, -1) @ modem.labels.T
    llrs = [
        logsumexp(scores[..., bit == 0], -1) - logsumexp(scores[..., bit == 1], -1) for bit in modem.labels.T
    ]
    weights = softmax(scores, axis=-1)
    mean = weights @ modem.points
    variance = (weights * np.abs(modem.points - mean[..., None]) ** 2).sum(axis=-1)

    given = priors if prior_spread else None
    np.testing.assert_allclose(
        modem.demap(h, rho, given), np.stack(llrs, -1).reshape(3, -1) - priors, atol=2e-4
    )
    np.testing.assert_allclose(modem.posterior(h, rho, given).mean, mean, atol=2e-5)
    np.testing.assert_allclose(modem.posterior(h, rho, given).variance, variance, rtol=2e-4, atol=1e-12)


@EVERY_KIND
def test_soft_mapping_runs_from_ignorance_to_certainty(modem):
    bits = observe(modem, (40,), 0)[0]
    mean, variance = modem.soft_map(np.zeros(bits.shape))
    np.testing.assert_allclose(mean, 0, atol=1e-6)
    np.testing.assert_allclose(variance, 1, atol=1e-6)
    mean, variance = modem.soft_map(np.where(bits, -np.inf, np.inf))
    np.testing.assert_allclose(mean, modem.modulate(bits), atol=1e-6)
    assert not variance.any()


@EVERY_KIND
def test_with_the_other_bits_known_the_llr_compares_two_points(modem):
    bits, h, rho = observe(modem, (30,), 5)
    labels = modem.nearest(modem.modulate(bits))[:, None]
    flags = 1 << np.arange(modem.bits_per_symbol)[::-1]
    zero, one = (
        np.abs(h[:, None] / rho - modem.points[each]) ** 2 for each in (labels & ~flags, labels | flags)
    )
    extrinsic = modem.demap(h, rho, np.where(bits, -np.inf, np.inf))
    np.testing.assert_allclose(extrinsic, rho * (one - zero).ravel(), atol=1e-4)


@EVERY_KIND
@pytest.mark.parametrize("snr_db", [-50, 60, 200])
def test_results_are_finite_at_any_snr(modem, snr_db):
    bits, h, rho = observe(modem, (100,), snr_db)
    llrs, (mean, variance) = modem.demap(h, rho), modem.posterior(h, rho)
    assert np.isfinite(llrs).all()
    assert ((llrs < 0) == bits).all() == (snr_db > 0)
    np.testing.assert_allclose(mean, modem.modulate(bits) * (snr_db > 0), atol=0.02)
    np.testing.assert_allclose(variance, snr_db < 0, atol=0.02)


@EVERY_KIND
def test_rows_stand_alone(modem):
    bits, h, rho = observe(modem, (5, 7), 5)
    priors = np.random.default_rng(1).standard_normal(bits.shape)
    together = (modem.demap(h, rho, priors), *modem.posterior(h, rho, priors))
    for row in range(5):
        alone = (modem.demap(h[row], rho, priors[row]), *modem.posterior(h[row], rho, priors[row]))
        assert [whole[row].tobytes() for whole in together] == [part.tobytes() for part in alone]


@EVERY_KIND
def test_single_symbols_and_empty_batches(modem):
    assert modem.demodulate(modem.points[1]).tolist() == modem.labels[1].tolist()
    assert modem.demap(1j, 1).shape == (modem.bits_per_symbol,)
    assert modem.demap(np.zeros((0, 2)), 1).shape == (0, 2 * modem.bits_per_symbol)
    assert modem.posterior(np.zeros((0, 2)), 1).mean.shape == (0, 2)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: qam(12), "power of two"),
        (lambda: psk(1), "power of two"),
        (lambda: constellation("fsk"), "unknown constellation"),
        (lambda: qam(16).modulate([0, 1, 0]), "do not fill"),
        (lambda: qam(4).modulate([0, 2]), "0 or 1"),
        (lambda: qam(4).demodulate([np.nan]), "finite"),
        (lambda: qam(4).demap([np.nan], 1), "finite"),
        (lambda: qam(4).demap([1], -1), "not negative"),
        (lambda: qam(4).demap([1], [1, 1]), "broadcast"),
        (lambda: qam(4).posterior([1], 1, [0.0]), "expected priors"),
    ],
)
def test_bad_input_is_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
