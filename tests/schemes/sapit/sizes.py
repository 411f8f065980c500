"""Smaller systems than the paper's, at the same SNR for the same `tx_power_dbm`."""

import math

from ris_schemes.sapit import Sapit
from tests.support.trials import make_scheme


def shrunk(factor, **values):
    """Every dimension divided by `factor`. The reference gain and the noise make up for the array gain."""
    lost_db = 10 * math.log10(factor)
    sizes = {
        "tx_antennas": 64 // factor,
        "rx_antennas": 512 // factor,
        "ris_elements": 512 // factor,
        "pilot_elements": 40 // factor,
        "reference_gain_db": -30 + lost_db,
        "sub_blocks": 20,
    }
    return make_scheme(Sapit, **{**sizes, **values})
