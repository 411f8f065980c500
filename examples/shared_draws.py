"""A scheme that evaluates a whole curve on one set of draws, beside its closed form.

Run from the repository's root: ris-sweep 'plugins=[examples/shared_draws.py]' scheme=blind_ris
"""

import numpy as np

from ris_phy.fading import complex_normal
from ris_phy.units import db_to_power
from ris_sweep import Exact, Metric, Parameters, Rate, Scheme, parameter


class Channel(Parameters):
    snr_db: float = parameter(0.0, "SNR of the path over one element", unit="dB", label="SNR")
    ris_elements: int = parameter(16, "Elements of the RIS", ge=1)


class BlindRis(Scheme[Parameters, Channel]):
    """BPSK from an RIS that does not know the channel: its elements add up to one Rayleigh path."""

    name = "blind_ris"
    power_parameter = "snr_db"
    default_grid = {"snr_db": "-20:2.5:15"}

    def metrics(self) -> dict[str, Metric]:
        return {"ber": Rate("BER"), "ber_theory": Exact("BER", theory_of="ber")}

    def batch_trials(self) -> int:
        return 100_000

    def exact(self) -> dict[str, float]:
        mean_snr = self.channel.ris_elements * db_to_power(self.channel.snr_db)
        return {"ber_theory": (1 - np.sqrt(mean_snr / (1 + mean_snr))) / 2}

    def simulate_curve(
        self, rng: np.random.Generator, trials: int, powers: np.ndarray
    ) -> dict[str, np.ndarray]:
        gain = np.sqrt(self.channel.ris_elements) * complex_normal(rng, trials)
        sent, noise = rng.choice([1.0, -1.0], trials), complex_normal(rng, trials)
        received = np.sqrt(db_to_power(powers))[:, None] * gain * sent + noise
        return {"ber": np.sign((received * gain.conj()).real) != sent}
