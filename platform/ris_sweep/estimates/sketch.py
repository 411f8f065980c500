"""A distribution's tally: counts in bins that are cut from the bits of the values.

Doubles that share their leading bits form a bin. The bins are the finest of which at most `MOST_BINS` are
occupied, so they follow the values' unit, offset and spread, and do not depend on the order of adding.
"""

import struct
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

MOST_BINS = 4096

_ALL_BUT_THE_SIGN = np.int64(2**63 - 1)
_HEAD = struct.Struct("<qqqdd")
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Sketch:
    """`keys` rise, and lack their last `shift` bits. `least` and `most` are the extreme values.

    If a trial has a `width` of several values, `ranks` sums their places in their trial's order, from 0.
    That gives the variance from trial to trial of the number below any bin's edge. With one, it is empty.
    """

    width: int
    shift: int
    keys: np.ndarray
    counts: np.ndarray
    ranks: np.ndarray
    least: float
    most: float

    def __add__(self, other: "Sketch") -> "Sketch":
        shift = max(self.shift, other.shift)
        keys = np.concatenate([each.keys >> (shift - each.shift) for each in (self, other)])
        order = np.argsort(keys, kind="stable")  # which merges two sorted runs in one pass
        counts, ranks = np.concatenate([self.counts, other.counts]), np.concatenate([self.ranks, other.ranks])
        if self.width != other.width:
            raise ValueError(f"a distribution has {self.width} values a trial, and later {other.width}")
        extremes = min(self.least, other.least), max(self.most, other.most)
        return _binned(
            self.width, shift, keys[order], counts[order], ranks[order] if ranks.size else ranks, *extremes
        )

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the largest value that each bin can hold."""
        first = self.keys << self.shift
        ends = _flipped(np.array([first, first | ((1 << self.shift) - 1)])).view(np.float64)
        low, high = np.clip(np.where(np.abs(ends) < _TINY, 0.0, ends), self.least, self.most)
        return low, high

    @cached_property
    def packed(self) -> bytes:
        """Few of its numbers need more than a byte, so their bytes are sorted by weight and compressed."""
        numbers = np.concatenate([self.keys[:1], np.diff(self.keys), self.counts, self.ranks]).astype("<i8")
        planes = numbers.view(np.uint8).reshape(-1, 8).T.tobytes()
        head = _HEAD.pack(self.width, self.shift, len(self.keys), self.least, self.most)
        packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
        return head + packer.compress(planes) + packer.flush()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Sketch":
        width, shift, bins, least, most = _HEAD.unpack_from(content)
        planes = np.frombuffer(zlib.decompress(content[_HEAD.size :]), np.uint8).reshape(8, -1)
        steps, counts, ranks = np.split(planes.T.copy().view("<i8").ravel(), [bins, 2 * bins])
        return cls(width, shift, np.cumsum(steps), counts, ranks, least, most)


def _flipped(bits: np.ndarray) -> np.ndarray:
    """Between the bits of doubles and integers in the same order, either way."""
    return np.asarray(bits ^ ((bits >> 63) & _ALL_BUT_THE_SIGN))


def _binned(
    width: int,
    shift: int,
    keys: np.ndarray,
    counts: np.ndarray | None,
    ranks: np.ndarray,
    least: float,
    most: float,
) -> Sketch:
    """From sorted `keys`, each of which stands for one value unless `counts` says otherwise."""
    # Neighbours fall into one bin once the highest bit in which they differ is dropped.
    differences = (keys[1:] ^ keys[:-1]).view(np.uint64)
    more = 0
    if len(differences) >= MOST_BINS:
        more = int(np.partition(differences, -MOST_BINS)[-MOST_BINS]).bit_length()
    starts = np.concatenate([[0], np.flatnonzero(differences >= np.uint64(1 << more)) + 1])
    counts = np.diff(starts, append=len(keys)) if counts is None else np.add.reduceat(counts, starts)
    ranks = np.add.reduceat(ranks, starts) if ranks.size else ranks
    return Sketch(width, shift + more, keys[starts] >> more, counts, ranks, least, most)


def sketch_of(values: np.ndarray) -> Sketch:
    """Of finite `values`, shape (trials, values of a trial)."""
    values = np.add(values, 0.0, dtype=np.float64, order="C")  # which turns -0.0 into 0.0
    least, most, keys = float(values.min()), float(values.max()), _flipped(values.view(np.int64))
    rank_bits = (values.shape[1] - 1).bit_length()
    if rank_bits:  # each rank rides through the sort in its key's last bits
        keys.sort(axis=1)
        keys &= -1 << rank_bits
        keys |= np.arange(values.shape[1])
    keys = keys.ravel()
    keys.sort()
    if not rank_bits:
        return _binned(1, 0, keys, None, np.zeros(0, np.int64), least, most)
    return _binned(
        values.shape[1], rank_bits, keys >> rank_bits, None, keys & ((1 << rank_bits) - 1), least, most
    )
