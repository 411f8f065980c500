"""The named arrays of `ris_phy.estimation.bigamp`, with the symbols of Wei et al. that they stand for.

Every field is a plane: a real float32 matrix, or the same memory flattened for a kernel. A complex product
then takes three real ones in place of four, since (a + jb)(c + jd) follows from ac, bd and (a + b)(c + d).
"""

import math
import mmap
import sys
from contextlib import suppress
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

_CACHE_LINE_BYTES = 64
_HUGE_PAGE_BYTES = 2**21
_FLOAT_BYTES = 4


class Message(NamedTuple):
    """The Gaussian N(R, Sigma) as shift R/Sigma and precision 1/Sigma, so that "no information" is zero."""

    shift_re: np.ndarray
    shift_im: np.ndarray
    precision: np.ndarray


class Belief(NamedTuple):
    """A factor's posterior mean and variance, such as x^ and v^x of (54)."""

    re: np.ndarray
    im: np.ndarray
    re_plus_im: np.ndarray
    power: np.ndarray  # |mean|^2
    variance: np.ndarray


class DampedMean(NamedTuple):
    """The mean as the backward pass uses it. That pass conjugates it, hence re - im."""

    re: np.ndarray
    im: np.ndarray
    re_minus_im: np.ndarray
    power: np.ndarray


class Onsager(NamedTuple):
    """The term x^ sum(v v^s) that (53) subtracts, damped, and the previous damped mean that serves as x^."""

    re: np.ndarray
    im: np.ndarray
    previous_re: np.ndarray
    previous_im: np.ndarray


class Residual(NamedTuple):
    """s~ of (41) and v^s of (42)."""

    re: np.ndarray
    im: np.ndarray
    re_plus_im: np.ndarray
    precision: np.ndarray  # v^s


class Prediction(NamedTuple):
    """Z of (80) and V of (81)."""

    re: np.ndarray
    im: np.ndarray
    variance: np.ndarray  # V
    cross_variance: np.ndarray  # V-bar


class BackwardSums(NamedTuple):
    """The sums over the other factor in (53). `finish_message` turns `re` and `im` into the shift."""

    re: np.ndarray  # of conj(mean) s~: the product of the real parts,
    im: np.ndarray  # that of the imaginary parts,
    mixed: np.ndarray  # and (re - im)(re + im)
    precision: np.ndarray  # |mean|^2 v^s, which is 1/Sigma by (83)
    spread: np.ndarray  # variance v^s


class ForwardSums(NamedTuple):
    """The sums in (80) and (81). `finish_prediction` turns `re` and `im` into Z-bar."""

    re: np.ndarray  # of left mean times right mean: the product of the real parts,
    im: np.ndarray  # that of the imaginary parts,
    mixed: np.ndarray  # and (re + im)(re + im)
    power_variance: np.ndarray  # the left factor's, times the right factor's
    variance_power: np.ndarray
    variance_variance: np.ndarray


Planes = TypeVar(
    "Planes", Message, Belief, DampedMean, Onsager, Residual, Prediction, BackwardSums, ForwardSums
)


def _aligned_zeros(size: int) -> np.ndarray:
    """They start on a cache line, so that vector loads do not straddle two.

    Large ones ask for huge pages, which spare a trial thousands of page faults and address look-ups.
    """
    memory: np.ndarray | None = None
    if sys.platform == "linux" and size * _FLOAT_BYTES >= _HUGE_PAGE_BYTES // 2:
        with suppress(OSError, AttributeError):  # there are none, or no memory, which NumPy then reports
            pages = mmap.mmap(-1, size * _FLOAT_BYTES + 2 * _HUGE_PAGE_BYTES, flags=mmap.MAP_PRIVATE)
            pages.madvise(mmap.MADV_HUGEPAGE)
            memory, boundary = np.frombuffer(pages, np.float32), _HUGE_PAGE_BYTES
    if memory is None:
        memory, boundary = np.zeros(size + _CACHE_LINE_BYTES // _FLOAT_BYTES, np.float32), _CACHE_LINE_BYTES
    return memory[-memory.ctypes.data % boundary // _FLOAT_BYTES :][:size]


class Block:
    """Zeroed planes of one shape for each of `kinds`, in one piece of memory, for speed."""

    def __init__(self, shape: tuple[int, ...], *kinds: type[NamedTuple]) -> None:
        count = sum(len(kind._fields) for kind in kinds)
        self.planes = _aligned_zeros(count * math.prod(shape)).reshape(count, *shape)
        self._untaken = iter(self.planes)

    def take(self, kind: type[Planes]) -> Planes:
        return kind(*islice(self._untaken, len(kind._fields)))


def rows_of(planes: Planes, rows: slice) -> Planes:
    return type(planes)(*(plane[rows] for plane in planes))


def flat(planes: Planes) -> Planes:
    """Views with one axis, so that a kernel's loop vectorises."""
    return type(planes)(*(plane.ravel() for plane in planes))


def transpose(planes: Planes) -> Planes:
    return type(planes)(*(plane.T for plane in planes))
