"""The channels (1)-(3) and (59), scaled so that the noise is CN(0, 1) and a user sends 1 mW.

The base station's array is taken in its beam domain. That unitary map leaves the noise white and every
statistic of the receiver unchanged, and it puts each path on a single row. The beams on which the RIS
arrives are numbered first, and only those rows of G are kept.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ris_phy.arrays import planar_grid
from ris_phy.fading import complex_normal
from ris_phy.units import db_to_power
from ris_schemes.risuma.parameters import Channel

direction_grid = lru_cache(maxsize=4)(planar_grid)


class Links(NamedTuple):
    """True or estimated channels of some users, with the pilot that each one sends."""

    ris_bs: np.ndarray  # G, (beams, elements)
    user_ris: np.ndarray  # h_i, (users, elements)
    direct: np.ndarray  # d_i, (users, antennas), or (users, 0) when blocked
    pilots: np.ndarray  # codebook rows, (users,)

    def scaled(self, amplitude: float) -> "Links":
        return Links(self.ris_bs, amplitude * self.user_ris, amplitude * self.direct, self.pilots)


def cascade_gain(channel: Channel, user_distance_m: np.ndarray) -> np.ndarray:
    """Mean power over the noise of one user-RIS path and one RIS-BS path in series."""
    loss = (channel.ris_bs_distance_m * user_distance_m) ** -channel.ris_path_loss_exponent
    return db_to_power(2 * channel.reference_gain_db - channel.noise_power_dbm) * loss


def direct_gain(channel: Channel, distance_m: np.ndarray) -> np.ndarray:
    """Mean power over the noise of one direct path."""
    loss = distance_m**-channel.direct_path_loss_exponent
    return db_to_power(channel.reference_gain_db - channel.noise_power_dbm) * loss


def most_beams(channel: Channel) -> int:
    """The most rows that G can have."""
    if channel.ris_bs_model == "rayleigh":
        return channel.rx_antennas
    return min(channel.rx_antennas, channel.ris_bs_paths)


def draw_ris_bs(rng: np.random.Generator, channel: Channel) -> np.ndarray:
    """G, (beams, elements), with path gains of unit variance: the user's side carries the path loss."""
    if channel.ris_bs_model == "rayleigh":
        return complex_normal(rng, (channel.rx_antennas, channel.ris_elements))
    gains = complex_normal(rng, channel.ris_bs_paths) * channel.rx_antennas**0.5
    arrivals, departures = (
        rng.random((2, len(gains))) * [[channel.rx_antennas], [channel.ris_elements]]
    ).astype(int)
    on_beam = np.array(sorted(set(arrivals.tolist())))[:, None] == arrivals
    return (on_beam * gains) @ direction_grid(channel.ris_elements)[departures]


def draw_user_path_gains(rng: np.random.Generator, channel: Channel) -> np.ndarray:
    """mu of every user-RIS path, (users, paths)."""
    shape = (channel.active_users, channel.user_ris_paths)
    distances_m = rng.uniform(*channel.user_ris_distance_m, shape)
    return np.sqrt(cascade_gain(channel, distances_m)) * complex_normal(rng, shape)


def draw_user_ris(rng: np.random.Generator, channel: Channel) -> np.ndarray:
    """h_i, (users, elements)."""
    gains = draw_user_path_gains(rng, channel)
    responses = direction_grid(channel.ris_elements)[rng.integers(channel.ris_elements, size=gains.shape)]
    return (gains[:, None] @ responses)[:, 0]


def draw_direct(rng: np.random.Generator, channel: Channel) -> np.ndarray:
    """d_i, (users, antennas), or (users, 0) when blocked."""
    users, antennas = channel.active_users, channel.rx_antennas
    if not channel.direct_paths:
        return np.zeros((users, 0), complex)
    shape = (users, channel.direct_paths)
    distances_m = rng.uniform(*channel.user_bs_distance_m, shape)
    gains = np.sqrt(antennas * direct_gain(channel, distances_m)) * complex_normal(rng, shape)
    direct = np.zeros((users, antennas), complex)
    np.add.at(direct, (np.arange(users)[:, None], rng.integers(antennas, size=shape)), gains)
    return direct
