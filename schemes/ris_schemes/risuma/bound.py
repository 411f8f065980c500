"""The approximate achievability bound (37)-(57), with the corrections listed in the scheme's page."""

import math

import numpy as np

from ris_phy.jit import kernel
from ris_schemes.risuma.channel import draw_ris_bs, draw_user_path_gains
from ris_schemes.risuma.parameters import Channel, Settings
from ris_schemes.risuma.streams import Streams

POWER_VIOLATION = 1e-3
"""p_cons of (39), which fixes the codebook's power P'."""

_NEGLIGIBLE = 40.0  # a stopping probability under exp(-this) is rounded up to it
_BISECTIONS = 30


@kernel
def _exponent(tilt: float, reach: float, spread: float, eigenvalues: np.ndarray) -> float:
    """sum_j ln(1 + c1 e_j + c2 e_j^2) of (54d) at lambda = `tilt`; -inf where it is undefined."""
    total = 0.0
    for value in eigenvalues:
        term = tilt * value * (reach - tilt * (0.5 + spread * value))
        total += math.log1p(term) if term > -1 else -np.inf
    return total


@kernel
def best_exponent(reach: float, spread: float, eigenvalues: np.ndarray, enough: float) -> float:
    """The least of `enough` and the maximum of `_exponent` over lambda, in which it is concave."""
    first = second = largest = 0.0
    for value in eigenvalues:
        first, second, largest = first + value, second + value**2, max(largest, value)
    if _exponent(reach * first / (first + 2 * spread * second), reach, spread, eigenvalues) >= enough:
        return enough
    low = reach / (1 + 2 * spread * largest)  # where the strongest mode's term peaks
    high = reach
    for _ in range(_BISECTIONS):
        tilt, slope = math.sqrt(low * high), 0.0
        for value in eigenvalues:
            argument = 1 + tilt * value * (reach - tilt * (0.5 + spread * value))
            slope += value * (reach - tilt * (1 + 2 * spread * value)) / argument if argument > 0 else -np.inf
        low, high = (tilt, high) if slope > 0 else (low, tilt)
    return min(enough, _exponent(low, reach, spread, eigenvalues))


@kernel
def missed_share(
    gains: np.ndarray, missing: np.ndarray, eigenvalues: np.ndarray, log_candidates: float, uses: int
) -> float:
    """(57). `gains` are sorted by increasing modulus; `missing[k]` is 1 - K_k / Ka after k detections."""
    paths = len(gains)
    below = np.zeros(paths + 1)
    for path in range(paths):
        below[path + 1] = below[path] + gains[path].real ** 2 + gains[path].imag ** 2
    share, running = 0.0, 1.0
    for step in range(paths):
        left, exponent = paths - step, (log_candidates + _NEGLIGIBLE) / uses
        for path in range(left - 1, paths):
            reach = (abs(gains[path].real) + abs(gains[path].imag)) * math.sqrt(0.5)
            spread = (below[path + 1] - below[path + 1 - left]) / 2 + reach**2 / 4
            exponent = best_exponent(reach, spread, eigenvalues, exponent)
        stop = math.exp(min(0.0, log_candidates - uses * exponent))
        share += missing[step] * stop * running
        running *= 1 - stop
        if running == 0:
            break
    return share


def frame_uses(settings: Settings) -> int:
    """n: the channel uses of a whole frame."""
    return settings.slots * (settings.pilot_length + settings.spreading_length * settings.code_length)


class Bound:
    def __init__(self, settings: Settings, channel: Channel) -> None:
        from scipy.special import chdtri  # slow to import, and only the bound needs it

        self._channel, self._uses = channel, frame_uses(settings)
        users, bits = channel.active_users, settings.pilot_bits + settings.data_bits
        self._back_off = 2 * self._uses / float(chdtri(2 * self._uses, POWER_VIOLATION / users))
        self._floor = POWER_VIOLATION + math.ldexp(math.comb(users, 2), -bits)
        self._log_candidates = (bits + 2) * math.log(2) + math.log(channel.ris_elements)

    def run(self, streams: Streams, frames: int, powers_mw: list[float]) -> list[list[dict[str, float]]]:
        """The bound for each draw of the channels at each power, indexed [power][frame]."""
        results: list[list[dict[str, float]]] = [[] for _ in powers_mw]
        for _ in range(frames):
            modes = np.linalg.svd(draw_ris_bs(streams.ris_bs, self._channel), compute_uv=False) ** 2
            gains = draw_user_path_gains(streams.user_ris, self._channel)
            order = np.argsort(np.abs(gains), axis=None)
            first_of_owner = np.zeros(gains.size + 1)
            first_of_owner[1 + np.unique(order[::-1] // gains.shape[1], return_index=True)[1]] = 1
            missing, ranked = 1 - first_of_owner.cumsum() / len(gains), gains.reshape(-1)[order]
            for row, power in zip(results, powers_mw, strict=True):
                eigenvalues = self._back_off * power * modes
                missed = missed_share(ranked, missing, eigenvalues, self._log_candidates, self._uses)
                row.append({"pupe": min(1.0, self._floor + missed)})
        return results
