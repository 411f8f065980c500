"""Decide what to run next. Plain logic: it starts no process and reads no clock."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

from ris_sweep.batches.curve_run import CurveRun
from ris_sweep.batches.replay import Replay
from ris_sweep.batches.task import Batch, BatchResult, Task, TaskResult
from ris_sweep.points.curve import Curve

Job = Iterator[list[CurveRun]]
"""Yields curve runs, and is resumed when they have all ended. A grid yields once, a search many times."""

Held = Mapping[str, Set[float]]
"""For a curve's key, the powers that get no new task for now."""

# Curves in progress at once: few enough that workers keep their set-up, enough to fill them.
_FEWEST_OPEN_CURVES = 12
_BATCHES_LOADED_TOGETHER = 50


class Need(IntEnum):
    """Slow trials and those that other work waits for go first, so that little is left for the end."""

    SLOW = 0
    AWAITED = 1
    PROBABLE = 2
    POSSIBLE = 3  # for a worker that would otherwise idle


class Tallies(Protocol):
    def sample(self, curve: Curve) -> Sequence[Batch]:
        """The batches to replay before `load` can give all that is usable."""

    def settle(self, curve: Curve, replayed: Sequence[TaskResult]) -> None: ...
    def load(self, curve: Curve) -> Iterable[BatchResult]: ...
    def save(self, curve: Curve, result: TaskResult) -> None: ...
    def commit(self) -> None:
        """Let other sweeps see what was saved."""


@dataclass(eq=False)
class _OpenJob:
    steps: Job
    unfinished: int = 0


@dataclass
class Accounts:
    """Trials are counted for each point, so one draw used at five powers counts five times."""

    trials_computed: int = 0
    trials_reused: int = 0
    trials_replayed: int = 0
    cpu_s: float = 0.0
    jobs_done: int = 0
    counted: dict[tuple[str, float], int] = field(default_factory=dict, repr=False)


class Scheduler:
    """Of one sweep. A point that one of its `peers` is computing is waited for, and then reused."""

    def __init__(self, jobs: Iterable[Job], store: Tallies) -> None:
        self.accounts = Accounts()
        self.peers: Sequence[Scheduler] = ()
        self._store = store
        self._saved: set[str] = set()
        self._with_a_peer: dict[str, None] = {}
        self._unopened = deque(jobs)
        self._to_resume: deque[_OpenJob] = deque()
        self._open: dict[str, tuple[CurveRun, _OpenJob]] = {}
        # A run waits here while another of the same curve is open, and then reuses its tallies.
        self._queued: dict[str, deque[tuple[CurveRun, _OpenJob]]] = {}
        # Open runs that may have work to give, served in turn within each need.
        self._turns: dict[Need, dict[str, None]] = {need: {} for need in Need}
        self._replays: dict[str, Replay] = {}
        self._passed_over: set[str] = set()
        self._interrupted = False

    @property
    def finished(self) -> bool:
        return not (self._open or self._queued or self._unopened or self._to_resume)

    def open_jobs(self, workers: int) -> None:
        """Bring in waiting jobs and add their stored tallies; those that need no more end here."""
        waiting, self._with_a_peer = self._with_a_peer, {}
        for key in waiting:
            self._open_queued(key)
        most_open = max(_FEWEST_OPEN_CURVES, 2 * workers) + len(self._passed_over)
        while self._to_resume or (self._unopened and len(self._open) < most_open):
            job = self._to_resume.popleft() if self._to_resume else _OpenJob(self._unopened.popleft())
            runs = next(job.steps, None)
            if runs is None:
                self.accounts.jobs_done += 1
                continue
            job.unfinished = len(runs)
            for run in runs:
                self._queued.setdefault(run.curve.key, deque()).append((run, job))
                self._open_queued(run.curve.key)

    def _open_queued(self, key: str) -> None:
        while key not in self._open and key in self._queued:
            if not self._take_over_from_peers(self._queued[key][0][0]) and not self._interrupted:
                self._with_a_peer[key] = None
                return
            run, _ = self._open[key] = self._queued[key].popleft()
            if not self._queued[key]:
                del self._queued[key]
            if not self._interrupted and (sample := self._store.sample(run.curve)):
                self._replays[key] = Replay(run.curve, sample)
                self._turns[Need.AWAITED][key] = None
            else:
                self._load(run)
        if any(run.is_awaited for run, _ in self._queued.get(key, ())):
            self._hurry(key)

    def _hurry(self, key: str) -> None:
        if not (run := self._open[key][0]).is_awaited:
            run.is_awaited = True
            self._review(key)

    def _take_over_from_peers(self, run: CurveRun) -> bool:
        """False while one of them is at a point of `run`; that one is then hurried."""
        key, peers = run.curve.key, [peer for peer in self.peers if peer is not self]
        for peer in peers:
            if key in peer._open and peer._open[key][0].points.keys() & run.points.keys():
                peer._hurry(key)
                return False
        for peer in peers:
            if key in peer._saved:
                peer._store.commit()
        return True

    def _load(self, run: CurveRun) -> None:
        key, stored = run.curve.key, iter(self._store.load(run.curve))
        together = 1 if run.layout.distributions else _BATCHES_LOADED_TOGETHER  # their bins are large
        while run.running and (results := list(itertools.islice(stored, together))):
            run.accept(results)
        for power, point in run.points.items():
            self.accounts.trials_reused += max(0, point.trials - self.accounts.counted.get((key, power), 0))
        if self._interrupted:
            run.interrupt()
        self._review(key)

    def _review(self, key: str) -> None:
        run, job = self._open[key]
        need = Need.SLOW if run.cost.may_be_slow else Need.AWAITED if run.is_awaited else Need.PROBABLE
        for listed_need, turns in self._turns.items():
            if run.running and listed_need in (need, Need.POSSIBLE):
                turns[key] = None
            else:
                turns.pop(key, None)
        if run.running:
            return
        del self._open[key]
        counted = self.accounts.counted
        for power, point in run.points.items():
            counted[key, power] = max(point.trials, counted.get((key, power), 0))
        job.unfinished -= 1
        if not job.unfinished:
            self._to_resume.append(job)

    def next_task(self, task_s: float, need: Need, held: Held) -> Task | None:
        """From the open curves in turn. PROBABLE and POSSIBLE include the needs before them."""
        for key in sorted(self._passed_over.difference(held)):
            self._passed_over.remove(key)
            if key in self._open:
                self._review(key)
        for own_need in [need] if need < Need.PROBABLE else list(Need)[: need + 1]:
            turns, speculative = self._turns[own_need], own_need == Need.POSSIBLE
            while turns:
                key = next(iter(turns))
                del turns[key]
                if key in held:
                    self._passed_over.add(key)
                run, replay, powers = self._open[key][0], self._replays.get(key), held.get(key, frozenset())
                if task := replay.next_task(powers) if replay else run.next_task(task_s, speculative, powers):
                    turns[key] = None
                    return task
        return None

    def receive(self, task: Task, result: TaskResult) -> None:
        """Store a task's tallies, also if its points have ended since, and add those still needed."""
        key = task.curve.key
        trials = sum(b.batch.trials * (len(b.batch.powers) - len(b.failures)) for b in result.batches)
        if task.replay:
            self.accounts.trials_replayed += trials
            self._receive_replay(task.curve, result)
            return
        self.accounts.cpu_s += result.cpu_s
        self.accounts.trials_computed += trials
        self._store.save(task.curve, result)
        self._saved.add(key)
        if key in self._open:
            run = self._open[key][0]
            if result.cpu_s > 0:
                run.cost.record(task, result.cpu_s)
            run.accept(result.batches)
            self._review(key)
            self._open_queued(key)

    def _receive_replay(self, curve: Curve, result: TaskResult) -> None:
        if replay := self._replays.get(curve.key):
            replay.accept(result)
            if replay.finished:
                self._store.settle(curve, self._replays.pop(curve.key).results)
                self._load(self._open[curve.key][0])
                self._open_queued(curve.key)

    def interrupt(self) -> None:
        """End every point with the trials that it has, stored ones included unless they await a replay."""
        self._interrupted = True
        for key, (run, _) in list(self._open.items()):
            if self._replays.pop(key, None):
                self._load(run)
            else:
                run.interrupt()
                self._review(key)
            self._open_queued(key)
        self.open_jobs(workers=1)

    def cpu_seconds_left(self) -> float | None:
        """A forecast, in which jobs not yet measured cost as much as the others."""
        known = [left for run, _ in self._open.values() if (left := run.seconds_left()) is not None]
        measured = len(known) + self.accounts.jobs_done
        if not measured or not self.accounts.cpu_s:
            return None
        unmeasured = len(self._open) - len(known) + len(self._unopened)
        return sum(known) + unmeasured * (self.accounts.cpu_s + sum(known)) / measured
