"""The quadratic forms w^H G_i w of (31) and (68), without ever forming G_i.

w holds `settings` RIS vectors (1 under C0, one per chip under C1), element by element, then a 1 if there
are direct links. User i's signature (28) depends on w only through a few numbers L_i w: G diag(h_i)
times each RIS vector, beam by beam, and that last entry. So G_i = L_i^H core_i L_i with a small core.
"""

import math
from typing import NamedTuple

import numpy as np

from ris_phy.jit import kernel
from ris_schemes.risuma.small_matrices import adjoint, mmse_errors, multiply, unit


class Forms(NamedTuple):
    """What does not depend on w."""

    cascades: np.ndarray  # G diag(h_i), stacked: (users * beams, elements)
    cascades_adjoint: np.ndarray
    direct: np.ndarray  # d_i on the RIS's beams, (users, beams)
    direct_overlaps: np.ndarray  # d_i^H d_j on the other beams, (users, users)
    chip_overlaps: np.ndarray  # b_i^H b_j over the chips of each RIS setting, (users, users, settings)
    gain_cores: np.ndarray  # the cores of E_i^H E_i, (users, size, size)


@kernel(fastmath={"contract"})
def build_forms(
    ris_bs: np.ndarray, user_ris: np.ndarray, direct: np.ndarray, preambles: np.ndarray, settings: int
) -> Forms:
    """From the arrays of `Links` and those users' preambles (users, chips)."""
    (beams, elements), (users, antennas) = ris_bs.shape, direct.shape
    size = beams * settings + min(antennas, 1)
    cascades = np.empty((users * beams, elements), np.complex128)
    inside, outside = np.zeros((users, beams), np.complex128), np.zeros((users, users), np.complex128)
    overlaps = np.zeros((users, users, settings), np.complex128)
    cores = np.zeros((users, size, size), np.complex128)
    for user in range(users):
        for other in range(users):
            for chip in range(preambles.shape[1]):
                overlap = preambles[user, chip].conjugate() * preambles[other, chip]
                overlaps[user, other, min(chip, settings - 1)] += overlap
            for beam in range(beams, antennas):
                outside[user, other] += direct[user, beam].conjugate() * direct[other, beam]
        for beam in range(beams):
            for element in range(elements):
                cascades[user * beams + beam, element] = ris_bs[beam, element] * user_ris[user, element]
            for setting in range(settings):
                at, chip_energy = beam * settings + setting, overlaps[user, user, setting]
                cores[user, at, at] = chip_energy
                if antennas:
                    inside[user, beam] = direct[user, beam]
                    cores[user, at, -1] = chip_energy * direct[user, beam]
                    cores[user, -1, at] = cores[user, at, -1].conjugate()
        for beam in range(antennas):
            cores[user, -1, -1] += preambles.shape[1] * direct[user, beam] * direct[user, beam].conjugate()
    return Forms(cascades, adjoint(cascades), inside, outside, overlaps, cores)


@kernel
def project(forms: Forms, columns: np.ndarray) -> np.ndarray:
    """L_i w for each column w; shape (users, size, columns)."""
    (users, size, _), count = forms.gain_cores.shape, columns.shape[1]
    elements, settings = forms.cascades.shape[1], forms.chip_overlaps.shape[2]
    local = np.empty((len(forms.cascades), settings * count), np.complex128)
    multiply(forms.cascades, columns[: elements * settings].reshape(elements, settings * count), local)
    if len(columns) == elements * settings:
        return local.reshape(users, size, count)
    reflected = local.reshape(users, size - 1, count)
    extended = np.empty((users, size, count), np.complex128)
    for user in range(users):
        for at in range(size):
            for column in range(count):
                extended[user, at, column] = (
                    reflected[user, at, column] if at < size - 1 else columns[-1, column]
                )
    return extended


@kernel
def gather(forms: Forms, local: np.ndarray) -> np.ndarray:
    """The sum of L_i^H local_i over the users: the adjoint of `project`."""
    (users, size, count), (elements, stacked) = local.shape, forms.cascades_adjoint.shape
    settings = forms.chip_overlaps.shape[2]
    reflected_size = stacked // users * settings
    columns = np.empty((elements * settings + size - reflected_size, count), np.complex128)
    reflected = local
    if size > reflected_size:
        reflected = np.empty((users, reflected_size, count), np.complex128)
        for column in range(count):
            columns[-1, column] = 0
            for user in range(users):
                columns[-1, column] += local[user, -1, column]
                for at in range(reflected_size):
                    reflected[user, at, column] = local[user, at, column]
    out = columns[: elements * settings].reshape(elements, settings * count)
    multiply(forms.cascades_adjoint, reflected.reshape(stacked, settings * count), out)
    return columns


@kernel(fastmath={"contract"})
def evaluate(cores: np.ndarray, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """w^H G_i w, (users, columns), and core_i L_i w, from `local` = L_i w."""
    users, size, count = local.shape
    values, weighted = np.zeros((users, count)), np.empty((users, size, count), np.complex128)
    for user in range(users):
        multiply(cores[user], local[user], weighted[user])
        for at in range(size):
            for column in range(count):
                left, right = local[user, at, column], weighted[user, at, column]
                values[user, column] += left.real * right.real + left.imag * right.imag
    return values, weighted


@kernel(fastmath={"contract"})
def mmse_cores(forms: Forms, local: np.ndarray) -> np.ndarray:
    """The cores of (32) and (69), from `local` = L_i w of one w. Uses R^-1 = I - T Sigma T^H."""
    (users, size, _), beams, settings = local.shape, forms.direct.shape[1], forms.chip_overlaps.shape[2]
    gram = np.empty((users, users), np.complex128)
    couplings = np.empty((users, size, users), np.complex128)
    for user in range(users):
        for other in range(users):
            reflected = direct = 0j
            for setting in range(settings):
                overlap = forms.chip_overlaps[user, other, setting]
                direct += overlap * forms.direct_overlaps[user, other]
                for beam in range(beams):
                    at = beam * settings + setting
                    coupling = overlap * (local[other, at, 0] + forms.direct[other, beam])
                    couplings[user, at, other] = coupling
                    reflected += local[user, at, 0].conjugate() * coupling
                    direct += forms.direct[user, beam].conjugate() * coupling
            gram[user, other] = reflected + direct
            if size > beams * settings:
                couplings[user, -1, other] = direct
    filtered, cores = np.empty_like(couplings), np.empty_like(forms.gain_cores)
    multiply(couplings.reshape(users * size, users), mmse_errors(gram), filtered.reshape(users * size, users))
    for user in range(users):
        multiply(filtered[user], adjoint(couplings[user]), cores[user])
        for row in range(size):
            for column in range(size):
                cores[user, row, column] = forms.gain_cores[user, row, column] - cores[user, row, column]
    return cores


@kernel
def to_phases(columns: np.ndarray, direct: bool) -> None:
    """Keep only the phases of each column, in place; with direct links, relative to its last entry."""
    for row in range(len(columns)):
        for column in range(columns.shape[1]):
            turn = unit(columns[-1, column]).conjugate() if direct else 1 + 0j
            columns[row, column] = unit(columns[row, column]) * turn


@kernel
def predicted_errors(gains: np.ndarray, code_rate: float, code_length: int) -> np.ndarray:
    """(33a): F of (27), summed over the users, for each column of MMSE `gains` (users, columns).

    With G_i frozen a gain can leave (0, 1), where F is undefined, so it is clipped.
    """
    errors = np.zeros(gains.shape[1])
    for user in range(len(gains)):
        for column in range(len(errors)):
            gain = min(max(gains[user, column], 1e-12), 1 - 1e-9)
            margin_nats = -0.5 * math.log1p(-gain) - code_rate * math.log(2.0)
            errors[column] += 0.5 * math.erfc(margin_nats * math.sqrt(code_length / (gain * (2 - gain))))
    return errors
