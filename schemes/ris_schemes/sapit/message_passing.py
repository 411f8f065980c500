"""The paper's Algorithm 1, in a form that never divides by a variance that can vanish.

The RIS receives c = F x and reflects u = s c. Each iteration looks at u from the receiver's side
(mean d, variance tau_d) and at c from the transmitter's side (mean p, variance tau_p).
"""

from collections.abc import Iterator

import numpy as np

from ris_phy.jit import kernel
from ris_schemes.sapit.links import Observation, apply
from ris_schemes.sapit.streams import Denoiser, Estimates

# Our guard: sampling noise must not take the precision of step 4 below this share of the pilots' part.
PILOT_PRECISION_FLOOR = 0.1


def message_passing(
    observation: Observation, tx: Denoiser | np.ndarray, ris: Denoiser | None, printed_schedule: bool = False
) -> Iterator[Estimates]:
    """Yield the estimates of one iteration after another.

    For the oracle bounds, `tx` is the symbols X themselves, or `ris` is None and every element a pilot.
    """
    links, (sub_blocks, slots, antennas) = observation.links, observation.received.shape
    (elements, streams), pilots = links.incident.shape, observation.pilots.shape[1]
    g2, f2, h2 = links.energies()
    residual = _Residual(observation)
    u, incident_adjoint = residual.inputs, links.incident.conj().T
    p, z = np.zeros((2, sub_blocks, slots, elements), np.complex64)
    surface = _Surface(observation.pilots, slots, elements, ris, printed_schedule)

    x, x_variance = np.zeros((sub_blocks, slots, streams), np.complex64), 1.0
    if isinstance(tx, np.ndarray):
        x, x_variance = tx, 0.0
        apply(links.incident, x, out=p)
        if h2:
            residual.update(x, onsager=0.0)
    noise = 1 + (g2 * f2 / elements + h2 * x_variance) / antennas

    while True:
        tau_d, tau_p = noise * elements / g2, x_variance * f2 / elements
        total = tau_d + tau_p
        _look(u, residual.filtered, p, z, np.float32(elements / g2), np.float32(tau_p))  # steps 1, 2
        estimates = surface.update(u, p, total)  # steps 9, 10
        p_spread, d_spread = _combine(u, p, z, surface.mean, surface.variance, tau_d, tau_p)  # steps 3, 4
        u_variance = tau_p * tau_d / total + (tau_d / total) ** 2 * p_spread

        if isinstance(tx, Denoiser):  # steps 5 to 8
            precision = max(1 - d_spread / total, PILOT_PRECISION_FLOOR * pilots / elements) / total
            rho = (precision * f2 + h2 / noise) / streams
            h = apply(incident_adjoint, z) + rho * x
            if h2:
                h += residual.filtered[..., elements:] / noise
            x, variances = tx.denoise(h, rho)
            x_variance = float(variances.mean())
            estimates["tx"] = tx.estimate
        yield estimates

        tau_b = (g2 * u_variance + h2 * x_variance) / antennas  # step 11
        residual.update(x, onsager=tau_b / noise)
        noise = 1 + tau_b
        if isinstance(tx, Denoiser):
            apply(links.incident, x, out=p)


class _Residual:
    """`filtered` is A^H (y - b) for A = [G H], or A = G without a direct link; `inputs` is [u x].

    Only this projection of the residual is ever used, so one product with A^H A replaces the
    two with A and A^H, unless A is so wide that this would cost more.
    """

    def __init__(self, observation: Observation) -> None:
        links = observation.links
        self._direct = bool(links.direct.any())
        joint = np.hstack([links.reflected, links.direct]) if self._direct else links.reflected
        adjoint, (antennas, width) = joint.conj().T, joint.shape
        self._factors = (np.matmul(adjoint, joint),) if width <= 2 * antennas else (joint, adjoint)
        self._target = apply(adjoint, observation.received)
        self.filtered = self._target.copy()
        self.inputs, self._explained = np.zeros((2, *self._target.shape), np.complex64)

    def update(self, x: np.ndarray, onsager: float) -> None:
        """(35a), with the means of u that `inputs` holds."""
        if self._direct:
            self.inputs[..., -x.shape[-1] :] = x
        vectors = self.inputs if len(self._factors) == 1 else apply(self._factors[0], self.inputs)
        apply(self._factors[-1], vectors, out=self._explained)
        _renew(_parts(self.filtered), _parts(self._target), _parts(self._explained), np.float32(onsager))


def _parts(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1).view(np.float32)


class _Surface:
    """The `mean` and `variance` of s that steps 3 and 4 use: (Q, 1, N), or (Q, T, N) as printed."""

    def __init__(
        self, pilots: np.ndarray, slots: int, elements: int, ris: Denoiser | None, printed_schedule: bool
    ) -> None:
        sub_blocks, self._pilots = pilots.shape
        shape = (sub_blocks, slots if printed_schedule else 1, elements)
        self.mean, self.variance = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)
        self.mean[..., : self._pilots] = pilots[:, None]
        self._ris, self._printed_schedule = ris, printed_schedule
        self._evidence = np.empty((sub_blocks, elements - self._pilots), np.complex64)
        self._other_slots = np.zeros((sub_blocks, shape[1], 1), np.complex64)

    def update(self, d: np.ndarray, p: np.ndarray, total_variance: float) -> Estimates:
        if self._ris is None:
            return {}
        data = slice(self._pilots, p.shape[-1])
        # RIS symbols have unit modulus, so a message's rho has no effect and is given as 0.
        if self._printed_schedule:
            terms = p[..., data].conj() * d[..., data] / total_variance
            for slot in range(terms.shape[1]):
                belief = self._ris.posterior(terms[:, slot] + self._other_slots[:, slot], 0.0)
                self.mean[:, slot, data], self.variance[:, slot, data] = belief
            self._other_slots = terms.sum(axis=1, keepdims=True) - terms
            self._ris.denoise(terms.sum(axis=1), 0.0)
        else:
            _correlate(d, p, np.float32(1 / total_variance), self._evidence)
            self.mean[:, 0, data], self.variance[:, 0, data] = self._ris.denoise(self._evidence, 0.0)
        return {"ris": self._ris.estimate}


@kernel(fastmath=True)
def _renew(filtered: np.ndarray, target: np.ndarray, explained: np.ndarray, onsager: np.float32) -> None:
    for i in range(len(filtered)):
        filtered[i] = target[i] - explained[i] + onsager * filtered[i]


@kernel(fastmath=True)
def _look(
    u: np.ndarray, filtered: np.ndarray, p: np.ndarray, z: np.ndarray, gain: np.float32, tau_p: np.float32
) -> None:
    """In place: the means of u become d (15), and F x becomes p (34)."""
    sub_blocks, slots, elements = p.shape
    for q in range(sub_blocks):
        for t in range(slots):
            for n in range(elements):
                u[q, t, n] += gain * filtered[q, t, n]
            for n in range(elements):
                p[q, t, n] -= tau_p * z[q, t, n]


@kernel(fastmath=True)
def _correlate(d: np.ndarray, p: np.ndarray, scale: np.float32, evidence: np.ndarray) -> None:
    """evidence = scale sum_t conj(p) d on the data elements, which are the last ones (22)."""
    sub_blocks, slots, elements = p.shape
    first = elements - evidence.shape[1]
    for q in range(sub_blocks):
        sums = evidence[q]
        sums[:] = 0
        for t in range(slots):
            d_row, p_row = d[q, t, first:], p[q, t, first:]
            for n in range(len(sums)):
                sums[n] += scale * p_row[n].conjugate() * d_row[n]


@kernel(fastmath=True)
def _combine(
    u: np.ndarray, p: np.ndarray, z: np.ndarray, s: np.ndarray, v: np.ndarray, tau_d: float, tau_p: float
) -> tuple[float, float]:
    """In place: d becomes the mean of u, and z the mean of c minus p, over tau_p (27).

    Returns the averages of |p|^2 v and |d|^2 v, which the variances of u and c need.
    """
    sub_blocks, slots, elements = p.shape
    total = tau_d + tau_p
    p_weight, d_weight, scale = np.float32(tau_d / total), np.float32(tau_p / total), np.float32(1 / total)
    p_spread = d_spread = 0.0
    for q in range(sub_blocks):
        for t in range(slots):
            s_row, v_row = s[q, t % s.shape[1]], v[q, t % s.shape[1]]
            p_sum = d_sum = np.float32(0)
            for n in range(elements):
                d_n, p_n, s_n = u[q, t, n], p[q, t, n], s_row[n]
                u[q, t, n] = p_weight * p_n * s_n + d_weight * d_n
                z[q, t, n] = scale * (d_n * s_n.conjugate() - p_n)
                p_sum += (p_n.real * p_n.real + p_n.imag * p_n.imag) * v_row[n]
                d_sum += (d_n.real * d_n.real + d_n.imag * d_n.imag) * v_row[n]
            p_spread += float(p_sum)
            d_spread += float(d_sum)
    return p_spread / p.size, d_spread / p.size
