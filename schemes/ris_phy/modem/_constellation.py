"""A labelled set of points, and the maps between its bits and symbols."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.special import logsumexp, softmax

from ris_phy._frames import as_bits, as_llrs


class SoftSymbols(NamedTuple):
    """Mean (complex64) and variance (float32) of each symbol."""

    mean: np.ndarray
    variance: np.ndarray


class Constellation:
    """`points[label]` is the symbol whose bits, first bit highest, spell `label`.

    Bits and LLRs have shape (..., symbols * bits_per_symbol), symbols (..., symbols).
    `labels` (order, bits_per_symbol) holds each point's bits. If the points form a rectangle whose
    axes carry separate bits, `axis_levels` holds the real and the imaginary levels by label; else None.
    """

    def __init__(self, points: ArrayLike) -> None:
        self.points = np.array(points, dtype=np.complex128)
        self.order = len(self.points)
        self.bits_per_symbol = self.order.bit_length() - 1
        shifts = np.arange(self.bits_per_symbol)[::-1]
        self.labels = (np.arange(self.order)[:, None] >> shifts & 1).astype(np.uint8)
        grid = self.points.reshape(2 ** ((self.bits_per_symbol + 1) // 2), -1)
        real, imaginary = grid[:, 0].real, grid[0].imag
        separable = np.array_equal(grid, real[:, None] + 1j * imaginary)
        self.axis_levels = (real, imaginary) if separable else None

    def modulate(self, bits: ArrayLike, dtype: DTypeLike = np.complex64) -> np.ndarray:
        """The symbols that carry `bits`."""
        grouped = self._grouped(as_bits(bits))
        return self.points.astype(dtype)[grouped @ (1 << np.arange(self.bits_per_symbol)[::-1])]

    def nearest(self, received: ArrayLike) -> np.ndarray:
        """The label of the point nearest to each value; same shape."""
        return np.abs(np.asarray(received)[..., None] - self.points).argmin(-1)

    def demodulate(self, received: ArrayLike) -> np.ndarray:
        """The bits (uint8) of the nearest points."""
        bits = self.labels[self.nearest(received)]
        return bits.reshape(*bits.shape[:-2], -1)

    def demap(self, h: ArrayLike, rho: ArrayLike, prior_llrs: ArrayLike | None = None) -> np.ndarray:
        """Exact extrinsic LLRs (float32) from the message (h, rho) and the other bits' priors."""
        scores = self._scores(h, rho, prior_llrs)
        llrs = np.stack(
            [
                logsumexp(scores[..., bit == 0], -1) - logsumexp(scores[..., bit == 1], -1)
                for bit in self.labels.T
            ],
            -1,
        ).reshape(*scores.shape[:-2], -1)
        return (llrs if prior_llrs is None else llrs - np.asarray(prior_llrs)).astype(np.float32)

    def posterior(self, h: ArrayLike, rho: ArrayLike, prior_llrs: ArrayLike | None = None) -> SoftSymbols:
        """Mean and variance of each symbol given the message (h, rho) and its bits' priors."""
        weights = softmax(self._scores(h, rho, prior_llrs), -1)
        mean = weights @ self.points
        variance = (weights * np.abs(self.points - mean[..., None]) ** 2).sum(-1)
        return SoftSymbols(mean.astype(np.complex64), variance.astype(np.float32))

    def soft_map(self, llrs: ArrayLike) -> SoftSymbols:
        """Mean and variance of each symbol given its bits' LLRs alone."""
        return self.posterior(np.zeros(self._grouped(as_llrs(llrs)).shape[:-1]), 0, llrs)

    def _grouped(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(*values.shape[:-1], -1, self.bits_per_symbol)

    def _scores(self, h: ArrayLike, rho: ArrayLike, prior_llrs: ArrayLike | None) -> np.ndarray:
        scores = 2 * (np.conj(h)[..., None] * self.points).real
        scores = scores - np.asarray(rho)[..., None] * np.abs(self.points) ** 2
        return scores if prior_llrs is None else scores - self._grouped(as_llrs(prior_llrs)) @ self.labels.T
