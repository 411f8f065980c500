"""The loop that keeps a backend's workers supplied with the tasks of one or more sweeps."""

import itertools
import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Generic, Protocol, TypeVar

from ris_sweep.batches.scheduler import Held, Need, Scheduler
from ris_sweep.batches.task import Task, TaskResult
from ris_sweep.errors import SweepError

# Filling a large cluster takes seconds; the first results say how large the later tasks should be.
_SUBMISSIONS_BETWEEN_RESULTS = 50
# Results that take longer than this to add wait for the next turn, and other sweeps get the free workers.
_ADDING_IN_A_TURN_S = 0.02
# Each open sweep holds its points, and writes to the store on its own.
_MOST_OPEN_SWEEPS = 64
_WORKERS_PER_OPEN_SWEEP = 16
# Shares of the workers that are filled first. Slow trials leave the driver idle and quick ones overload it,
# so it pays to run both. The last share serves small sweeps, lest they all end, and be drawn, together.
_SHARES = {Need.SLOW: 0.5, Need.EARLY_ROUND: 0.25, Need.PROBABLE: 0.1}


class Backend(Protocol):
    """Runs tasks. A task that it accepts comes back once, as a result or as a failure."""

    def start(self) -> None:
        """Get ready; called only when there is work, and perhaps again for later sweeps."""

    def workers(self) -> int:
        """How many tasks can run at once just now."""

    def room(self) -> int:
        """How many more tasks to submit now."""

    def in_flight(self) -> int: ...

    def held(self) -> Held:
        """The points that have an overdue task, and so should not be given more workers."""

    def submit(self, task: Task) -> None: ...

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult]]:
        """Finished tasks; with `wait`, after waiting a fraction of a second for the first."""

    def abandon(self, sweep: int) -> None:
        """The tasks of this sweep need not come back."""

    def cancel(self) -> None:
        """Drop all tasks in flight."""


class Driven(Protocol):
    @property
    def scheduler(self) -> Scheduler: ...

    def keep_going(self) -> bool:
        """Called after each wait."""


_Sweep = TypeVar("_Sweep", bound=Driven)


def _name_of(task: Task) -> tuple[int, str, int, float]:
    """If a task comes back in parts, one of them has its name."""
    return task.sweep, task.curve.key, task.batches[0].number, task.batches[0].powers[0]


class Driver(Generic[_Sweep]):
    """Earlier sweeps are served first. The next is taken from `waiting` when they leave a worker free."""

    def __init__(self, waiting: Iterator[_Sweep], backend: Backend) -> None:
        self.open: dict[int, _Sweep] = {}
        self._waiting, self._backend = waiting, backend
        self._numbers = itertools.count()
        self._schedulers: list[Scheduler] = []
        self._in_share: dict[Need, set[tuple[int, str, int, float]]] = {need: set() for need in _SHARES}
        self._unread: dict[int, deque[tuple[Task, TaskResult]]] = {}
        self._turns_to_refill = 0
        self._has_started = False
        self._has_waiting = True

    def run(self) -> Iterator[_Sweep]:
        """Yields each sweep once it has ended or will not keep going. After an error, `open` has the rest."""
        while self.open or self._open_next():
            for number, sweep in list(self.open.items()):
                sweep.scheduler.open_jobs(self._backend.workers() if self._has_started else 1)
                # Drawing one figure after another would leave a large cluster idle.
                if (sweep.scheduler.finished and not self._turns_to_refill) or not sweep.keep_going():
                    self._read(number, math.inf)
                    self._schedulers.remove(self.open.pop(number).scheduler)
                    self._backend.abandon(number)
                    for names in self._in_share.values():
                        names -= {name for name in names if name[0] == number}
                    yield sweep
                    if self._has_started:
                        self._turns_to_refill = max(0, self._backend.room()) // _SUBMISSIONS_BETWEEN_RESULTS
            try:
                if self.open:
                    self._step()
            except SweepError:
                for number in self.open:
                    self._read(number, math.inf)
                raise

    def _open_next(self) -> bool:
        if (sweep := next(self._waiting, None)) is None:
            self._has_waiting = False
            return False
        self.open[next(self._numbers)] = sweep
        self._schedulers.append(sweep.scheduler)
        sweep.scheduler.peers = self._schedulers
        return True

    def _step(self) -> None:
        backend = self._backend
        if not self._has_started:  # only now, since stored work needs no worker
            backend.start()
            self._has_started = True
            return
        workers, room = backend.workers(), min(backend.room(), _SUBMISSIONS_BETWEEN_RESULTS)
        submitted = 0
        for need, share in _SHARES.items():
            left = int(share * workers) - len(self._in_share[need])
            submitted += self._submit(workers, min(room - submitted, left), need, in_its_share=True)
        submitted += self._submit(workers, room - submitted, Need.PROBABLE)
        # Another sweep's sure work is worth more than a guess. A large cluster looks ahead for slow trials.
        is_behind, is_large = bool(self._unread), len(self.open) < workers // _WORKERS_PER_OPEN_SWEEP
        wants_more = is_large if is_behind or not backend.room() else submitted < room
        has_place = self._has_waiting and len(self.open) < _MOST_OPEN_SWEEPS
        has_opened = wants_more and has_place and self._open_next()
        if not has_opened:
            submitted += self._submit(workers, room - submitted, Need.POSSIBLE)
        is_filling = submitted == _SUBMISSIONS_BETWEEN_RESULTS
        has_more_to_do = is_behind or has_opened or is_filling or self._turns_to_refill
        self._turns_to_refill = max(0, self._turns_to_refill - 1) if is_filling else 0
        for task, result in backend.collect(wait=not has_more_to_do):
            for names in self._in_share.values():
                names.discard(_name_of(task))
            if task.sweep in self.open:
                self._unread.setdefault(task.sweep, deque()).append((task, result))
        for number in list(self._unread):
            self._read(number, _ADDING_IN_A_TURN_S)

    def _read(self, number: int, longest_s: float) -> None:
        """Give a sweep its results, at least one."""
        until = time.monotonic() + longest_s
        while unread := self._unread.get(number):
            task, result = unread.popleft()
            if not unread:
                del self._unread[number]
            self.open[number].scheduler.receive(task, result)
            if time.monotonic() > until:
                return

    def _submit(self, workers: int, room: int, need: Need, in_its_share: bool = False) -> int:
        backend, submitted = self._backend, 0
        held, sweeps = backend.held(), [each for each in self.open.items() if each[0] not in self._unread]
        if in_its_share and need == Need.PROBABLE:
            sweeps.sort(key=lambda each: each[1].scheduler.accounts.cpu_s)
        for number, sweep in sweeps:
            while submitted < room and (need != Need.POSSIBLE or backend.in_flight() < workers):
                if not (task := sweep.scheduler.next_task(workers, need, held)):
                    break
                backend.submit(task := replace(task, sweep=number))
                if in_its_share:
                    self._in_share[need].add(_name_of(task))
                submitted += 1
        return submitted
