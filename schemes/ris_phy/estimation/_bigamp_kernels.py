"""The entry-by-entry passes between the matrix products of `bigamp`, in the order of an iteration.

All planes are flat and of one length. `weight` is the share of the new value in a damped quantity D(.);
1 overwrites the memory. Numbers are those of Wei et al.; A1 and A2 are their Algorithms 1 and 2.
"""

import math

import numpy as np

from ris_phy.estimation._bigamp_arrays import (
    BackwardSums,
    Belief,
    DampedMean,
    ForwardSums,
    Message,
    Onsager,
    Prediction,
    Residual,
)
from ris_phy.jit import kernel

_ONE = np.float32(1)
_LARGEST_EXPONENT = np.float32(60)
_ROUNDER = np.float32(1.5 * 2**23)  # adding it leaves the nearest integer in the low bits
_INVERSE_LN2 = np.float32(1 / math.log(2))
_LN2_HEAD, _LN2_TAIL = np.float32(355 / 512), np.float32(math.log(2) - 355 / 512)
_EXP_SERIES = tuple(np.float32(1 / math.factorial(k)) for k in reversed(range(8)))

_Gaussian = tuple[np.float32, np.float32, np.float32]  # one entry of Z and V

# Reference counts inside a loop would keep it from vectorising.
_pass = kernel(_nrt=False)
_inlined = kernel(_nrt=False, forceinline=True)


@_inlined
def _observe(i: int, evidence: Message, predicted: _Gaussian, s: Residual, weight: np.float32) -> None:
    """A1 2-5 and 10-13, with z~ and v~ substituted: s~ = D((R - Z)/(Sigma + V)), v^s = D(1/(Sigma + V))."""
    (z_re, z_im, variance), precision, keep = predicted, evidence.precision[i], _ONE - weight
    gain = weight / (_ONE + precision * variance)
    re = keep * s.re[i] + gain * (evidence.shift_re[i] - precision * z_re)
    im = keep * s.im[i] + gain * (evidence.shift_im[i] - precision * z_im)
    s.re[i], s.im[i], s.re_plus_im[i] = re, im, re + im
    s.precision[i] = keep * s.precision[i] + gain * precision


@_pass
def update_residual(evidence: Message, z: Prediction, s: Residual, weight: np.float32) -> None:
    for i in range(s.re.size):
        _observe(i, evidence, (z.re[i], z.im[i], z.variance[i]), s, weight)


@_pass
def finish_message(sums: BackwardSums, damped: DampedMean, onsager: Onsager, weight: np.float32) -> None:
    """A1 15, and 7, 9 and 17 in its form: R/Sigma = x^/Sigma - D(x^ sum(v v^s)) + sum(conj(h^) s~)."""
    keep = _ONE - weight
    for i in range(sums.re.size):
        new_share = weight * sums.spread[i]
        onsager_re = keep * onsager.re[i] + new_share * onsager.previous_re[i]
        onsager_im = keep * onsager.im[i] + new_share * onsager.previous_im[i]
        correlation_re = sums.re[i] + sums.im[i]
        correlation_im = sums.mixed[i] - sums.re[i] + sums.im[i]
        precision = sums.precision[i]
        sums.re[i] = damped.re[i] * precision - onsager_re + correlation_re
        sums.im[i] = damped.im[i] * precision - onsager_im + correlation_im
        onsager.re[i], onsager.im[i] = onsager_re, onsager_im


@_inlined
def _exp(x: np.float32) -> np.float32:
    """For |x| <= 86, to two units in the last place. Unlike the library's, it vectorises."""
    rounded = x * _INVERSE_LN2 + _ROUNDER
    octaves = rounded - _ROUNDER
    rest = (x - octaves * _LN2_HEAD) - octaves * _LN2_TAIL
    series = _EXP_SERIES[0]
    for coefficient in _EXP_SERIES[1:]:
        series = series * rest + coefficient
    return series * np.int32((np.float32(rounded).view(np.int32) + 127) << 23).view(np.float32)


@_inlined
def _set_mean(
    i: int,
    mean: tuple[np.float32, np.float32],
    belief: Belief,
    damped: DampedMean,
    onsager: Onsager,
    weight: np.float32,
) -> None:
    """Write entry i of the mean and the planes that follow from it, and move the damped mean towards it."""
    (re, im), old_re, old_im, keep = mean, damped.re[i], damped.im[i], _ONE - weight
    belief.re[i], belief.im[i] = re, im
    belief.re_plus_im[i], belief.power[i] = re + im, re * re + im * im
    onsager.previous_re[i], onsager.previous_im[i] = old_re, old_im
    re, im = keep * old_re + weight * re, keep * old_im + weight * im
    damped.re[i], damped.im[i] = re, im
    damped.re_minus_im[i], damped.power[i] = re - im, re * re + im * im


@_pass
def denoise(
    message: Message,
    density: np.float32,
    belief: Belief,
    damped: DampedMean,
    onsager: Onsager,
    weight: np.float32,
) -> None:
    """(54) and (62) for entries that are CN(0, 1/density) with that probability, else 0.

    At density 1 this is A2 1-4 and 11-12.
    """
    prior_odds = (_ONE - density) / (density * density)
    for i in range(belief.re.size):
        total_precision = message.precision[i] + density
        v = _ONE / total_precision  # v, re and im are those of a nonzero entry
        re, im = message.shift_re[i] * v, message.shift_im[i] * v
        power = re * re + im * im
        exponent = max(-_LARGEST_EXPONENT, min(power * total_precision, _LARGEST_EXPONENT))
        odds_of_zero = prior_odds * total_precision * _exp(-exponent)
        active = _ONE / (_ONE + odds_of_zero)
        belief.variance[i] = active * (v + odds_of_zero * active * power)
        _set_mean(i, (active * re, active * im), belief, damped, onsager, weight)


@_pass
def combine_gaussians(
    message: Message, z: Prediction, belief: Belief, damped: DampedMean, onsager: Onsager, weight: np.float32
) -> None:
    """A2 9-10 with the prior CN(Z, V), which is (89)."""
    for i in range(belief.re.size):
        v = z.variance[i]
        gain = _ONE / (_ONE + message.precision[i] * v)
        mean = (z.re[i] + v * message.shift_re[i]) * gain, (z.im[i] + v * message.shift_im[i]) * gain
        belief.variance[i] = v * gain
        _set_mean(i, mean, belief, damped, onsager, weight)


@_pass
def follow_mean(belief: Belief, damped: DampedMean, onsager: Onsager, weight: np.float32) -> None:
    """After a mean that was written from outside."""
    for i in range(belief.re.size):
        _set_mean(i, (belief.re[i], belief.im[i]), belief, damped, onsager, weight)


@_inlined
def _predict(i: int, sums: ForwardSums, s: Residual, z: Prediction, weight: np.float32) -> _Gaussian:
    """A2 5-8 and 13-16: V = D(V-bar + sum(v v)) and Z = Z-bar - s~ D(V-bar)."""
    keep = _ONE - weight
    cross = sums.power_variance[i] + sums.variance_power[i]  # A2 5, 13
    variance = keep * z.variance[i] + weight * (cross + sums.variance_variance[i])  # A2 7, 15
    cross = keep * z.cross_variance[i] + weight * cross
    re, im = sums.re[i] - sums.im[i], sums.mixed[i] - sums.re[i] - sums.im[i]  # A2 6, 14
    sums.re[i], sums.im[i], z.variance[i], z.cross_variance[i] = re, im, variance, cross
    return re - s.re[i] * cross, im - s.im[i] * cross, variance  # A2 8, 16


@_pass
def finish_prediction(sums: ForwardSums, s: Residual, z: Prediction, weight: np.float32) -> None:
    for i in range(z.re.size):
        z.re[i], z.im[i], _ = _predict(i, sums, s, z, weight)


@_pass
def observe_sums(
    evidence: Message,
    sums: ForwardSums,
    sums_weight: np.float32,
    z: Prediction,
    s: Residual,
    weight: np.float32,
) -> None:
    """`finish_prediction` and `update_residual`, with a third less memory traffic. Z is not stored."""
    for i in range(z.re.size):
        _observe(i, evidence, _predict(i, sums, s, z, sums_weight), s, weight)
