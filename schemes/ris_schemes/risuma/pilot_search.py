"""Steps 1 and 2 of JDCE: find the strongest path in the residual signal.

The exhaustive searches score every pilot at every step. The screened ones keep exact scores for a
shortlist only. Every other pilot is nearly independent of the residual, so its score follows a known
distribution. A shortlisted pilot wins at once if it lies beyond the far tail of that distribution;
otherwise the exhaustive search decides.

A search holds the residual that JDCE updates in place, and is told which rows changed.
"""

from typing import NamedTuple

import numpy as np

from ris_schemes.risuma.pilot_model import FEW_ROWS, PilotModel, row_energies

# The energy of an absent path is exponential. Both levels are multiples of its mean.
_SHORTLIST_LEVEL = 12.0  # passed by chance by 6 atoms in a million
_UNSEEN_LEVEL = 40.0  # a path this strong stays under the shortlist's level 2 times in 100,000
_TAIL_SIGMAS = 5.5  # 2e-8 for each pilot
_UNSEEN_SIGMAS = 2.0  # luck granted to a pilot that also has the strongest unseen path
_RESCAN_BELOW = 0.7  # share of the residual's energy under which a new scan sees more than the last


class Path(NamedTuple):
    pilot: int
    direction: int  # at the RIS, or the base station's beam for a direct path
    direct: bool = False


class CascadeSearch:
    """A search for paths through the RIS. This base is for no RIS, and finds none."""

    def __init__(self, model: PilotModel, residual: np.ndarray, blocked: bool) -> None:
        self.model, self.residual, self.blocked = model, residual, blocked

    def changed(self, rows: slice) -> None:
        """Take note that these rows of the residual have new values."""

    def strongest(self, needed_energy: float) -> Path | None:
        """The detector's choice. May be None if no path at all has `needed_energy`."""
        return None


class EnergySearch(CascadeSearch):
    """(8), then (9)."""

    def strongest(self, needed_energy: float) -> Path | None:
        model, beams = self.model, self.model.beams
        if self.blocked and beams <= FEW_ROWS and beams < len(self.residual):
            energies = model.outside_pilot_energies(self.residual) + model.pilot_energies(
                self.residual[:beams]
            )
        else:
            energies = model.pilot_energies(self.residual)
        pilot = int(np.argmax(energies))
        return Path(pilot, model.strongest_direction(pilot, model.despread(self.residual, [pilot])[0]))


class CoherentSearch(CascadeSearch):
    """Our detector: the pilot and direction whose atom takes the most energy out of the residual."""

    def strongest(self, needed_energy: float) -> Path | None:
        return _peak(self.model.path_energies(self.residual))


def _peak(path_energies: np.ndarray) -> Path:
    return Path(*divmod(int(np.argmax(path_energies)), path_energies.shape[1]))


class _Shortlist:
    """The pilots on which a scan has shown a path, and their despread signals."""

    def __init__(self, model: PilotModel, rows: np.ndarray) -> None:
        self._model, self._rows = model, rows
        self.pilots = np.zeros(0, int)
        self.despread = model.despread(rows, self.pilots)
        self.scan()

    def scan(self) -> None:
        """Add to the list, and bound the energy of any path that is still not on it."""
        energies = self._model.path_energies(self._rows)
        floors = energies.mean(axis=0)
        shown = (energies > _SHORTLIST_LEVEL * floors).any(axis=1)
        shown[self.pilots] = False
        new = np.flatnonzero(shown)
        self.pilots = np.concatenate([self.pilots, new])
        self.despread = np.concatenate([self.despread, self._model.despread(self._rows, new)])
        self.unseen_energy = _UNSEEN_LEVEL * float(floors.max())
        self.current_scan: np.ndarray | None = energies
        self._scanned_energy = self._energy()

    def changed(self, rows: slice) -> None:
        if rows.start < len(self._rows):
            self.despread[:, rows] = self._model.despread(self._rows[rows], self.pilots)
        if rows.start < self._model.beams:
            self.current_scan = None

    def path_energies(self) -> np.ndarray:
        return self._model.path_energies_of(self.pilots, self.despread)

    def share_left(self) -> float:
        """The energy on the RIS's beams, over what it was at the last scan."""
        return self._energy() / self._scanned_energy if self._scanned_energy else 1.0

    def _energy(self) -> float:
        return float(row_energies(self._rows[: self._model.beams]).sum())


class ScreenedEnergySearch(EnergySearch):
    def __init__(self, model: PilotModel, residual: np.ndarray, blocked: bool) -> None:
        super().__init__(model, residual, blocked)
        self._shortlist = _Shortlist(model, residual)
        self._row_overlaps = residual.conj() @ residual.T

    def changed(self, rows: slice) -> None:
        self._shortlist.changed(rows)
        overlaps = self.residual[rows].conj() @ self.residual.T
        self._row_overlaps[:, rows], self._row_overlaps[rows] = overlaps.conj().T, overlaps

    def strongest(self, needed_energy: float) -> Path | None:
        shortlist = self._shortlist
        peak, unseen = shortlist.path_energies().max(initial=0.0), shortlist.unseen_energy
        if max(peak, unseen) < needed_energy:
            return None
        safe_against = -np.inf
        if len(shortlist.pilots):
            energies = row_energies(shortlist.despread.reshape(len(shortlist.pilots), -1))
            best = int(np.argmax(energies))
            safe_against = self._strongest_harmless_path(float(energies[best]))
            if safe_against > unseen:
                pilot = int(shortlist.pilots[best])
                return Path(pilot, self.model.strongest_direction(pilot, shortlist.despread[best]))
        share = shortlist.share_left()
        if share < _RESCAN_BELOW and (peak < unseen or safe_against > share * unseen):
            shortlist.scan()
            return self.strongest(needed_energy)
        return super().strongest(needed_energy)

    def _strongest_harmless_path(self, score: float) -> float:
        """The energy that a path off the shortlist needs to beat `score` in (8); -inf if none is needed.

        (8) is a quadratic form in the pilot, so its mean and variance over random pilots follow from the
        residual, and its skewness is at most that for a residual of rank one. A path raises its own
        pilot's score by its energy times (pilot length + elements).
        """
        elements, length = self.model.books.pilot_phases.shape
        parts = self.residual.view(np.float32)
        per_symbol = np.einsum("ij,ij->j", parts, parts).astype(float)
        per_symbol = per_symbol[::2] + per_symbol[1::2]
        energy, diagonal = per_symbol.sum(), per_symbol @ per_symbol
        overlaps = self._row_overlaps.astype(complex)
        off_diagonal = np.vdot(overlaps, overlaps).real - diagonal
        variance = elements * off_diagonal + elements**2 * (diagonal - energy**2 / length)
        lead, deviation = score - elements * energy, max(variance, 0.0) ** 0.5
        if lead <= deviation * (_TAIL_SIGMAS + (_TAIL_SIGMAS**2 - 1) / (3 * elements**0.5)):
            return -np.inf
        return (lead - _UNSEEN_SIGMAS * deviation) / (length + elements)


class ScreenedCoherentSearch(CascadeSearch):
    def __init__(self, model: PilotModel, residual: np.ndarray, blocked: bool) -> None:
        super().__init__(model, residual, blocked)
        self._shortlist = _Shortlist(model, residual[: model.beams])

    def changed(self, rows: slice) -> None:
        self._shortlist.changed(rows)

    def strongest(self, needed_energy: float) -> Path | None:
        shortlist = self._shortlist
        if shortlist.current_scan is not None:
            return _peak(shortlist.current_scan)
        energies = shortlist.path_energies()
        if energies.max(initial=0.0) > shortlist.unseen_energy:
            best = _peak(energies)
            return Path(int(shortlist.pilots[best.pilot]), best.direction)
        if shortlist.unseen_energy < needed_energy:
            return None
        shortlist.scan()
        return self.strongest(needed_energy)


class DirectSearch:
    """(63) and (65) for direct paths, or the largest single path if `coherent`. Always exhaustive."""

    def __init__(self, model: PilotModel, residual: np.ndarray, coherent: bool) -> None:
        self._pilots, self._residual, self._coherent = model.books.conjugate_pilots, residual, coherent
        self._energies = np.empty((len(residual), len(self._pilots)), np.float32)
        self.changed(slice(0, len(residual)))

    def changed(self, rows: slice) -> None:
        changed = self._residual[rows]
        if len(changed) <= FEW_ROWS:  # a matrix product would spend its time packing the codebook
            matched = np.array([self._pilots @ row for row in changed])
        else:
            matched = changed @ self._pilots.T
        self._energies[rows] = np.abs(matched) ** 2 / changed.shape[1]

    def strongest(self) -> tuple[Path, float]:
        """The path and its energy."""
        pilot = int(np.argmax(self._energies.max(axis=0) if self._coherent else self._energies.sum(axis=0)))
        beam = int(np.argmax(self._energies[:, pilot]))
        return Path(pilot, beam, direct=True), float(self._energies[beam, pilot])
