"""Damped message passing through a matrix product (BiG-AMP), as layers that can be chained.

A `Layer` is Z = L R' for two `Factor`s that share their second axis. A Gaussian message is kept as its
precision P and its shift b = P * mean, so "no information" is P = 0. D(.) in the docstrings is damping:
each use has its own memory, and its first value passes undamped.

Complex matrices are stored as float32 planes. That lets a complex product take three real ones in
place of four: (a + jb)(c + jd) follows from ac, bd and (a + b)(c + d).
"""

import numpy as np

from ris_phy import _bigamp_kernels as kernels
from ris_phy._bigamp_kernels import Planes

__all__ = ["Factor", "Layer", "gaussian_evidence"]

_UNDAMPED = np.float32(1)


def _zero_planes(count: int, shape: tuple[int, ...]) -> np.ndarray:
    return np.zeros((count, *shape), np.float32)


def _flat(planes: np.ndarray) -> Planes:
    return tuple(plane.ravel() for plane in planes)


def _as_complex(planes: np.ndarray) -> np.ndarray:
    values = np.empty(planes.shape[1:], np.complex64)
    values.real, values.imag = planes[0], planes[1]
    return values


def gaussian_evidence(observed: np.ndarray, noise_variance: float | np.ndarray) -> Planes:
    """The message that an observation in Gaussian noise sends to a layer. The variance broadcasts."""
    shift = observed / noise_variance
    precision = np.broadcast_to(1 / noise_variance, observed.shape)
    return _flat(np.array([shift.real, shift.imag, precision], np.float32, order="C"))


class Factor:
    """The belief about a (rows, inner) matrix whose first rows may be known.

    Unknown entries start with mean 0 and variance 1. `message` is the last message that they received.
    """

    def __init__(self, shape: tuple[int, int], damping: float, known: np.ndarray | None = None) -> None:
        self.unknown = slice(0 if known is None else len(known), None)
        self._damping = np.float32(damping)
        self._belief = _zero_planes(5, shape)  # re, im, re + im, squared modulus, variance
        self._damped = _zero_planes(4, shape)  # re, im, re - im, squared modulus
        memory = _zero_planes(4, shape)  # re and im of the previous damped mean and of the Onsager term
        self.power, self.variance = self._belief[3], self._belief[4]
        self.variance[self.unknown] = 1
        if known is not None:
            self._belief[:2, : len(known)] = known.real, known.imag
            kernels.follow_mean(_flat(self._belief), _flat(self._damped), _flat(memory), _UNDAMPED)

        self._products = _zero_planes(5, self.variance[self.unknown].shape)
        self._flat_products = _flat(self._products)
        self._flat_belief = _flat(self._belief[:, self.unknown])
        self._flat_damped = _flat(self._damped[:, self.unknown])
        self._flat_memory = _flat(memory[:, self.unknown])
        self.message = self._flat_products[:3]

    def mean(self) -> np.ndarray:
        """The undamped mean as a new complex64 matrix."""
        return _as_complex(self._belief)

    def receive(self, correction: np.ndarray, precision: np.ndarray) -> None:
        """Take a message made elsewhere: b = damped mean * P + correction, on the unknown rows."""
        self._products[2] = precision
        np.multiply(self._damped[:2, self.unknown], self._products[2], out=self._products[:2])
        self._products[0] += correction.real
        self._products[1] += correction.imag

    def denoise(self, density: float) -> None:
        """Combine the message with a Bernoulli-Gaussian prior of unit variance; density 1 is Gaussian."""
        scratch = self._flat_products[3]
        kernels.inactivity_exponent(self.message, np.float32(density), scratch)
        np.exp(scratch, out=scratch)
        kernels.denoise(self.message, np.float32(density), scratch, self._flat_belief)
        self._follow_mean()

    def combine_with(self, layer: "Layer") -> None:
        """Combine the message with the prediction of the layer whose output this factor is."""
        kernels.combine_gaussians(self.message, layer._flat_prediction, self._flat_belief)
        self._follow_mean()

    def _follow_mean(self) -> None:
        kernels.follow_mean(self._flat_belief, self._flat_damped, self._flat_memory, self._damping)

    def _collect(self, residual: np.ndarray, other: "Factor", weight: np.float32) -> None:
        """Form the message from a layer's residual, given as (planes, own unknown rows, other's rows)."""
        np.matmul(residual[:2], other._damped[:2], out=self._products[:2])
        np.matmul(residual[3], other._damped[3], out=self._products[2])
        np.matmul(residual[2], other._damped[2], out=self._products[3])
        np.matmul(residual[3][:, other.unknown], other.variance[other.unknown], out=self._products[4])
        kernels.finish_message(self._flat_products, self._flat_damped, self._flat_memory, weight)


class Layer:
    """The product Z = L R' of a `left` factor and a `right` one that has no known rows.

    One iteration is `observe`, then the `send_*` calls, the factors' own updates, and `predict`.
    """

    def __init__(self, left: Factor, right: Factor, damping: float) -> None:
        if right.unknown.start:
            raise ValueError("only the left factor may have known rows")
        self.left, self.right = left, right
        self._damping = np.float32(damping)
        shape = (len(left.variance), len(right.variance))
        self._residual = _zero_planes(4, shape)  # re, im and re + im of s; vs
        self._products = _zero_planes(6, shape)
        self._flat_residual = _flat(self._residual)
        self._flat_products = _flat(self._products)
        self._flat_prediction = _flat(_zero_planes(4, shape))  # re and im of Z; V; the Onsager factor
        self._weight = _UNDAMPED
        self._observed = False
        self.predict()

    @property
    def product(self) -> np.ndarray:
        """The real and imaginary planes of the means' product, as of the last `predict`. A view."""
        return self._products[:2]

    def observe(self, evidence: Planes) -> None:
        """Compare the prediction with a message about Z: `gaussian_evidence` or a factor's `message`."""
        self._weight = self._damping if self._observed else _UNDAMPED
        self._observed = True
        kernels.update_residual(evidence, self._flat_prediction, self._flat_residual, self._weight)

    def send_left(self) -> None:
        """Set the left factor's message."""
        self.left._collect(self._residual[:, self.left.unknown], self.right, self._weight)

    def send_right(self) -> None:
        """Set the right factor's message."""
        self.right._collect(self._residual.transpose(0, 2, 1), self.left, self._weight)

    def predict(self) -> None:
        """Update the mean and variance of Z from the factors' beliefs."""
        left, rows = self.left, self.left.unknown
        right = self.right._belief.transpose(0, 2, 1)
        np.matmul(left._belief[:3], right[:3], out=self._products[:3])
        np.matmul(left.power, right[4], out=self._products[3])
        np.matmul(left.variance[rows], right[3:], out=self._products[4:, rows])
        kernels.finish_prediction(
            self._flat_products, self._flat_residual, self._flat_prediction, self._weight
        )
