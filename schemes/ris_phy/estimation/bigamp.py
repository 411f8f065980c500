"""Damped message passing through a matrix product (BiG-AMP), as layers that can be chained.

Equation numbers are those of Wei et al., "Joint Channel Estimation and Signal Recovery for RIS-Empowered
Multi-User Communications". A1 and A2 are its Algorithms 1 and 2, with line numbers. A `Layer` is the
product of two `Factor`s, and the paper's two layers run the same code:

    Step                  U = Hb X        A = Q U
    Layer.observe         A1 10-13        A1 2-5
    Layer.send_*          A1 14-17        A1 6-9
    Factor.denoise        A2 1-4          A2 11-12
    Factor.combine_with                   A2 9-10
    Layer.predict         A2 5-8          A2 13-16

Unlike there, residuals, means and Onsager terms are damped as well as variances. Each has its own memory,
and its first value passes undamped.
"""

import numpy as np

from ris_phy.estimation import _bigamp_kernels as kernels
from ris_phy.estimation._bigamp_arrays import (
    BackwardSums,
    Belief,
    Block,
    DampedMean,
    ForwardSums,
    Message,
    Onsager,
    Prediction,
    Residual,
    flat,
    rows_of,
    transpose,
)
from ris_phy.estimation._bigamp_products import KnownRows, Product
from ris_phy.modem import Constellation

_UNDAMPED = np.float32(1)


def _as_complex(re: np.ndarray, im: np.ndarray) -> np.ndarray:
    values = np.empty(re.shape, np.complex64)
    values.real, values.imag = re, im
    return values


def gaussian_evidence(observed: np.ndarray, noise_variance: float | np.ndarray) -> Message:
    """The message that an observation in Gaussian noise sends to a layer (24). The variance broadcasts."""
    evidence = Block(observed.shape, Message).take(Message)
    for plane, numerator in zip(evidence, (observed.real, observed.imag, 1), strict=True):
        plane[:] = numerator
        plane /= noise_variance
    return flat(evidence)


class Factor:
    """The belief about a matrix whose first rows may be known.

    Unknown entries start with mean 0 and variance 1. `message` is the last (R, Sigma) that they received.
    """

    def __init__(self, shape: tuple[int, int], damping: float, known: np.ndarray | None = None) -> None:
        self.unknown = slice(0 if known is None else len(known), None)
        block = Block(shape, Belief, DampedMean, Onsager, BackwardSums)
        self.belief, self.damped, onsager = block.take(Belief), block.take(DampedMean), block.take(Onsager)
        self.power, self.variance = self.belief.power, self.belief.variance
        self.variance[self.unknown] = 1
        if known is not None:
            self.belief.re[: len(known)], self.belief.im[: len(known)] = known.real, known.imag
            kernels.follow_mean(flat(self.belief), flat(self.damped), flat(onsager), _UNDAMPED)

        self.sums = rows_of(block.take(BackwardSums), self.unknown)
        self._flat_sums = flat(self.sums)
        self._flat_belief = flat(rows_of(self.belief, self.unknown))
        self._flat_damped = flat(rows_of(self.damped, self.unknown))
        self._flat_onsager = flat(rows_of(onsager, self.unknown))
        self._state = self._flat_belief, self._flat_damped, self._flat_onsager, np.float32(damping)
        self.message = flat(Message(self.sums.re, self.sums.im, self.sums.precision))

    def mean(self) -> np.ndarray:
        """The undamped mean as a new complex64 matrix."""
        return _as_complex(self.belief.re, self.belief.im)

    def movement(self) -> float:
        """The unknown entries' mean squared distance from their previous damped mean; 0 at a fixed point."""
        now, before = self._flat_belief, self._flat_onsager
        return float(np.mean((now.re - before.previous_re) ** 2 + (now.im - before.previous_im) ** 2))

    def receive_sums(self, weight: np.float32) -> None:
        """Make the message (53) from `sums`, which a layer has filled."""
        kernels.finish_message(self._flat_sums, self._flat_damped, self._flat_onsager, weight)

    def receive(self, correction: np.ndarray, precision: np.ndarray) -> None:
        """Take a message made elsewhere: R/Sigma = damped mean/Sigma + correction, on the unknown rows."""
        shift_re, shift_im = self.sums.re, self.sums.im
        self.sums.precision[:] = precision
        np.multiply(self.damped.re[self.unknown], self.sums.precision, out=shift_re)
        np.multiply(self.damped.im[self.unknown], self.sums.precision, out=shift_im)
        shift_re += correction.real
        shift_im += correction.imag

    def denoise(self, density: float) -> None:
        """The belief (54), (62) under a Bernoulli-Gaussian prior of unit variance; density 1 is Gaussian."""
        kernels.denoise(self.message, np.float32(density), *self._state)

    def denoise_symbols(self, constellation: Constellation) -> None:
        """The belief (52) about equally likely symbols: the Gaussian with the moments (54).

        Raises `FloatingPointError` if the message has overflowed.
        """
        message, belief = self.message, self._flat_belief
        if not all(np.isfinite(plane).all() for plane in message):
            raise FloatingPointError("the message is not finite")
        mean, variance = constellation.posterior(
            _as_complex(message.shift_re, message.shift_im), message.precision
        )
        belief.re[:], belief.im[:], belief.variance[:] = mean.real, mean.imag, variance
        kernels.follow_mean(*self._state)

    def combine_with(self, layer: "Layer") -> None:
        """The belief (77) about the output of `layer`, whose prediction is its prior."""
        kernels.combine_gaussians(self.message, layer.prediction, *self._state)


class Layer:
    """The product Z = L R of a `left` factor and a `right` one that has no known rows.

    One iteration is `observe`, then the `send_*` calls, the factors' own updates, and `predict`.
    With `transposed`, the evidence, the `prediction` and `product` are those of Z'.
    """

    def __init__(self, left: Factor, right: Factor, damping: float, *, transposed: bool = False) -> None:
        if right.unknown.start:
            raise ValueError("only the left factor may have known rows")
        self._left, self._right = left, right
        self._damping = np.float32(damping)
        rows, columns = left.variance.shape[0], right.variance.shape[1]
        block = Block((columns, rows) if transposed else (rows, columns), ForwardSums, Residual, Prediction)
        sums, residual, prediction = block.take(ForwardSums), block.take(Residual), block.take(Prediction)
        self._product = block.planes[:2]  # `sums.re` and `sums.im`
        self._prediction = flat(prediction)
        self._flat_residual, self._flat_sums = flat(residual), flat(sums)
        if transposed:
            residual, sums = transpose(residual), transpose(sums)
        known = KnownRows(left.power[: left.unknown.start] != 0)
        self._to_left = _sums_along_rows(left, right, residual)
        self._to_right = _sums_along_columns(left, known, right, residual)
        self._forward = _forward_sums(left, known, right, sums)
        self._weight = _UNDAMPED
        self._observed = self._is_used_up = False
        self._sums_wait = False  # to become the prediction
        self.predict()

    @property
    def prediction(self) -> Prediction:
        """Z and V of the last `predict`, until `observe` uses them up."""
        assert not self._is_used_up, "predict first"
        self._finish_prediction()
        return self._prediction

    @property
    def product(self) -> np.ndarray:
        """Z-bar, the means' product: its real and imaginary planes, until the next `predict`."""
        self._finish_prediction()
        return self._product

    def _finish_prediction(self) -> None:
        if self._sums_wait:
            kernels.finish_prediction(self._flat_sums, self._flat_residual, self._prediction, self._weight)
            self._sums_wait = False

    def observe(self, evidence: Message) -> None:
        """s~ (41) and v^s (42), from a message about Z: `gaussian_evidence` or a factor's `message`."""
        assert not self._is_used_up, "predict first"
        weight = self._damping if self._observed else _UNDAMPED
        state = self._prediction, self._flat_residual, weight
        if self._sums_wait:
            kernels.observe_sums(evidence, self._flat_sums, self._weight, *state)
        else:
            kernels.update_residual(evidence, *state)
        self._weight, self._observed, self._sums_wait = weight, True, False
        self._is_used_up = True

    def send_left(self) -> None:
        """The left factor's message (53), as in A1 8-9: sums along the rows of Z."""
        for product in self._to_left:
            product.run()
        self._left.receive_sums(self._weight)

    def send_right(self) -> None:
        """The right factor's message (53), as in A1 6-7: sums along the columns of Z."""
        for product in self._to_right:
            product.run()
        self._right.receive_sums(self._weight)

    def predict(self) -> None:
        """Z (80) and V (81), from the factors' beliefs."""
        self._finish_prediction()  # one that nobody read still counts in the damping
        for product in self._forward:
            product.run()
        self._sums_wait, self._is_used_up = True, False


def _sums_along_rows(left: Factor, right: Factor, residual: Residual) -> tuple[Product, ...]:
    s, mean, sums = rows_of(residual, left.unknown), transpose(right.damped), left.sums
    return (
        Product(s.precision, mean.power, sums.precision),
        Product(s.precision, right.variance.T, sums.spread),
        Product(s.re, mean.re, sums.re),
        Product(s.im, mean.im, sums.im),
        Product(s.re_plus_im, mean.re_minus_im, sums.mixed),
    )


def _sums_along_columns(left: Factor, known: KnownRows, right: Factor, s: Residual) -> tuple[Product, ...]:
    rows, mean, sums = left.unknown, left.damped, right.sums
    return (
        Product(left.variance[rows].T, s.precision[rows], sums.spread),  # known rows add nothing
        known.transposed_times(mean.power, s.precision, sums.precision),
        known.transposed_times(mean.re, s.re, sums.re),
        known.transposed_times(mean.im, s.im, sums.im),
        known.transposed_times(mean.re_minus_im, s.re_plus_im, sums.mixed),
    )


def _forward_sums(left: Factor, known: KnownRows, right: Factor, sums: ForwardSums) -> tuple[Product, ...]:
    rows, first, second = left.unknown, left.belief, right.belief
    return (
        Product(first.variance[rows], second.power, sums.variance_power[rows]),
        Product(first.variance[rows], second.variance, sums.variance_variance[rows]),
        known.times(first.power, second.variance, sums.power_variance),
        known.times(first.re, second.re, sums.re),
        known.times(first.im, second.im, sums.im),
        known.times(first.re_plus_im, second.re_plus_im, sums.mixed),
    )
