"""The Gray-labelled constellations."""

import re
from functools import cache

import numpy as np

from ris_phy.modem._constellation import Constellation, bits_for_order


@cache
def qam(order: int) -> Constellation:
    """Square or rectangular QAM (512 is 32 x 16); order 2 is BPSK and order 4 is QPSK.

    The first half of a label, rounded up, is the Gray label of the real level, and the rest that of
    the imaginary level. Along each axis the all-zero label is the most positive level.

    >>> qam(2).points.real.tolist()
    [1.0, -1.0]
    """
    bits = bits_for_order(order)
    real, imaginary = _pam_levels((bits + 1) // 2), _pam_levels(bits // 2)
    scale = np.sqrt(np.mean(real**2) + np.mean(imaginary**2))
    return Constellation((real[:, None] + 1j * imaginary).ravel() / scale)


@cache
def psk(order: int) -> Constellation:
    """PSK. Orders 2 and 4 are those of `qam`; from 8 up, label 0 is at angle 0."""
    if bits_for_order(order) <= 2:
        return qam(order)
    return Constellation(_by_gray_label(np.exp(2j * np.pi * np.arange(order) / order)))


def constellation(name: str) -> Constellation:
    """The constellation called `bpsk`, `qpsk`, `8psk`, `16qam`, `512-QAM` and so on."""
    spelled = re.sub(r"[-_ ]", "", name.lower())
    match = re.fullmatch(r"([0-9]{1,9})(psk|qam)", {"bpsk": "2psk", "qpsk": "4psk"}.get(spelled, spelled))
    if match is None:
        raise ValueError(f"unknown constellation {name!r}: use a name such as bpsk, qpsk, 8psk or 16qam")
    return (psk if match[2] == "psk" else qam)(int(match[1]))


def _pam_levels(bits: int) -> np.ndarray:
    return _by_gray_label(2**bits - 1 - 2.0 * np.arange(2**bits))


def _by_gray_label(neighbours: np.ndarray) -> np.ndarray:
    position = np.arange(len(neighbours))
    return neighbours[np.argsort(position ^ (position >> 1))]
