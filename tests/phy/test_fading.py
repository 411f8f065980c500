import numpy as np
import pytest
from scipy import stats

from ris_phy.fading import LANES, complex_normal, fill_complex_normal, new_stream, random_phases
from tests.support.trials import generator

SIGNIFICANCE = 1e-4


def plain_box_muller(stream, blocks):
    """The same draws from NumPy's own SFC64, logarithm and exponential."""
    words = np.empty((blocks, 2, LANES), np.uint64)
    for lane, state in enumerate(stream.reshape(4, LANES).T):
        bits = np.random.SFC64()
        bits.state = {**bits.state, "state": {"state": state.copy()}}
        words[:, :, lane] = bits.random_raw(2 * blocks).reshape(blocks, 2)
    uniform = ((words >> 12) + 0.5) / 2**52
    values = np.sqrt(-np.log(uniform[:, 0])) * np.exp(0.5j * np.pi * (uniform[:, 1] - 0.5))
    values = np.where(words[:, 1] & 1, -values, values)
    return np.where(words[:, 1] & 2, 1j * values.conj(), values).ravel()


def test_draws_equal_the_plain_transform_of_numpys_sfc64():
    expected = plain_box_muller(new_stream(generator(1)), 2000)
    np.testing.assert_allclose(complex_normal(generator(1), expected.size), expected, rtol=4e-15)


@pytest.mark.parametrize(("word", "power"), [(0, 53 * np.log(2)), (2**64 - 1, 2.0**-53)])
def test_extreme_words_give_the_ends_of_both_tails(word, power):
    stream = np.zeros(4 * LANES, np.uint64)
    stream[:LANES] = word
    real, imag = np.empty((2, LANES))
    fill_complex_normal(stream, real, imag)
    np.testing.assert_allclose(real**2 + imag**2, power, rtol=1e-14)


def test_parts_are_normal_and_the_phase_is_uniform():
    values = complex_normal(generator(2), 200_000)
    for part in (values.real, values.imag):
        assert stats.kstest(part * np.sqrt(2), "norm").pvalue > SIGNIFICANCE
    assert stats.kstest(np.angle(values), "uniform", (-np.pi, 2 * np.pi)).pvalue > SIGNIFICANCE


def test_tails_and_deep_fades_come_at_their_rates():
    rng, counts, size, rounds = generator(3), np.zeros(4, int), 100_000, 200
    for _ in range(rounds):
        values = complex_normal(rng, size)
        power = values.real**2 + values.imag**2
        events = (values.real > 4 / np.sqrt(2), values.imag < -4.5 / np.sqrt(2), power > 12, power < 1e-5)
        counts += [np.count_nonzero(event) for event in events]
    for count, chance in zip(counts, (*stats.norm.sf([4, 4.5]), np.exp(-12), 1e-5), strict=True):
        assert stats.binomtest(count, size * rounds, chance).pvalue > SIGNIFICANCE


def test_lanes_and_successive_steps_are_uncorrelated():
    values = complex_normal(generator(4), (10_000, 2 * LANES))
    for columns in (values.real, values.imag, np.abs(values)):
        correlation = np.corrcoef(columns.T)[np.triu_indices(2 * LANES, 1)]
        assert stats.kstest(correlation * np.sqrt(len(values)), "norm").pvalue > SIGNIFICANCE


def test_the_generator_alone_decides_the_draws():
    rng = generator(5)
    first, second = complex_normal(rng, 70), complex_normal(rng, 70)
    np.testing.assert_array_equal(first, complex_normal(generator(5), 200)[:70])
    assert not np.isin(first, second).any()


def test_single_precision_is_double_precision_rounded():
    single = complex_normal(generator(6), (3, 50), np.complex64)
    np.testing.assert_array_equal(single, complex_normal(generator(6), (3, 50)).astype(np.complex64))


@pytest.mark.parametrize("shape", [(), (0, 3), 5, np.int64(5), (2, 3, 65)])
def test_any_shape(shape):
    for draw in (complex_normal, random_phases):
        assert draw(generator(7), shape).shape == np.empty(shape).shape


def test_a_generator_of_32_bit_words_seeds_all_64_bits():
    assert new_stream(np.random.Generator(np.random.MT19937(8))).max() > 2**63


def test_bad_requests_are_refused():
    with pytest.raises(TypeError, match="complex dtype"):
        complex_normal(generator(0), 4, np.float64)
    with pytest.raises(ValueError, match="negative"):
        complex_normal(generator(0), (-1, 4))
    with pytest.raises(ValueError, match="multiple of LANES"):
        fill_complex_normal(new_stream(generator(0)), np.empty(5), np.empty(5))


def test_random_phases_are_uniform_on_the_circle():
    values = random_phases(generator(9), 50_000)
    np.testing.assert_allclose(np.abs(values), 1, rtol=1e-15)
    assert stats.kstest(np.angle(values), "uniform", (-np.pi, 2 * np.pi)).pvalue > SIGNIFICANCE
