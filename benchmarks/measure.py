"""What the benchmarks share. Import this first: it pins the numerical libraries to one thread."""

import os
import resource
import sys
import time
from collections.abc import Callable

for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_name] = "1"


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Least CPU time of `repeats` calls, after one call that compiles and warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_memory_mb() -> float:
    """Peak resident memory of this process."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def report(what: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print one figure, and whether it meets its target."""
    target = ""
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{what:<76}{value:>10.4g}  {target}", flush=True)
