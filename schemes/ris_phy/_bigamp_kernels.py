"""The passes between the matrix products of `ris_phy.bigamp`.

`Planes` are flat float32 arrays of one length, so each loop vectorises.
`weight` is the share of the new value in a damped quantity; 1 overwrites the memory.
"""

import numpy as np

from ris_phy.jit import kernel

Planes = tuple[np.ndarray, ...]

_ONE = np.float32(1)
_LARGEST_EXPONENT = np.float32(60)


@kernel(fastmath={"contract"})
def add_sparse_product(
    counts: np.ndarray, columns: np.ndarray, values: np.ndarray, dense: np.ndarray, out: np.ndarray
) -> None:
    """out += S @ dense, where row r of S has values[r] in columns[r], and zeros after counts[r] of them.

    Four entries go in one pass over the output, so the lists' length is a multiple of four.
    """
    for row in range(counts.size):
        for k in range(0, counts[row], 4):
            v0, v1, v2, v3 = values[row, k], values[row, k + 1], values[row, k + 2], values[row, k + 3]
            c0, c1, c2, c3 = columns[row, k], columns[row, k + 1], columns[row, k + 2], columns[row, k + 3]
            for i in range(out.shape[1]):
                out[row, i] += v0 * dense[c0, i] + v1 * dense[c1, i] + v2 * dense[c2, i] + v3 * dense[c3, i]


@kernel
def update_residual(evidence: Planes, predictions: Planes, residuals: Planes, weight: np.float32) -> None:
    """s = D((b - P Z)/(1 + P V)) and vs = D(P/(1 + P V))."""
    shift_re, shift_im, precision = evidence
    z_re, z_im, z_variance, _ = predictions
    s_re, s_im, s_sum, s_precision = residuals
    keep = _ONE - weight
    for i in range(s_re.size):
        p = precision[i]
        gain = weight / (_ONE + p * z_variance[i])
        re = keep * s_re[i] + gain * (shift_re[i] - p * z_re[i])
        im = keep * s_im[i] + gain * (shift_im[i] - p * z_im[i])
        s_re[i], s_im[i], s_sum[i] = re, im, re + im
        s_precision[i] = keep * s_precision[i] + gain * p


@kernel
def finish_message(products: Planes, damped: Planes, memories: Planes, weight: np.float32) -> None:
    """b = damped mean P - D(previous damped mean * spread) + correlation, left in the first two products."""
    re_re, im_im, mixed, precision, spread = products
    damped_re, damped_im, _, _ = damped
    previous_re, previous_im, onsager_re, onsager_im = memories
    keep = _ONE - weight
    for i in range(precision.size):
        new_share = weight * spread[i]
        re = keep * onsager_re[i] + new_share * previous_re[i]
        im = keep * onsager_im[i] + new_share * previous_im[i]
        first, second, p = re_re[i], im_im[i], precision[i]
        re_re[i] = damped_re[i] * p - re + (first + second)
        im_im[i] = damped_im[i] * p - im + (mixed[i] - first + second)
        onsager_re[i], onsager_im[i] = re, im


@kernel
def inactivity_exponent(messages: Planes, density: np.float32, exponent: np.ndarray) -> None:
    """-|m|^2/v of the Bernoulli-Gaussian denoiser, bounded so that its exponential stays normal."""
    shift_re, shift_im, precision = messages
    for i in range(exponent.size):
        energy = (shift_re[i] * shift_re[i] + shift_im[i] * shift_im[i]) / (precision[i] + density)
        exponent[i] = -min(energy, _LARGEST_EXPONENT)


@kernel
def denoise(messages: Planes, density: np.float32, exponential: np.ndarray, beliefs: Planes) -> None:
    """Posterior mean and variance of entries that are CN(0, 1/density) with that probability, else 0."""
    shift_re, shift_im, precision = messages
    mean_re, mean_im, _, _, variance = beliefs
    prior_odds = (_ONE - density) / (density * density)
    for i in range(variance.size):
        total_precision = precision[i] + density
        odds = prior_odds * total_precision * exponential[i]
        active = _ONE / (_ONE + odds)
        v = _ONE / total_precision
        re, im = shift_re[i] * v, shift_im[i] * v
        mean_re[i], mean_im[i] = active * re, active * im
        variance[i] = active * (v + odds * active * (re * re + im * im))


@kernel
def combine_gaussians(messages: Planes, predictions: Planes, beliefs: Planes) -> None:
    """Posterior mean and variance under the prior CN(Z, V)."""
    shift_re, shift_im, precision = messages
    z_re, z_im, z_variance, _ = predictions
    mean_re, mean_im, _, _, variance = beliefs
    for i in range(variance.size):
        v = z_variance[i]
        gain = _ONE / (_ONE + precision[i] * v)
        mean_re[i] = (z_re[i] + v * shift_re[i]) * gain
        mean_im[i] = (z_im[i] + v * shift_im[i]) * gain
        variance[i] = v * gain


@kernel
def follow_mean(beliefs: Planes, damped: Planes, memories: Planes, weight: np.float32) -> None:
    """After a new mean: fill its derived planes, and move the damped mean towards it."""
    mean_re, mean_im, mean_sum, mean_power, _ = beliefs
    damped_re, damped_im, damped_difference, damped_power = damped
    previous_re, previous_im, _, _ = memories
    keep = _ONE - weight
    for i in range(mean_re.size):
        re, im, old_re, old_im = mean_re[i], mean_im[i], damped_re[i], damped_im[i]
        mean_sum[i], mean_power[i] = re + im, re * re + im * im
        previous_re[i], previous_im[i] = old_re, old_im
        re, im = keep * old_re + weight * re, keep * old_im + weight * im
        damped_re[i], damped_im[i] = re, im
        damped_difference[i], damped_power[i] = re - im, re * re + im * im


@kernel
def finish_prediction(products: Planes, residuals: Planes, predictions: Planes, weight: np.float32) -> None:
    """V = D(c + vl vr) and Z = L R - s D(c). The plain product L R is left in the first two products."""
    re_re, im_im, mixed, right_spread, left_spread, joint_spread = products
    s_re, s_im, _, _ = residuals
    z_re, z_im, z_variance, cross_variance = predictions
    keep = _ONE - weight
    for i in range(z_re.size):
        cross = right_spread[i] + left_spread[i]
        z_variance[i] = keep * z_variance[i] + weight * (cross + joint_spread[i])
        cross = keep * cross_variance[i] + weight * cross
        re, im = re_re[i] - im_im[i], mixed[i] - re_re[i] - im_im[i]
        z_re[i], z_im[i] = re - s_re[i] * cross, im - s_im[i] * cross
        re_re[i], im_im[i], cross_variance[i] = re, im, cross
