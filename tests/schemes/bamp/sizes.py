"""The paper's proportions at sizes that test quickly."""

from ris_schemes.bamp import Bamp
from ris_schemes.bamp.link import draw_trial
from tests.support.trials import generator, make_scheme

SMALL = {
    "users": 30,
    "rx_antennas": 150,
    "ris_elements": 60,
    "block_length": 64,
    "pilot_length": 33,
    "known_rows": 45,
}
PRESETS = {
    "bamp": {},
    "butamp": {"damping": 0.5, "max_iterations": 60},
    "bigamp_ls": {},
    "utamp_full": {"damping": 0.7, "max_iterations": 30},
    "pilot_ls": {"damping": 0.7, "max_iterations": 30},
}
NMSES = ("nmse_hr_db", "nmse_hb_db", "nmse_x_db")


def full_scheme(receiver="bamp", **values):
    return make_scheme(Bamp, receiver=receiver, **PRESETS.get(receiver, {}) | values)


def small_scheme(receiver="bamp", **values):
    return full_scheme(receiver, **SMALL | values)


def first_trial(scheme, seed=0):
    return draw_trial(generator(seed), scheme.settings, scheme.channel)
