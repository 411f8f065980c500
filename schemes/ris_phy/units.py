"""Decibel conversions."""

from typing import TypeVar

import numpy as np

__all__ = ["db_to_power", "power_to_db"]

_Level = TypeVar("_Level", float, np.ndarray)


def db_to_power(level_db: _Level) -> _Level:
    """Power ratio of a level in dB; -inf gives 0.

    >>> db_to_power(20.0)
    100.0
    """
    return 10.0 ** (level_db / 10.0)


def power_to_db(ratio: _Level) -> _Level:
    """Level in dB of a power ratio."""
    return 10.0 * np.log10(ratio)
