"""Importance sampling of 2x2 channels for zero-forcing with cancellation, when no index is sent.

The RIS phases do not depend on the second transmit antenna. Given everything else, the second column of
V is therefore Gaussian, for any Rician factor and phase resolution. Let p be its part along the first
column and q its part across. At high SNR the first stream fails when q is as small as the noise, and the
second when p is too. Each case gets a share of the draws, and the true law keeps a share, which bounds
the weights by 1 / `_TRUE_SHARE`.
"""

from typing import NamedTuple

import numpy as np

from ris_phy.fading import complex_normal

_TRUE_SHARE, _BOTH_SMALL_SHARE = 0.2, 0.2


class _Gaussian(NamedTuple):
    mean: np.ndarray
    variance: np.ndarray

    def density(self, value: np.ndarray) -> np.ndarray:
        return np.exp(-_power(value - self.mean) / self.variance) / (np.pi * self.variance)


def _power(value: np.ndarray) -> np.ndarray:
    return value.real**2 + value.imag**2


def _peak_density(value: np.ndarray, squared_width: np.ndarray) -> np.ndarray:
    """Of the width times a ratio of two CN(0, 1) values. Its heavy tails forgive a width set too small."""
    return squared_width / (np.pi * (squared_width + _power(value)) ** 2)


class FadeSampler:
    """Draws the second column of V for a chunk of trials, at any noise level from the same numbers.

    `known` (2, 2, trials) holds the first column and the mean of the second. That column's covariance is
    `direct_gain` I + `scattered` (trials, 2, 2).
    """

    def __init__(
        self, rng: np.random.Generator, known: np.ndarray, direct_gain: float, scattered: np.ndarray
    ) -> None:
        self._first = known[:, 0]
        self._first_power = _power(self._first).sum(0)
        along = self._first / np.sqrt(self._first_power)
        self._axes = np.array([along, [-along[1].conj(), along[0].conj()]])
        mean_p, self._mean_q = np.einsum("amt,mt->at", self._axes.conj(), known[:, 1])
        spread = np.einsum("amt,tmn->ant", self._axes.conj(), scattered)
        spread = np.einsum("ant,bnt->abt", spread, self._axes)
        self._p = _Gaussian(mean_p, direct_gain + np.maximum(spread[0, 0].real, 0))
        self._q_per_p = spread[1, 0] / self._p.variance
        self._variance_q = direct_gain + np.maximum((spread[1, 1] - self._q_per_p * spread[0, 1]).real, 0)

        self._normal, denominators = complex_normal(rng, (2, 2, known.shape[2]))
        self._peaked = self._normal / denominators
        lottery = rng.random(known.shape[2])
        self._true, self._both_small = lottery < _TRUE_SHARE, lottery >= 1 - _BOTH_SMALL_SHARE

    def draw(self, fade_power: float) -> tuple[np.ndarray, np.ndarray]:
        """Channels (1, 2, 2, trials) and their weights. A stream errs when its gain is near `fade_power`."""
        p_width = np.minimum(fade_power, self._p.variance)
        p = np.where(
            self._both_small,
            np.sqrt(p_width) * self._peaked[0],
            self._p.mean + np.sqrt(self._p.variance) * self._normal[0],
        )
        q_law = _Gaussian(self._mean_q + self._q_per_p * (p - self._p.mean), self._variance_q)
        both_width = np.minimum(fade_power, q_law.variance)
        # The first stream's gain is |q|^2 times the first column's power over that of the weaker column.
        q_width = both_width * np.minimum(1, (_power(p) + both_width) / self._first_power)
        q = np.where(
            self._true,
            q_law.mean + np.sqrt(q_law.variance) * self._normal[1],
            np.sqrt(np.where(self._both_small, both_width, q_width)) * self._peaked[1],
        )
        p_density = self._p.density(p)
        true_density = p_density * q_law.density(q)
        drawn_density = (
            _TRUE_SHARE * true_density
            + (1 - _TRUE_SHARE - _BOTH_SMALL_SHARE) * p_density * _peak_density(q, q_width)
            + _BOTH_SMALL_SHARE * _peak_density(p, p_width) * _peak_density(q, both_width)
        )
        second = p * self._axes[0] + q * self._axes[1]
        return np.stack([self._first, second], axis=1)[None], true_density / drawn_density
