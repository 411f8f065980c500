"""Importance sampling: weaker fading and stronger noise, with the likelihood ratio that undoes both.

Errors come from fades about as deep as the noise is strong, so the fading is scaled down to that level.
An error also needs |noise|^2 > |fading|^2 sin^2(pi / M). With the noise power doubled, the weight of
a trial with errors is therefore bounded, and the sample variance can be trusted.
"""

import math

import numpy as np

NOISE_BOOST = 2.0


def fading_cut(branch_snr: np.ndarray, order: int) -> np.ndarray:
    """The factor by which the mean power of each branch is divided."""
    return 1 + branch_snr * math.sin(math.pi / order) ** 2 / 2


def likelihood_ratios(fading: np.ndarray, noise: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """Weights (powers, trials), from the CN(0, 1) draws (trials, branches) and (trials, 2) before scaling."""
    fading_power, noise_power = (np.einsum("ij,ij->i", z.view(float), z.view(float)) for z in (fading, noise))
    cuts = cuts[:, None]
    exponent = fading_power * (1 - 1 / cuts) - noise_power * (NOISE_BOOST - 1)
    return np.exp(exponent) * (NOISE_BOOST**2 / cuts ** fading.shape[1])
