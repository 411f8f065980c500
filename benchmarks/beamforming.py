"""The designs against batched NumPy, and a distribution's cost. Run `python -m benchmarks.beamforming`."""

from benchmarks.measure import cpu_seconds, report  # isort: skip

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.channels import MEASURED
from ris_phy.beamforming import wmmse_with_phases
from ris_schemes.beamforming import Beamforming
from ris_sweep.estimates.sketch import sketch_of
from tests.schemes.beamforming import plain
from tests.support.trials import generator, make_scheme

LAWS = Path(__file__).parents[1] / "tests/support/laws.py"


def one_user(trials: int = 2000) -> None:
    scheme = make_scheme(Beamforming, tx_antennas=8, ris_elements=100, iterations=10)
    scheme.setup()

    def in_numpy(batch: int) -> None:
        for _ in range(trials // batch):
            plain.alternate(*plain.draw(generator(0), batch, 1, 8, 100), 10)

    tuned = cpu_seconds(partial(scheme.simulate, generator(0), trials))
    fastest = min(cpu_seconds(partial(in_numpy, batch), repeats=2) for batch in (100, 1000))
    report("One user: a whole trial, us", 1e6 * tuned / trials)
    report("  speed-up over single-precision NumPy at its best batch", fastest / tuned, at_least=8)


def several_users(trials: int = 200) -> None:
    direct, reflected, incident = plain.draw(generator(0), trials, 4, 4, 100)
    links, start, weights = (
        (direct, reflected / 10, incident),
        np.ones((trials, 100), np.complex64),
        np.ones(4, np.float32),
    )
    target = plain.wmmse_with_phases(*links, start, weights, 100).mean()
    rates = wmmse_with_phases(*links, rounds=200).rates.mean(axis=0)
    rounds = int(np.searchsorted(rates, target)) + 1
    report(
        "Four users: our sum rate over that of NumPy's 100 rounds",
        rates[min(rounds, 200) - 1] / target,
        at_least=1,
    )
    tuned = cpu_seconds(partial(wmmse_with_phases, *links, rounds=rounds))
    report(f"  a design of {rounds} rounds, us", 1e6 * tuned / trials)
    report(
        "  speed-up",
        cpu_seconds(partial(plain.wmmse_with_phases, *links, start, weights, 100), 2) / tuned,
        at_least=5,
    )


def distribution() -> None:
    for trials, width in ((100_000, 1), (25_000, 4), (10_000, 1), (1000, 1)):
        values = generator(0).lognormal(size=(trials, width))
        total = sketch_of(generator(1).lognormal(size=(10**6, width)))

        def whole_way() -> None:
            sketch = sketch_of(values)  # noqa: B023
            _ = sketch.packed
            _ = total + sketch  # noqa: B023

        what = f"Binning, storing and adding a batch of {trials:,} x {width} values, ns each"
        report(what, 1e9 * cpu_seconds(whole_way, 30) / values.size, at_most=30)
    with tempfile.TemporaryDirectory() as folder:
        words = [f"plugins=['{LAWS}']", "scheme=laws", "scheme.law=skewed", "cluster=inline", "tracking=none"]
        command = [sys.executable, "-c", MEASURED, *words, f"workspace={folder}"]
        peaks = [
            float(subprocess.check_output([*command, f"trials={n}"], text=True).split()[-1])
            for n in ("1e6", "1e8")
        ]
        report("Peak memory at 1e8 values over that at 1e6", peaks[1] / peaks[0], at_most=1.2)
        report("Size of the store then, MB", Path(folder, "store.db").stat().st_size / 1e6)


if __name__ == "__main__":
    one_user()
    several_users()
    distribution()
