"""Successive-cancellation list decoding."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_phy._frames import as_llrs, as_rows
from ris_phy.polar._code import PolarCode


class PolarDecoding(NamedTuple):
    """The `payload` (..., info_bits), uint8, and whether it passed the CRC (true if there is none)."""

    payload: np.ndarray
    crc_passed: np.ndarray


class ListDecoder:
    """Min-sum list decoding: the best path that passes the CRC, or else the best path."""

    def __init__(self, code: PolarCode, *, list_size: int = 8, adaptive: bool = False) -> None:
        self.code, self.list_size, self.adaptive = code, list_size, adaptive

    def decode(self, llrs: ArrayLike) -> PolarDecoding:
        """Decode channel LLRs (..., length)."""
        llrs = as_llrs(llrs, self.code.length)
        rows, code = as_rows(llrs), self.code
        frame = np.arange(len(rows))[:, None]
        free = np.isin(np.arange(code.length), code.info_positions)

        def descend(soft, metric, free):  # type: ignore[no-untyped-def]
            same = np.broadcast_to(np.arange(metric.shape[1]), metric.shape)
            if not free.any():
                zeros = np.zeros(soft.shape, np.uint8)
                return zeros, zeros, metric + np.maximum(-soft, 0).sum(-1), same
            if len(free) == 1:
                both = np.hstack(
                    [metric + np.maximum(-soft[..., 0], 0), metric + np.maximum(soft[..., 0], 0)]
                )
                kept = np.argsort(both, axis=1)[:, : self.list_size]
                bit = (kept // metric.shape[1]).astype(np.uint8)[..., None]
                return bit, bit, both[frame, kept], kept % metric.shape[1]
            half = len(free) // 2
            a, b = soft[..., :half], soft[..., half:]
            u, x, metric, first = descend(np.sign(a * b) * np.minimum(abs(a), abs(b)), metric, free[:half])
            a, b = a[frame, first], b[frame, first]
            v, y, metric, second = descend(b + np.where(x, -a, a), metric, free[half:])
            return (
                np.dstack([u[frame, second], v]),
                np.dstack([x[frame, second] ^ y, y]),
                metric,
                first[frame, second],
            )

        u, _, metric, _ = descend(rows[:, None].astype(float), np.zeros((len(rows), 1)), free)
        words = u[..., free]
        passed = code.crc.passes(words) if code.crc else np.ones(metric.shape, bool)
        best = np.lexsort((metric, ~passed))[:, :1]
        payload = words[frame, best, : code.info_bits].reshape(*llrs.shape[:-1], code.info_bits)
        return PolarDecoding(payload, passed[frame, best].reshape(llrs.shape[:-1]))
