"""Indoor path gains of Khaleel and Basar (arXiv:2004.02238), as power ratios."""

import math

from ris_phy.units import db_to_power

_SPEED_OF_LIGHT_M_PER_S = 299_792_458.0


def direct_path_gain(distance_m: float, reference_loss_db: float, wall_loss_db: float) -> float:
    """Eq. (22): the loss at one metre, 20 dB more per decade of distance, and the walls.

    >>> round(direct_path_gain(10.0, 30.0, 10.0), 9)
    1e-06
    """
    return db_to_power(-reference_loss_db - wall_loss_db) / distance_m**2


def element_path_gain(frequency_ghz: float, incoming_m: float, outgoing_m: float) -> float:
    """Eq. (23): the path by way of one RIS element."""
    wavelength_m = _SPEED_OF_LIGHT_M_PER_S / (frequency_ghz * 1e9)
    return (wavelength_m**2 / (16 * math.pi * incoming_m * outgoing_m)) ** 2
