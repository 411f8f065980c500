"""Run the sweeps of one command, which share its workers."""

import itertools
import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ris_sweep.batches.driver import Backend, Driver
from ris_sweep.batches.worker import use_one_thread
from ris_sweep.cluster.inline import InlineBackend
from ris_sweep.cluster.local_pool import LocalPool
from ris_sweep.cluster.pool import Pool
from ris_sweep.cluster.ray_backend import RayPool, remote_address
from ris_sweep.cluster.supervisor import Supervisor
from ris_sweep.config.model import Cluster
from ris_sweep.contract.registry import load_plugins
from ris_sweep.errors import InputError, SweepError
from ris_sweep.interruption import stop_requested
from ris_sweep.monitor import Observer
from ris_sweep.paths import absolute, make_writable_folder
from ris_sweep.runs.folder import check_output, clear_multirun
from ris_sweep.store.database import Database, StoreError
from ris_sweep.store.sweeps import list_entries, open_for_writing
from ris_sweep.sweep import RunningSweep, Sweep, SweepResult
from ris_sweep.tracking.tracker import JobTracker, Tracker


def _check_cluster(cluster: Cluster) -> None:
    if cluster.name == "remote":
        remote_address(cluster)
    elif cluster.address:
        raise InputError(f"cluster.address does not apply to cluster={cluster.name}. Add cluster=remote.")


def _outputs(sweeps: Sequence[Sweep]) -> list[Path | None]:
    return [absolute(sweep.config.output) if sweep.config.output else None for sweep in sweeps]


def _given_folders(sweeps: Sequence[Sweep]) -> list[Path | None]:
    """Each job's `output`; jobs that would share one get numbered folders inside it."""
    outputs = [
        path and absolute(path / (sweep.request.subfolder or ""))
        for path, sweep in zip(_outputs(sweeps), sweeps, strict=True)
    ]
    uses = Counter(outputs)
    return [path / str(job) if path and uses[path] > 1 else path for job, path in enumerate(outputs)]


def _check_plugins(sweeps: Sequence[Sweep]) -> None:
    """The jobs share their processes, so what a plug-in alters stays altered for all."""
    for loaded in {loaded for sweep in sweeps for loaded in sweep.schemes}:
        for plugins in {sweep.config.plugins for sweep in sweeps}:
            for plugin in loaded.altered_by(load_plugins(plugins)):
                if plugin not in loaded.source.plugins:
                    raise InputError(
                        f"plugins: {plugin.path} alters {loaded.source.name}, also for the jobs that do not "
                        "list it. Run those with a command of their own."
                    )


@contextmanager
def _writing_files() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SweepError(
            f"Cannot write the run's files ({error}). The stored tallies are safe: "
            "free space or choose another output, and run the same command."
        ) from None


@contextmanager
def _deferring(errors: list[SweepError]) -> Iterator[None]:
    try:
        with _writing_files():
            yield
    except StoreError:
        raise
    except SweepError as error:
        errors.append(error)


def _check_folders(sweeps: Sequence[Sweep], folders: list[Path | None]) -> None:
    for workspace in {sweep.workspace for sweep in sweeps}:
        make_writable_folder(workspace.root, "workspace")
        with closing(open_for_writing(workspace.store)) as database:
            for entry in list_entries(database, only_unfinished=True):
                is_another = entry.state == "running" and entry.is_here and entry.pid != os.getpid()
                if is_another and Path(entry.output) in folders:
                    raise InputError(
                        f"output={entry.output} is in use by process {entry.pid}. Choose another folder."
                    )
    for given in filter(None, folders):
        check_output(given)


class _Session:
    def __init__(self, sweeps: Sequence[Sweep], observer: Observer) -> None:
        self._sweeps, self._observer = sweeps, observer
        self._folders = _given_folders(sweeps)
        self._driver: Driver[RunningSweep] | None = None
        self._opened, self._cpu_s_of_ended = 0, 0.0

    def _pool(self) -> Pool | None:
        on_ray = [sweep.config.cluster for sweep in self._sweeps if sweep.config.cluster.name != "inline"]
        if len({(cluster.name, cluster.address) for cluster in on_ray}) > 1:
            raise InputError(
                "The jobs of a multirun share one Ray. Run each cluster with a command of its own."
            )
        largest = max(on_ray, key=lambda cluster: cluster.workers or math.inf, default=None)
        if largest is None:
            return None
        if largest.name == "remote" or largest.ray_from_s == 0:
            return RayPool(largest, self._observer.notice)
        is_ours = all(
            each.code.is_shipped and not sweep.config.plugins
            for sweep in self._sweeps
            for each in sweep.schemes
        )
        return LocalPool(largest, self._observer.notice, self._cpu_s_left, may_fork=is_ours)

    def _cpu_s_left(self) -> float:
        """A forecast, in which the jobs that wait cost as much as the others."""
        schedulers = [each.scheduler for each in self._driver.open] if self._driver else []
        left_s = sum(scheduler.cpu_seconds_left() or 0.0 for scheduler in schedulers)
        total_s = self._cpu_s_of_ended + left_s + sum(scheduler.accounts.cpu_s for scheduler in schedulers)
        return left_s + total_s * (len(self._sweeps) / self._opened - 1)

    def _company(self, job: int) -> object:
        """Equal for jobs that may run together. One with a time limit has the workers to itself."""
        sweep = self._sweeps[job]
        return sweep.config.cluster, sweep.workspace, sweep.config.stop.max_minutes and (job,)

    def run(self, tracker: Tracker) -> Iterator[tuple[int, SweepResult]]:
        """Each job's number and result, as it ends."""
        for sweep in self._sweeps:
            _check_cluster(sweep.config.cluster)
        pool = self._pool()
        _check_plugins(self._sweeps)
        _check_folders(self._sweeps, self._folders)
        try:
            if pool and any(sweep.config.cluster.name == "remote" for sweep in self._sweeps):
                pool.start()  # a wrong address or token must show before a run is recorded
            with _writing_files():
                for shared in {path.parent for path in filter(None, self._folders)} & set(
                    _outputs(self._sweeps)
                ):
                    clear_multirun(shared, self._observer.notice)
            trackers = tracker.expect([sweep.job for sweep in self._sweeps])
            for _, jobs in itertools.groupby(range(len(self._sweeps)), self._company):
                yield from self._run_together(list(jobs), pool, trackers)
        finally:
            if pool:
                pool.close()

    def _run_together(
        self, jobs: list[int], pool: Pool | None, trackers: list[JobTracker]
    ) -> Iterator[tuple[int, SweepResult]]:
        first, notice = self._sweeps[jobs[0]], self._observer.notice
        cluster, axes = first.config.cluster, {name for job in jobs for name in self._sweeps[job].columns}
        backend: Backend = InlineBackend(cluster.overdue_s, notice, axes)
        if pool and cluster.name != "inline":
            backend = Supervisor(pool, cluster, notice, axes)

        unwritten: list[SweepError] = []  # such an error lets the open jobs finish, and begins no other

        def opened() -> Iterator[RunningSweep]:
            for job in jobs:
                if unwritten or (job and stop_requested()):
                    return
                self._opened += 1
                with _deferring(unwritten):
                    yield RunningSweep(
                        self._sweeps[job], database, self._observer, trackers[job], self._folders[job]
                    )

        with closing(Database(first.workspace.store)) as database:
            self._driver = driver = Driver(opened(), backend)
            try:
                for running in driver.run():
                    self._cpu_s_of_ended += running.scheduler.accounts.cpu_s
                    result = None
                    with _deferring(unwritten):
                        result = running.finish()
                        yield running.number, result
                    if result and result.error:
                        raise result.error
            except SweepError as error:
                with _writing_files():
                    for each in driver.open:
                        is_unharmed = each.scheduler.finished and not isinstance(error, StoreError)
                        yield each.number, each.finish(None if is_unharmed else error)
                if isinstance(error, StoreError) or not (driver.open and stop_requested()):
                    raise
            finally:
                backend.cancel()
        if unwritten:
            raise unwritten[0]


def run_sweeps(
    sweeps: Sequence[Sweep], observer: Observer, tracker: Tracker
) -> Iterator[tuple[int, SweepResult]]:
    """Check every job's folders and cluster, then run them. Stops early on a signal or a `SweepError`.

    Yields each job's number and result, in the order of the jobs.
    """
    use_one_thread()
    early: dict[int, SweepResult] = {}
    following = 0
    try:
        for job, result in _Session(sweeps, observer).run(tracker):
            early[job] = result
            while following in early:
                yield following, early.pop(following)
                following += 1
    except SweepError:
        yield from sorted(early.items())
        raise
    yield from sorted(early.items())
