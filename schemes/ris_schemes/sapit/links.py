"""The three channel matrices of (1), in units of the noise, and what a receiver is given."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ris_phy.fading import complex_normal
from ris_schemes.sapit.parameters import Channel
from ris_schemes.sapit.streams import energy


@dataclass(frozen=True)
class Links:
    """`reflected` G (M, N), `incident` F (N, K) and `direct` H (M, K), which is zero if blocked."""

    reflected: np.ndarray
    incident: np.ndarray
    direct: np.ndarray

    @classmethod
    def draw(cls, rng: np.random.Generator, channel: Channel) -> Self:
        """Rayleigh fading at a transmit power of 0 dBm."""
        antennas, elements, streams = channel.rx_antennas, channel.ris_elements, channel.tx_antennas
        cascade_gain, direct_gain = channel.gains(0.0)
        # H comes first, so that it is the same for every size of the RIS.
        direct = complex_normal(rng, (antennas, streams), np.complex64) * (direct_gain / antennas) ** 0.5
        incident = complex_normal(rng, (elements, streams), np.complex64) * (cascade_gain / streams) ** 0.5
        return cls(complex_normal(rng, (antennas, elements), np.complex64) / antennas**0.5, incident, direct)

    def amplified(self, amplitude: float) -> "Links":
        """The links with the transmit amplitude multiplied; F and H carry it."""
        return Links(self.reflected, amplitude * self.incident, amplitude * self.direct)

    def perturbed(self, error: "Links", weight: float) -> "Links":
        return Links(
            self.reflected + weight * error.reflected,
            self.incident + weight * error.incident,
            self.direct + weight * error.direct,
        )

    def energies(self) -> tuple[float, float, float]:
        """The squared Frobenius norms of G, F and H."""
        return energy(self.reflected), energy(self.incident), energy(self.direct)

    def combined(self, coefficients: np.ndarray) -> np.ndarray:
        """B = G diag(s) F + H, (..., M, K), for RIS coefficients (..., N)."""
        columns = apply(self.reflected, np.multiply(coefficients[..., None, :], self.incident.T, order="C"))
        columns += self.direct.T
        return columns.swapaxes(-1, -2)

    def propagate(self, symbols: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """(1) without noise, (Q, T, M), for Tx symbols (Q, T, K) and RIS coefficients (Q, N)."""
        at_ris = apply(self.incident, symbols)
        at_ris *= coefficients[:, None]
        signal = apply(self.reflected, at_ris)
        if self.direct.any():
            signal += apply(self.direct, symbols)
        return signal


class Observation(NamedTuple):
    """All that a receiver knows: `received` (Q, T, M), its idea of the `links`, and `pilots` (Q, N_P)."""

    received: np.ndarray
    links: Links
    pilots: np.ndarray


def apply(matrix: np.ndarray, vectors: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """`matrix` times each vector along the last axis, as one matrix product. `out` must be contiguous."""
    rows = vectors.reshape(-1, vectors.shape[-1])
    product = np.matmul(rows, matrix.T, out=None if out is None else out.reshape(len(rows), -1))
    return product.reshape(*vectors.shape[:-1], -1)
