"""The driver at cluster scale: `python -m benchmarks.scheduler [figure ...]`; by default the whole report.

First the driver's CPU time for each task is measured on a real embedded Ray. Then the real driver, with its
store, exact values and plots, runs the figures at the paper's budget against SIMULATED workers.
"""

import gc
import sys
import tempfile
import time
from contextlib import closing
from types import SimpleNamespace

from benchmarks.measure import report
from benchmarks.simulated_cluster import SimulatedWorkers
from ris_sweep.batches.driver import Driver
from ris_sweep.batches.task import Batch, Task
from ris_sweep.cli.arguments import parse_arguments
from ris_sweep.cli.run import plan_sweeps
from ris_sweep.cluster.ray_backend import RayPool
from ris_sweep.cluster.supervisor import Supervisor
from ris_sweep.config.compose import Catalogue
from ris_sweep.config.model import Cluster
from ris_sweep.store.database import Database
from ris_sweep.sweep import RunningSweep
from ris_sweep.tracking.tracker import Tracker
from tests.support.memory_engine import plan_of

WORKERS = 1000


def ray_cpu_per_task_s(tasks: int = 2000) -> float:
    """What submitting and collecting one task costs the driver, its Ray threads included."""
    curve = plan_of("scheme=alamouti").series[0].points[0].curve(0)
    task = Task(curve, (Batch(0, 10, tuple(map(float, range(60, 85)))),))
    pool = RayPool(Cluster(), print)
    pool.cpus = lambda: 200  # so that Ray holds as many tasks as on a cluster
    backend = Supervisor(pool, Cluster(), print)
    try:
        backend.start()
        for count in (20, tasks):
            start, submitted, done = time.process_time(), 0, 0
            while done < count:
                while submitted < count and backend.in_flight() < 200:
                    backend.submit(task)
                    submitted += 1
                done += len(backend.collect(wait=True))
        return (time.process_time() - start) / tasks
    finally:
        pool.close()


def simulate(figures: list[str], ray_cpu_s: float) -> None:
    backend, needed = SimulatedWorkers(WORKERS, ray_cpu_s), 0
    quiet = SimpleNamespace(notice=print, progress=lambda *_: None)
    with tempfile.TemporaryDirectory() as folder, Tracker(print, print) as tracker:
        words = ["budget=paper", "tracking=none", f"workspace={folder}"]
        sweeps = [plan_sweeps(parse_arguments([f"figure={name}", *words]))[0] for name in figures]
        for name in figures:
            backend.learn(plan_of(f"figure={name}", *words))
        gc.freeze()  # as the command does with its imports
        backend.now = backend.driver_s = 0.0
        with closing(Database(sweeps[0].workspace.store)) as database:
            jobs = zip(sweeps, tracker.expect([sweep.job for sweep in sweeps]), strict=True)
            waiting = (RunningSweep(sweep, database, quiet, job, None) for sweep, job in jobs)
            for running in Driver(waiting, backend).run():
                record, accounts = running.finish().record, running.scheduler.accounts
                needed += sum(accounts.counted.values()) - accounts.trials_reused
                print(
                    f"{backend.now:7.0f} s: {record.name}, {accounts.cpu_s / 3600:.3g} CPU hours", flush=True
                )
        busy = backend.busy_share()
    print(f"SIMULATED: {backend.now:.0f} s on {WORKERS} workers, {backend.tasks:,} tasks")
    report("driver CPU for each task, all included, ms", 1000 * backend.driver_s / backend.tasks)
    report("share of the workers' time that is busy (simulated)", busy, at_least=0.95)
    report(
        "share of trials computed past a point's stop (simulated)", 1 - needed / backend.trials, at_most=0.1
    )


if __name__ == "__main__":
    per_task_s = ray_cpu_per_task_s()
    report("driver CPU for each task in Ray, ms (real)", 1000 * per_task_s)
    simulate(sys.argv[1:] or Catalogue().options("figure"), per_task_s)
