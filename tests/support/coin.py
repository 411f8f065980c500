"""A plug-in whose error rate is known exactly, and which can be told to be slow or to fail."""

import os
import time
from typing import Literal

import numpy as np

from ris_sweep import Exact, InputFile, Mean, Parameters, Rate, Scheme, parameter


class Channel(Parameters):
    level_db: float = parameter(10.0, "A trial is hit with probability 10^(-level_db/10)", unit="dB")
    floor: float = parameter(0.0, "Added to that probability", ge=0)


class Settings(Parameters):
    bits: int = parameter(1, "Bits in a trial; a hit spoils a random number of them", ge=1)
    batch: int = parameter(1000, "Trials in a call", ge=1)
    sleep_s: float = parameter(0.0, "Pause in each call", ge=0)
    fault: Literal["none", "raise", "undefined", "die", "exact"] = parameter(
        "none", "What goes wrong at 5 dB"
    )
    table_file: InputFile | None = parameter(None, "Its length is added to the metric `draw`")


class Coin(Scheme[Settings, Channel]):
    """A biased coin."""

    name = "coin"
    power_parameter = "level_db"
    default_grid = {"level_db": "0:5:15"}

    def metrics(self):
        return {
            "ber": Rate("BER", opportunities=self.settings.bits),
            "draw": Mean("Draw", iterations=3),
            "ber_theory": Exact("BER", theory_of="ber", log_axis=True),
            "twice_db": Exact("Twice the level", unit="dB"),
        }

    def batch_trials(self):
        return self.settings.batch

    def _chance(self, level_db):
        return np.minimum(10 ** (-level_db / 10) + self.channel.floor, 1)

    def exact(self):
        level_db, bits = self.channel.level_db, self.settings.bits
        broken = self.settings.fault == "exact" and level_db == 5
        theory = self._chance(level_db) * (bits + 1) / (2 * bits)
        return {"ber_theory": np.nan if broken else theory, "twice_db": 2 * level_db}

    def simulate_curve(self, rng, trials, powers):
        settings = self.settings
        time.sleep(settings.sleep_s)
        draws, bursts = rng.random(trials), rng.integers(1, settings.bits + 1, trials)
        errors = (draws < self._chance(powers)[:, None]) * bursts.astype(float)
        if 5 in powers and trials > 100:
            if settings.fault == "raise":
                raise RuntimeError("the coin fell off the table")
            if settings.fault == "die":
                os._exit(1)
            errors[powers == 5] *= np.nan if settings.fault == "undefined" else 1
        offset = len(settings.table_file.content) if settings.table_file else 0
        draw = np.broadcast_to(draws[:, None] * [1, 2, 3] + offset, (len(powers), trials, 3))
        return {"ber": errors, "draw": draw}
