"""Step 5 of Algorithm 1: a fresh LMMSE estimate that treats the whole packet as pilots."""

from typing import NamedTuple

import numpy as np

from ris_phy.hermitian import HermitianSystem
from ris_schemes.idd.estimation import Estimate, Prior, adjoint, split_halves
from ris_schemes.idd.packet import Packet
from ris_schemes.idd.toeplitz import add_block_forms, fill_gram, forms_by_slot


class Observation(NamedTuple):
    """All that a receiver has: the signals in the `pilots` (B, M, Np) and `data` (B, M, D) slots,
    the `phases` (B, Q) that it chose, and the channels' variances."""

    pilots: np.ndarray
    data: np.ndarray
    phases: np.ndarray
    prior: Prior

    def select(self, trials: np.ndarray) -> "Observation":
        prior = Prior(self.prior.direct[trials], self.prior.cascaded[trials])
        return Observation(self.pilots[trials], self.data[trials], self.phases[trials], prior)


class Refined(NamedTuple):
    """New estimates of H and Z, and what the detector needs to know of their errors.

    `slot_error` (B, D) is the error power per antenna in each data slot. For leave-one-out detection,
    `covariance` (B, K, K, D) is the error covariance of a row of that slot's channel, and `slot_noise`
    (B, D) the noise variance that the estimate assumed.
    """

    direct: np.ndarray
    cascaded: np.ndarray
    slot_error: np.ndarray
    covariance: np.ndarray | None
    slot_noise: np.ndarray


class Refiner:
    """Solves (23) for Z given symbol estimates; with `joint`, for H too, as K more unknown columns."""

    def __init__(self, packet: Packet, antennas: int, *, joint: bool, leave_one_out: bool) -> None:
        self._packet, self._joint, self._leave_one_out = packet, joint, leave_one_out
        users, elements = packet.users, packet.elements
        self._unknowns = users * elements
        self._system = HermitianSystem(self._unknowns + joint * users, antennas)
        self._lags = np.arange(elements - 1, -elements, -1)
        symbols = packet.pilot_half.symbols
        turns = np.outer(np.arange(symbols.shape[1]), self._lags) % packet.pilot_period / packet.pilot_period
        self._pilot_lags = 2 * (symbols[:, None] * symbols.conj()) @ np.exp(-2j * np.pi * turns)
        self._pilot_gram = 2 * symbols @ adjoint(symbols)
        self._pilot_regressors = packet.pilot_half.regressors

    def refine(self, seen: Observation, first: Estimate, symbols: np.ndarray) -> Refined:
        """`symbols` (B, K, D) are decisions or soft symbols; `first` supplies H unless it is refined too."""
        packet, unknowns, prior, phases = self._packet, self._unknowns, seen.prior, seen.phases
        trials, antennas, users = first.direct.shape
        doubt = np.maximum(1 - (symbols.real**2 + symbols.imag**2), 0)
        slot_noise = 1 + ((prior.direct + prior.cascaded.sum(-1))[:, None] @ doubt)[:, 0]
        weighted = symbols * (1 / slot_noise)[:, None]

        spectra, steady = self._correlate(weighted, symbols)
        lags = np.ascontiguousarray(spectra[..., self._lags] + self._pilot_lags)
        right_sides = self._right_sides(seen, None if self._joint else first.direct, symbols, weighted)
        precision = 1 / prior.cascaded
        if self._joint:
            border = self._direct_columns(spectra, steady, seen)
            direct_rows = np.empty((trials, users, unknowns + users), np.complex128)

        system, size = self._system, right_sides.shape[1]
        solutions = np.empty((trials, antennas, size), np.complex128)
        forms = np.zeros((trials, users, users, 2 * packet.elements), np.complex128)
        for trial in range(trials):
            fill_gram(system.matrix, lags[trial], steady[trial], phases[trial], precision[trial])
            if self._joint:
                system.matrix[:size, unknowns:size] = border[trial]
            system.right_side[...] = right_sides[trial]
            error, solutions[trial] = system.solve()
            add_block_forms(error, phases[trial], forms[trial], self._leave_one_out)
            if self._joint:
                direct_rows[trial] = error[unknowns:size, :size]

        direct, direct_error = first.direct, first.direct_error
        if self._joint:
            direct, direct_error = solutions[..., unknowns:], np.einsum("bkk->b", direct_rows[..., unknowns:])
        cascaded_error = forms_by_slot(np.einsum("bkkl->bl", forms), packet.parity_slots, packet.data_slots)
        covariance = None
        if self._leave_one_out:
            covariance = forms_by_slot(forms, packet.parity_slots, packet.data_slots)
            if self._joint:
                covariance += self._direct_covariance(direct_rows, phases)
        cascaded = solutions[..., :unknowns].reshape(*direct.shape, -1)
        return Refined(
            direct, cascaded, (direct_error[:, None] + cascaded_error).real, covariance, slot_noise
        )

    def _correlate(self, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """left conj(right) for each pair of rows: its DFT over the parity slots and its sum elsewhere."""
        start, right = self._packet.parity_slots, right.conj()
        products = left[:, :, None, :start] * right[:, None, :, :start]
        return np.fft.fft(products, out=products), left[..., start:] @ right[..., start:].swapaxes(1, 2)

    def _against_reflections(self, spectra: np.ndarray, steady: np.ndarray, phases: np.ndarray) -> np.ndarray:
        """Lambda right^H over the data slots, (B, K Q, rows of right), from the output of `_correlate`."""
        sums = spectra[..., : self._packet.elements] + steady[..., None] * phases[:, None, None]
        return sums.swapaxes(2, 3).reshape(len(sums), self._unknowns, -1)

    def _right_sides(
        self, seen: Observation, direct: np.ndarray | None, symbols: np.ndarray, weighted: np.ndarray
    ) -> np.ndarray:
        """Lambda S^-1 Y^H, (B, unknowns, M), after removing the direct link if it is given."""
        data = seen.data if direct is None else seen.data - direct @ symbols
        spectra, steady = self._correlate(weighted, data)
        direct_part, reflected_part = split_halves(seen.pilots)
        cascaded = self._against_reflections(spectra, steady, seen.phases)
        cascaded += self._pilot_regressors @ adjoint(2 * reflected_part)
        if direct is not None:
            return cascaded
        pilots = self._packet.pilot_half.symbols @ adjoint(2 * direct_part)
        return np.concatenate([cascaded, spectra[..., 0] + steady + pilots], 1)

    def _direct_columns(self, spectra: np.ndarray, steady: np.ndarray, seen: Observation) -> np.ndarray:
        """The last K columns of the joint system. The two pilot halves cancel between H and Z."""
        precision = np.eye(self._packet.users) / seen.prior.direct[:, None]
        corner = spectra[..., 0] + steady + self._pilot_gram + precision
        return np.concatenate([self._against_reflections(spectra, steady, seen.phases), corner], 1)

    def _direct_covariance(self, direct_rows: np.ndarray, phases: np.ndarray) -> np.ndarray:
        """What H's error, and its correlation with that of Z, add to each slot's covariance."""
        corner = direct_rows[..., self._unknowns :]
        mixed = direct_rows[..., : self._unknowns].reshape(*corner.shape, -1)
        half = self._packet.slot_channels(corner / 2, mixed, phases)
        return half + half.conj().swapaxes(1, 2)
