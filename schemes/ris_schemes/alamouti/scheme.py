"""The `alamouti` scheme."""

import math

import numpy as np

from ris_phy.fading import complex_normal
from ris_phy.indoor import direct_path_gain, element_path_gain
from ris_phy.modem import psk
from ris_phy.units import db_to_power, power_to_db
from ris_schemes.alamouti import importance, theory
from ris_schemes.alamouti.link import count_errors
from ris_schemes.alamouti.parameters import Channel, Settings
from ris_sweep import Exact, Metric, Rate, Scheme

_CHUNK_TRIALS = 4000  # their draws stay in the processor's cache


class Alamouti(Scheme[Settings, Channel]):
    """Alamouti's code sent by the two halves of an RIS, with its classical and blind baselines.

    A trial is one channel, two PSK symbols and two slots.
    """

    name = "alamouti"
    power_parameter = "snr_db"

    def check(self) -> None:
        order, elements = self.settings.modulation_order, self.channel.ris_elements
        if order.bit_count() != 1:
            raise ValueError(f"scheme.modulation_order={order}: give a power of two, such as 2, 4 or 8")
        if self.settings.variant == "ris_alamouti" and elements % 2:
            raise ValueError(
                f"channel.ris_elements={elements} is odd, but ris_alamouti splits the RIS into equal halves: "
                f"give an even number, such as {elements + 1}"
            )

    def metrics(self) -> dict[str, Metric]:
        return {
            "ber": Rate("BER", opportunities=2 * psk(self.settings.modulation_order).bits_per_symbol),
            "ser": Rate("SER", opportunities=2),
            "ber_theory": Exact("BER, closed form", log_axis=True, theory_of="ber"),
            "ser_theory": Exact("SER, closed form", log_axis=True, theory_of="ser"),
            "excess_path_loss_db": Exact("Excess loss of one RIS path", unit="dB"),
        }

    def notes(self) -> list[str]:
        notes = []
        if self.settings.variant == "classical_alamouti" and self.settings.classical_power == "split":
            notes.append("Assumed: classical Alamouti splits Es over its two antennas.")
        if self.weighted():
            notes.append("Ours: importance sampling of the fading and the noise.")
        return notes

    def batch_trials(self) -> int:
        return 100_000 if self.weighted() else 500_000

    def weighted(self) -> bool:
        return self.settings.sampling == "importance"

    def exact(self) -> dict[str, float]:
        branches, gain = self._branches_and_gain()
        link = (self.settings.modulation_order, branches, gain * db_to_power(self.channel.snr_db))
        direct, element = self._path_gains()
        return {
            "ber_theory": theory.bit_error_rate(*link),
            "ser_theory": theory.symbol_error_rate(*link),
            "excess_path_loss_db": power_to_db(direct / element),
        }

    def simulate_curve(
        self, rng: np.random.Generator, trials: int, powers: np.ndarray
    ) -> dict[str, np.ndarray]:
        order, (branches, gain) = self.settings.modulation_order, self._branches_and_gain()
        branch_snr = np.array([gain * db_to_power(float(power)) for power in powers])
        errors = np.zeros((2, len(powers), trials), np.uint8)
        results = {"ber": errors[0], "ser": errors[1]}
        if self.weighted():
            cuts = importance.fading_cut(branch_snr, order)
            branch_snr /= cuts * importance.NOISE_BOOST
            results["weight"] = np.empty((len(powers), trials))
        amplitudes = np.sqrt(branch_snr)
        rising = np.argsort(amplitudes).astype(np.uint64)
        for start in range(0, trials, _CHUNK_TRIALS):
            size = min(_CHUNK_TRIALS, trials - start)
            # The sum over each half of the RIS is itself Gaussian, so the cost does not grow with N.
            fading, noise = complex_normal(rng, (2, size, 2))
            if branches == 1:
                fading = (fading[:, :1] + fading[:, 1:]) * math.sqrt(0.5)
            labels = rng.bit_generator.random_raw((size, 2)).astype(np.uint16) & (order - 1)
            count_errors(fading, noise, labels, psk(order).points, amplitudes, rising, errors, start)
            if self.weighted():
                results["weight"][:, start : start + size] = importance.likelihood_ratios(fading, noise, cuts)
        return results

    def _path_gains(self) -> tuple[float, float]:
        """Of the direct path, and of the path by way of one element."""
        link = self.channel
        return (
            direct_path_gain(link.direct_distance_m, link.reference_loss_db, link.wall_loss_db),
            element_path_gain(
                link.carrier_frequency_ghz, link.source_ris_distance_m, link.ris_destination_distance_m
            ),
        )

    def _branches_and_gain(self) -> tuple[int, float]:
        """The number of fading branches, and the mean SNR of each over Es/N0."""
        direct, element = self._path_gains()
        if self.settings.variant == "classical_alamouti":
            return 2, direct / 2 if self.settings.classical_power == "split" else direct
        branches = 2 if self.settings.variant == "ris_alamouti" else 1
        return branches, element * self.channel.ris_elements / branches
