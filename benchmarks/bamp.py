"""The paper's sizes, against plain NumPy and the first release. Run `python -m benchmarks.bamp`."""

from benchmarks.measure import cpu_seconds, peak_memory_mb, report  # isort: skip

import time
from collections.abc import Callable
from unittest import mock

import numpy as np

from benchmarks.releases import WIDTHS, now_and_then
from ris_phy._numerics.matmul import matmul
from ris_schemes.bamp import Bamp
from ris_schemes.bamp.iteration import iterate
from ris_schemes.bamp.link import draw_trial
from ris_schemes.bamp.two_layer import BampReceiver, ButampReceiver
from tests.schemes.bamp import plain
from tests.support.trials import generator, make_scheme, run_trials

ROUNDS = 15


def iteration_ms(*steps: Callable[[], object]) -> np.ndarray:
    """Each step's median time. They take turns, so that a change in the machine's load reaches them all."""
    return 1e3 * np.median([[cpu_seconds(step, repeats=2) for step in steps] for _ in range(ROUNDS)], axis=0)


def dense_products(run: Callable[[], object]) -> tuple[float, float]:
    """The share of the CPU time of `run` that they take, and their operations per second."""
    inside, operations = 0.0, 0

    def timed(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
        nonlocal inside, operations
        start = time.process_time()
        matmul(left, right, out=out)
        inside += time.process_time() - start
        operations += 2 * left.size * right.shape[1]

    with mock.patch("ris_phy.estimation._bigamp_products.matmul", timed):
        start = time.process_time()
        run()
        return inside / (time.process_time() - start), operations / inside


def share_of_blas_peak(receiver: BampReceiver) -> float:
    """The products' rate over that of BLAS on large matrices, which is near the processor's limit."""
    large = np.ones((1000, 1000), np.float32)
    ratios = [
        dense_products(receiver.step)[1] * cpu_seconds(lambda: large @ large, 1) / (2 * len(large) ** 3)
        for _ in range(ROUNDS)
    ]
    return float(np.median(ratios))


def compare_with_first_release() -> None:
    """Whole trials through the command."""
    for width in WIDTHS:
        now, then = now_and_then(("scheme=bamp", "grid.snr_db=[20]", "trials=4"), width, rounds=4)
        report(f"BAMP trial, {width}: speed-up over the first release", then.cpu_s / now.cpu_s, at_least=1.3)


def main() -> None:
    scheme = make_scheme(Bamp)
    seen = draw_trial(generator(0), scheme.settings, scheme.channel).observation
    for name, receiver, plain_receiver, target in (
        ("BAMP", BampReceiver(seen, 0.3), plain.bamp(seen, 0.3), 1.7),
        ("BUTAMP", ButampReceiver(seen, 0.5), plain.butamp(seen, 0.5), None),
    ):
        assert next(plain_receiver)[0].dtype == np.complex64, "both sides work in single precision"
        tuned_ms, plain_ms = iteration_ms(receiver.step, plain_receiver.__next__)
        report(f"{name} iteration, ms", tuned_ms)
        report(f"{name} iteration in plain NumPy, ms", plain_ms)
        report(f"{name} speed-up", plain_ms / tuned_ms, at_least=target)

    fresh = BampReceiver(seen, 0.3)
    in_iterations, _ = dense_products(lambda: iterate(fresh, tolerance=0, max_iterations=100))
    report(
        "Time in dense products of a BAMP iteration with its stop rule, %", 100 * in_iterations, at_least=75
    )
    in_trial, _ = dense_products(lambda: run_trials(scheme, 1))
    report("Time in dense products of a whole trial, with draws and set-up, %", 100 * in_trial)
    report("Their rate over that of BLAS at order 1,000", share_of_blas_peak(fresh))
    for settings in ({"ris_elements": 300}, {"ris_elements": 100, "block_length": 600, "pilot_length": 180}):
        run_trials(make_scheme(Bamp, max_iterations=2, **settings), 1)
    report("Peak memory, with the largest sizes of the figures, MB", peak_memory_mb(), at_most=500)
    compare_with_first_release()


if __name__ == "__main__":
    main()
