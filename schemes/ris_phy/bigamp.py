"""Damped message passing through a matrix product (BiG-AMP), as layers that can be chained.

A `Layer` is the product Z = L R of two `Factor`s. A Gaussian message is kept as its
precision P and its shift b = P * mean, so "no information" is P = 0. D(.) in the docstrings is damping:
each use has its own memory, and its first value passes undamped.

Complex matrices are stored as float32 planes. That lets a complex product take three real ones in
place of four: (a + jb)(c + jd) follows from ac, bd and (a + b)(c + d).
"""

import math

import numpy as np

from ris_phy import _bigamp_kernels as kernels
from ris_phy._bigamp_kernels import Planes

_UNDAMPED = np.float32(1)
_CACHE_LINE_BYTES = 64
_SPARSE_SHARE = 0.2  # of nonzero entries; with more, BLAS is as fast


def _zero_planes(count: int, shape: tuple[int, ...]) -> np.ndarray:
    """One block that starts on a cache line, so that vector loads do not straddle two."""
    size = count * math.prod(shape)
    block = np.zeros(size + _CACHE_LINE_BYTES // 4, np.float32)
    start = -block.ctypes.data % _CACHE_LINE_BYTES // 4
    return block[start : start + size].reshape(count, *shape)


def _flat(planes: np.ndarray) -> Planes:
    return tuple(plane.ravel() for plane in planes)


def _as_complex(planes: np.ndarray) -> np.ndarray:
    values = np.empty(planes.shape[1:], np.complex64)
    values.real, values.imag = planes[0], planes[1]
    return values


def gaussian_evidence(observed: np.ndarray, noise_variance: float | np.ndarray) -> Planes:
    """The message that an observation in Gaussian noise sends to a layer. The variance broadcasts."""
    planes = _zero_planes(3, observed.shape)
    planes[0], planes[1], planes[2] = observed.real, observed.imag, 1
    planes /= noise_variance
    return _flat(planes)


class Factor:
    """The belief about a matrix whose first rows may be known.

    Unknown entries start with mean 0 and variance 1. `message` is the last message that they received.
    """

    def __init__(self, shape: tuple[int, int], damping: float, known: np.ndarray | None = None) -> None:
        self.unknown = slice(0 if known is None else len(known), None)
        self._damping = np.float32(damping)
        planes = _zero_planes(18, shape)
        self._belief = planes[:5]  # re, im, re + im, squared modulus, variance
        self._damped = planes[5:9]  # re, im, re - im, squared modulus
        memory = planes[9:13]  # re and im of the previous damped mean and of the Onsager term
        self.power, self.variance = self._belief[3], self._belief[4]
        self.variance[self.unknown] = 1
        if known is not None:
            self._belief[:2, : len(known)] = known.real, known.imag
            kernels.follow_mean(_flat(self._belief), _flat(self._damped), _flat(memory), _UNDAMPED)

        self._products = planes[13:, self.unknown]
        self._flat_products = _flat(self._products)
        self._flat_belief = _flat(self._belief[:, self.unknown])
        self._flat_damped = _flat(self._damped[:, self.unknown])
        self._flat_memory = _flat(memory[:, self.unknown])
        self.message = (*self._flat_products[:2], self._flat_products[3])

    def mean(self) -> np.ndarray:
        """The undamped mean as a new complex64 matrix."""
        return _as_complex(self._belief)

    def receive(self, correction: np.ndarray, precision: np.ndarray) -> None:
        """Take a message made elsewhere: b = damped mean * P + correction, on the unknown rows."""
        self._products[3] = precision
        np.multiply(self._damped[:2, self.unknown], self._products[3], out=self._products[:2])
        self._products[0] += correction.real
        self._products[1] += correction.imag

    def denoise(self, density: float) -> None:
        """Combine the message with a Bernoulli-Gaussian prior of unit variance; density 1 is Gaussian."""
        scratch = self._flat_products[2]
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

    def _finish_message(self, weight: np.float32) -> None:
        kernels.finish_message(self._flat_products, self._flat_damped, self._flat_memory, weight)


class _SparsePlanes:
    """Constant planes, (planes, rows, columns), stored by the nonzero entries of each row."""

    def __init__(self, planes: np.ndarray) -> None:
        occupied = planes.any(axis=0)
        self._counts = occupied.sum(axis=1)
        width = self._counts.max(initial=0)
        columns = np.argsort(~occupied, axis=1, kind="stable")[:, :width]
        values = np.take_along_axis(planes, columns[None], axis=2)
        padding = (0, -width % 4)
        self._columns = np.ascontiguousarray(np.pad(columns, ((0, 0), padding)), np.uint32)
        self._values = np.ascontiguousarray(np.pad(values, ((0, 0), (0, 0), padding)))

    def add_product(self, plane: int, dense: np.ndarray, out: np.ndarray) -> None:
        kernels.add_sparse_product(self._counts, self._columns, self._values[plane], dense, out)


class _LeftProducts:
    """Products with the planes of a left factor. Known rows that are mostly zeros bypass BLAS."""

    def __init__(self, factor: Factor) -> None:
        known = factor.power[: factor.unknown.start]
        self._split = len(known) if np.count_nonzero(known) <= _SPARSE_SHARE * known.size else 0
        self._belief, self._damped = factor._belief[:4, self._split :], factor._damped[:, self._split :]
        self._sparse_belief = _SparsePlanes(factor._belief[:4, : self._split])
        self._sparse_damped = _SparsePlanes(factor._damped[:, : self._split].mT)

    def forward(self, plane: int, dense: np.ndarray, out: np.ndarray) -> None:
        """out = a plane of the belief @ dense."""
        np.matmul(self._belief[plane], dense, out=out[self._split :])
        if self._split:
            out[: self._split] = 0
            self._sparse_belief.add_product(plane, dense, out)

    def backward(self, plane: int, dense: np.ndarray, out: np.ndarray) -> None:
        """out = a plane of the damped mean, transposed, @ dense."""
        np.matmul(self._damped[plane].T, dense[self._split :], out=out)
        if self._split:
            self._sparse_damped.add_product(plane, dense, out)


class Layer:
    """The product Z = L R of a `left` factor and a `right` one that has no known rows.

    One iteration is `observe`, then the `send_*` calls, the factors' own updates, and `predict`.
    With `transposed`, the evidence, the prediction and `product` are those of Z'.
    """

    def __init__(self, left: Factor, right: Factor, damping: float, *, transposed: bool = False) -> None:
        if right.unknown.start:
            raise ValueError("only the left factor may have known rows")
        self._left, self._right, self._left_products = left, right, _LeftProducts(left)
        self._damping = np.float32(damping)
        shape = (left.variance.shape[0], right.variance.shape[1])[:: -1 if transposed else 1]
        planes = _zero_planes(14, shape)
        residual = planes[:4]  # re, im and re + im of s; vs
        prediction = planes[4:8]  # re and im of Z; V; the Onsager factor
        products = planes[8:]
        self._flat_residual, self._flat_products = _flat(residual), _flat(products)
        self._flat_prediction = _flat(prediction)
        self._residual, self._products = (residual.mT, products.mT) if transposed else (residual, products)
        self.product = products[:2]
        """The real and imaginary planes of the means' product, as of the last `predict`."""
        self._weight = _UNDAMPED
        self._observed = False
        self.predict()

    def observe(self, evidence: Planes) -> None:
        """Compare the prediction with a message about Z: `gaussian_evidence` or a factor's `message`."""
        self._weight = self._damping if self._observed else _UNDAMPED
        self._observed = True
        kernels.update_residual(evidence, self._flat_prediction, self._flat_residual, self._weight)

    def send_left(self) -> None:
        """Set the left factor's message."""
        left, right = self._left, self._right
        residual = self._residual[:, left.unknown]
        np.matmul(residual, right._damped.mT, out=left._products[:4])
        np.matmul(residual[3], right.variance.T, out=left._products[4])
        left._finish_message(self._weight)

    def send_right(self) -> None:
        """Set the right factor's message."""
        left, right = self._left, self._right
        for plane in range(4):
            self._left_products.backward(plane, self._residual[plane], right._products[plane])
        np.matmul(left.variance[left.unknown].T, self._residual[3, left.unknown], out=right._products[4])
        right._finish_message(self._weight)

    def predict(self) -> None:
        """Update the mean and variance of Z from the factors' beliefs."""
        left, right = self._left, self._right
        for plane, dense in enumerate((*right._belief[:3], right.variance)):
            self._left_products.forward(plane, dense, self._products[plane])
        np.matmul(left.variance[left.unknown], right._belief[3:], out=self._products[4:, left.unknown])
        kernels.finish_prediction(
            self._flat_products, self._flat_residual, self._flat_prediction, self._weight
        )
