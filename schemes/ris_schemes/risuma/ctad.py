"""Our reconstruction of the coupled-tensor baseline CTAD, from its abstract and the RISUMA paper alone.

In block l a user sends a_l (x) b_l, both BPSK with first entry +1, while the RIS holds random phases.
The block arrives as the tensor sum_k a_kl o b_kl o (Phi_l s_k) plus noise. s_k holds the user's sparse
path gains on the RIS's grid and ties its blocks together. Variational inference separates the terms.
"""

from typing import NamedTuple

import numpy as np

from ris_phy.fading import complex_normal, random_phases
from ris_schemes.risuma.channel import direction_grid, draw_ris_bs, draw_user_ris
from ris_schemes.risuma.parameters import Channel, Settings
from ris_schemes.risuma.scoring import count_errors
from ris_schemes.risuma.streams import Streams

_FIRST_PRECISION, _SWEEPS_AT_FIRST_PRECISION = 1e-3, 3
_REUSE_PENALTY = 4.0
_KEEP_ABOVE = 2.0  # fitted energy per free parameter


def message_bits(settings: Settings) -> int:
    return settings.ctad_blocks * (sum(settings.ctad_dims) - 2)


def message_uses(settings: Settings) -> int:
    return settings.ctad_blocks * settings.ctad_dims[0] * settings.ctad_dims[1]


def column_count(users: int) -> int:
    """Terms in the decomposition. The receiver knows the number of users only as this upper limit."""
    return max(3 * users // 2, users + 4)


class _Factor(NamedTuple):
    """The posterior of one side of every block."""

    means: np.ndarray  # (blocks, length, columns)
    gram: np.ndarray  # E[X^H X], (blocks, columns, columns)


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def _initial_factors(received: np.ndarray, dictionaries: np.ndarray, columns: int) -> list[_Factor]:
    """Give each column a strong direction, and a singular pair of the blocks matched to it."""
    blocks, first_length, second_length, beams = received.shape
    flat = received.reshape(blocks, -1, beams)
    # Least squares for each direction alone: a joint fit would amplify the noise when Phi is square.
    column_energies = np.sum(np.abs(dictionaries) ** 2, axis=1)
    inverses = _adjoint(dictionaries) / np.maximum(column_energies, 1e-30)[..., None]
    excess = flat.swapaxes(1, 2) @ flat.conj() - flat.shape[1] * np.eye(beams)
    energies = np.einsum("lnb,lnb->n", inverses @ excess, inverses.conj()).real
    chosen = []
    for _ in range(columns):
        chosen.append(int(np.argmax(energies)))
        energies[chosen[-1]] /= _REUSE_PENALTY
    first = np.empty((blocks, first_length, columns), complex)
    second = np.empty((blocks, second_length, columns), complex)
    for direction in set(chosen):
        matched = flat @ dictionaries[:, :, direction, None].conj().astype(flat.dtype)
        left, _, right = np.linalg.svd(matched.reshape(received.shape[:3]), full_matrices=False)
        for use, column in enumerate(np.flatnonzero(np.equal(chosen, direction))):
            pair = use % right.shape[1]
            first[:, :, column], second[:, :, column] = left[:, :, pair], right[:, pair]
    return [_Factor(means, _adjoint(means) @ means) for means in (first, second)]


def _update_factor(matched: np.ndarray, other_gram: np.ndarray) -> _Factor:
    """Ridge least squares under a prior of unit expected norm."""
    length = matched.shape[1]
    covariance = np.linalg.inv(other_gram + length * np.eye(matched.shape[2])).conj()
    means = matched @ covariance
    return _Factor(means, _adjoint(means) @ means + length * covariance)


def decompose(received: np.ndarray, dictionaries: np.ndarray, columns: int, sweeps: int) -> np.ndarray:
    """The bits of the terms found, (terms, bits).

    `received` is (blocks, first length, second length, beams), and Phi is (blocks, beams, directions).
    """
    blocks, first_length, second_length, beams = received.shape
    directions = dictionaries.shape[2]
    scale = np.sqrt(np.sum(np.abs(dictionaries) ** 2) / (blocks * directions))
    dictionaries = dictionaries / scale
    adjoints = _adjoint(dictionaries)
    overlaps = adjoints @ dictionaries
    first, second = _initial_factors(received, dictionaries, columns)
    by_first = received.reshape(blocks, first_length, -1)
    by_second = np.ascontiguousarray(received.swapaxes(1, 2)).reshape(blocks, second_length, -1)
    precisions = np.full((columns, directions), _FIRST_PRECISION)
    channels = np.zeros((blocks, beams, columns), complex)

    def contract(unfolded: np.ndarray, factor: _Factor) -> np.ndarray:
        """Sum one side out: (blocks, columns, other length, beams)."""
        return (_adjoint(factor.means).astype(unfolded.dtype) @ unfolded).reshape(blocks, columns, -1, beams)

    def onto_channels(partial: np.ndarray) -> np.ndarray:
        weights = _adjoint(channels)[..., None].astype(partial.dtype)
        return (partial @ weights)[..., 0].swapaxes(1, 2)

    without_first = contract(by_first, first)
    for sweep in range(sweeps):
        weights = first.gram * second.gram
        own = np.einsum("lkk->kl", weights).real
        matched = (_adjoint(second.means)[:, :, None].astype(received.dtype) @ without_first)[:, :, 0]
        information = (own @ overlaps.reshape(blocks, -1)).reshape(columns, directions, directions)
        information[:, np.arange(directions), np.arange(directions)] += precisions
        covariances = np.linalg.inv(information)
        for column in range(columns):
            channels[:, :, column] = 0
            rest = matched[:, column, :, None] - channels @ weights[:, column, :, None]
            gains = covariances[column] @ (adjoints @ rest).sum(axis=0)[:, 0]
            channels[:, :, column] = dictionaries @ gains
            if sweep + 1 >= _SWEEPS_AT_FIRST_PRECISION:
                precisions[column] = 1 / (np.abs(gains) ** 2 + covariances[column].diagonal().real)
        spreads = (overlaps.reshape(blocks, -1).conj() @ covariances.reshape(columns, -1).T).real
        channel_gram = _adjoint(channels) @ channels + spreads[:, :, None] * np.eye(columns)
        first = _update_factor(onto_channels(contract(by_second, second)), second.gram * channel_gram)
        without_first = contract(by_first, first)
        second = _update_factor(onto_channels(without_first), first.gram * channel_gram)

    fitted = np.prod([np.sum(np.abs(x) ** 2, axis=1) for x in (first.means, second.means, channels)], axis=0)
    kept = fitted.sum(axis=0) > _KEEP_ABOVE * blocks * (first_length + second_length)
    bits = np.concatenate([_demap(side.means[:, :, kept]) for side in (first, second)], axis=1)
    return bits.reshape(blocks * bits.shape[1], -1).T


def _demap(vectors: np.ndarray) -> np.ndarray:
    """Bits of BPSK vectors (blocks, length, columns) of unknown phase, relative to their first entry."""
    negative = (vectors * np.exp(-0.5j * np.angle(np.sum(vectors**2, axis=1, keepdims=True)))).real < 0
    return (negative[:, 1:] ^ negative[:, :1]).astype(np.uint8)


class Ctad:
    def __init__(self, settings: Settings, channel: Channel) -> None:
        self._settings, self._channel = settings, channel

    def run(self, streams: Streams, frames: int, powers_mw: list[float]) -> list[list[dict[str, float]]]:
        """The error counts of each frame at each power, indexed [power][frame]."""
        settings, channel = self._settings, self._channel
        users, blocks, first_length = channel.active_users, settings.ctad_blocks, settings.ctad_dims[0]
        results: list[list[dict[str, float]]] = [[] for _ in powers_mw]
        for _ in range(frames):
            ris_bs, user_ris = draw_ris_bs(streams.ris_bs, channel), draw_user_ris(streams.user_ris, channel)
            reflected = ris_bs * random_phases(streams.design, (blocks, 1, channel.ris_elements))
            bits = streams.messages.integers(
                2, size=(users, blocks, sum(settings.ctad_dims) - 2), dtype=np.uint8
            )
            first, second = (
                1.0 - 2.0 * np.pad(side, ((0, 0), (0, 0), (1, 0))).transpose(1, 2, 0)
                for side in np.split(bits, [first_length - 1], axis=2)
            )
            arriving = (reflected @ user_ris.T).swapaxes(1, 2)
            signal = ((first[:, :, None] * second[:, None]) @ arriving[:, None]).astype(np.complex64)
            noise = complex_normal(streams.data_noise, signal.shape, np.complex64)
            dictionaries = reflected @ direction_grid(channel.ris_elements).T
            sent = [message.tobytes() for message in bits]
            for row, power in zip(results, powers_mw, strict=True):
                received = power**0.5 * signal + noise
                found = decompose(received, dictionaries, column_count(users), settings.ctad_iterations)
                row.append(count_errors(sent, [message.tobytes() for message in found]))
        return results
