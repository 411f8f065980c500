"""The statistics of pilot detection, for one G. An atom is G diag(A) W_p diag(p_k), as in (10)."""

from functools import cached_property

import numpy as np

from ris_schemes.risuma.codebooks import Codebooks

FEW_ROWS = 3
"""Up to this many rows, one product per row is cheaper than the quadratic form of (8)."""


def row_energies(values: np.ndarray) -> np.ndarray:
    """Squared norms along the last axis of a contiguous complex64 array."""
    parts = values.view(np.float32)
    return np.einsum("...i,...i->...", parts, parts)


class PilotModel:
    """What the base station knows about the pilot phase of a frame. Signals are (antennas, pilot_length)."""

    def __init__(self, books: Codebooks, ris_bs: np.ndarray) -> None:
        self.books, self.ris_bs = books, ris_bs
        self.beams = len(ris_bs)
        self._ris_bs = ris_bs.astype(np.complex64)
        self._conjugate_ris_bs = self._ris_bs.conj()
        self._element_overlaps = self._conjugate_ris_bs.T @ self._ris_bs
        self._last_outside = (np.zeros(0), np.zeros(0))

    @cached_property
    def atom_dimensions(self) -> float:
        """How many dimensions the atoms fill, in effect: the pilot length times the effective rank of G."""
        modes = self.ris_bs @ self.ris_bs.conj().T
        return self.books.pilot_phases.shape[1] * float(np.trace(modes).real / np.linalg.norm(modes)) ** 2

    @cached_property
    def atom_energies(self) -> np.ndarray:
        """||F||^2 of (9), (pilots, directions)."""
        grid, phases = self.books.grid, self.books.pilot_phases
        per_symbol = sum(np.abs((grid * row) @ phases) ** 2 for row in self._ris_bs)
        return np.maximum(self.books.pilot_powers @ np.transpose(per_symbol), np.float32(1e-20))

    def atom(self, pilot: int, direction: int) -> np.ndarray:
        """The atom's rows on the RIS's beams, (beams, pilot_length)."""
        books = self.books
        return ((self._ris_bs * books.grid[direction]) @ books.pilot_phases) * books.conjugate_pilots[
            pilot
        ].conj()

    def pilot_energies(self, rows: np.ndarray) -> np.ndarray:
        """The numerator of (8) for every pilot, summed over `rows` of a signal."""
        pilots = self.books.conjugate_pilots
        if len(rows) <= FEW_ROWS:
            spread = rows.T[:, :, None] * self.books.pilot_phases_adjoint[:, None]
            return row_energies(pilots @ spread.reshape(len(spread), -1))
        from scipy.linalg.blas import cherk, ctrmm  # slow to import, and known channels never need it

        form = cherk(1.0, rows.T).astype(np.complex64, copy=False)
        form *= self.books.phase_overlaps
        halves = ctrmm(1.0, form, pilots.T, trans_a=1).T
        return 2 * np.einsum("ij,ij->i", halves.view(np.float32), pilots.view(np.float32))

    def outside_pilot_energies(self, signal: np.ndarray) -> np.ndarray:
        """`pilot_energies` of the rows beyond the RIS's beams.

        With blocked links these rows hold only noise, the same at every step and power: the result is kept.
        """
        rows = signal[self.beams :]
        if not np.array_equal(rows, self._last_outside[0]):
            self._last_outside = (rows.copy(), self.pilot_energies(rows))
        return self._last_outside[1]

    def despread(self, rows: np.ndarray, pilots: np.ndarray | list[int]) -> np.ndarray:
        """Y diag(p_k)^H W_p^H for some pilots, (pilots, rows, elements)."""
        matched = self.books.conjugate_pilots[pilots][:, None] * rows
        flat = matched.reshape(-1, rows.shape[1]) @ self.books.pilot_phases_adjoint
        return flat.reshape(len(pilots), len(rows), flat.shape[1])

    def strongest_direction(self, pilot: int, despread: np.ndarray) -> int:
        """(9), from the pilot's despread signal (antennas, elements)."""
        form = (despread.T @ despread.conj()) * self._element_overlaps
        energies = np.einsum("an,na->a", self.books.grid @ form.T, self.books.grid_adjoint).real
        return int(np.argmax(energies / self.atom_energies[pilot]))

    def path_energies(self, signal: np.ndarray) -> np.ndarray:
        """|u^H y|^2 / ||u||^2 for every atom u, (pilots, directions)."""
        books = self.books
        combined = (signal[: self.beams].T @ self._conjugate_ris_bs) * books.pilot_phases_adjoint
        return np.abs(books.conjugate_pilots @ (combined @ books.grid_adjoint)) ** 2 / self.atom_energies

    def path_energies_of(self, pilots: np.ndarray, despread: np.ndarray) -> np.ndarray:
        """Some rows of `path_energies`, from those pilots' despread signals."""
        combined = (despread[:, : self.beams] * self._conjugate_ris_bs).sum(axis=1)
        return np.abs(combined @ self.books.grid_adjoint) ** 2 / self.atom_energies[pilots]
