import numpy as np
import pytest
from scipy import integrate, special

from ris_channels.beamspace import sparse_beams
from ris_phy.estimation._bigamp_products import KnownRows
from ris_phy.estimation.bigamp import Factor, Layer, gaussian_evidence
from ris_phy.fading import complex_normal
from ris_phy.modem import qam
from tests.schemes.bamp import plain


def posterior_by_quadrature(observed, noise, density):
    """Mean and variance of x given the real value x + CN(0, noise), integrating over |x| and its phase."""

    def moment(power, harmonic):
        def integrand(radius):
            likelihood = special.ive(harmonic, 2 * radius * observed / noise)
            likelihood *= np.exp(-((radius - observed) ** 2) / noise)
            return radius**power * likelihood * 2 * radius * density * np.exp(-density * radius**2)

        return density * integrate.quad(integrand, 0, 20, points=[observed], epsabs=0)[0]

    evidence = moment(0, 0) + (1 - density) * np.exp(-(observed**2) / noise)
    mean = moment(1, 1) / evidence
    return mean, moment(2, 0) / evidence - mean**2


@pytest.mark.parametrize("density", [0.1, 0.5, 1.0])
@pytest.mark.parametrize(("observed", "noise"), [(0.1, 0.05), (0.6, 0.05), (4.0, 0.05), (2.0, 3.0)])
def test_denoiser_is_bayes_rule(density, observed, noise):
    factor, phase = Factor((1, 1), damping=1.0), np.exp(0.7j)
    factor.receive(np.array([[phase * observed / noise]]), np.array([[1 / noise]]))
    factor.denoise(density)
    mean, variance = posterior_by_quadrature(observed, noise, density)
    np.testing.assert_allclose(factor.mean(), phase * mean, rtol=1e-4)
    np.testing.assert_allclose(factor.variance, variance, rtol=1e-4)


@pytest.mark.parametrize("noise", [1e-4, 0.1, 1.0, 100.0])
def test_symbol_denoiser_is_bayes_rule(noise):
    rng, points = np.random.default_rng(0), np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2**0.5
    variances = noise * rng.uniform(0.5, 2, (5, 7))
    observed = rng.choice(points, (5, 7)) + variances**0.5 * complex_normal(rng, (5, 7))
    known = complex_normal(rng, (2, 7), np.complex64)
    factor = Factor((7, 7), 1.0, known)
    factor.receive(observed / variances, 1 / variances)
    factor.denoise_symbols(qam(4))
    weights = special.softmax(-(np.abs(observed[..., None] - points) ** 2) / variances[..., None], axis=-1)
    mean = weights @ points
    np.testing.assert_allclose(factor.mean(), np.vstack([known, mean]), atol=1e-5)
    np.testing.assert_allclose(factor.variance[2:], 1 - np.abs(mean) ** 2, atol=1e-5)


def test_an_empty_message_leaves_the_prior():
    factor = Factor((2, 3), damping=0.3)
    factor.denoise(0.1)
    np.testing.assert_array_equal(factor.mean(), 0)
    np.testing.assert_allclose(factor.variance, 1, rtol=1e-6)


@pytest.mark.parametrize("density", [0.1, 1.0], ids=["sparse products", "BLAS"])
def test_a_known_left_factor_gives_the_lmmse_estimate(density):
    rng, noise = np.random.default_rng(0), 5.0
    matrix = sparse_beams(rng, (121, 50), density)
    observed = matrix @ complex_normal(rng, (50, 7)) + noise**0.5 * complex_normal(rng, (121, 7))
    unknown = Factor((50, 7), 0.5)
    layer = Layer(Factor(matrix.shape, 0.5, matrix), unknown, 0.5)
    evidence = gaussian_evidence(observed, noise)
    for _ in range(300):
        layer.observe(evidence)
        layer.send_right()
        unknown.denoise(1.0)
        layer.predict()
    lmmse = np.linalg.solve(matrix.conj().T @ matrix + noise * np.eye(50), matrix.conj().T @ observed)
    np.testing.assert_allclose(unknown.mean(), lmmse, atol=1e-4)
    np.testing.assert_allclose(layer.product[0] + 1j * layer.product[1], matrix @ lmmse, atol=1e-3)


def test_known_rows_on_the_right_are_refused():
    with pytest.raises(ValueError, match="only the left"):
        Layer(Factor((3, 2), 0.5), Factor((2, 4), 0.5, np.ones((1, 4))), 0.5)


def test_a_prediction_is_observed_only_once():
    layer = Layer(Factor((3, 2), 0.5), Factor((2, 4), 0.5), 0.5)
    evidence = gaussian_evidence(np.ones((3, 4), complex), 1.0)
    layer.observe(evidence)
    with pytest.raises(AssertionError, match="predict first"):
        layer.observe(evidence)


def test_a_size_beyond_all_memory_is_a_memory_error():
    with pytest.raises(MemoryError):
        Factor((2**24, 2**24), 0.5)


def test_denoiser_follows_the_formula_over_all_exponents():
    density, precision = 0.1, 30.0
    means = np.sqrt(np.linspace(0, 80, 1001) / (precision + density))[None]
    factor = Factor(means.shape, damping=1.0)
    factor.receive(means * (precision + density), np.full(means.shape, precision))
    factor.denoise(density)
    mean, variance = plain.denoise(means * (precision + density), precision, density)
    np.testing.assert_allclose(factor.mean(), mean, rtol=5e-6)
    np.testing.assert_allclose(factor.variance, variance, rtol=5e-6)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_denoiser_does_not_hide_an_overflow(bad):
    factor = Factor((1, 40), damping=1.0)
    factor.receive(np.full((1, 40), bad), np.ones((1, 40)))
    factor.denoise(0.1)
    assert not np.isfinite(factor.power).any()


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("columns", [1, 47, 48, 96, 211])
def test_sparse_known_rows_give_the_dense_products(columns, transposed):
    rng = np.random.default_rng(0)
    plane = rng.standard_normal((40, 30), np.float32)
    plane[:25] *= rng.random((25, 30)) < 0.1
    known, order = KnownRows(plane[:25] != 0), "F" if transposed else "C"
    for make, left in ((known.times, plane), (known.transposed_times, plane.T)):
        right = rng.standard_normal((left.shape[1], columns), np.float32)
        out = np.full((len(left), columns), np.nan, np.float32, order)
        make(plane, right, out).run()
        assert (np.abs(out - left.astype(float) @ right) <= 5e-7 * (np.abs(left) @ np.abs(right))).all()


def test_reading_the_prediction_changes_nothing():
    """It parts the pass that otherwise goes from the sums straight to the residual."""
    rng, means = np.random.default_rng(0), []
    known = complex_normal(rng, (20, 11))
    evidence = gaussian_evidence(complex_normal(rng, (37, 13)), 0.5)
    for reads in (False, True):
        left, right = Factor((37, 11), 0.3, known), Factor((11, 13), 0.3)
        layer = Layer(left, right, 0.3)
        for _ in range(5):
            if reads:
                assert layer.prediction.variance.min() > 0
            layer.observe(evidence)
            layer.send_left()
            layer.send_right()
            left.denoise(0.5)
            right.denoise(1.0)
            layer.predict()
        means.append(layer.product)
    np.testing.assert_array_equal(*means)
