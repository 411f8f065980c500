"""The loop that keeps a backend's workers supplied with the tasks of one or more sweeps."""

import itertools
import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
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
# Shares of the backend's tasks that are filled first. Slow trials leave the driver idle and quick ones
# overload it, so it pays to run both. The last serves small sweeps, lest they all end and be drawn together.
_SHARES = {Need.SLOW: 0.4, Need.AWAITED: 0.27, Need.PROBABLE: 0.13}
# With many workers, longer tasks keep the driver from becoming the bottleneck.
_SHORTEST_TASK_S = 0.25
_TASK_S_PER_WORKER = 0.004  # somewhat more than a task costs the driver
_EMPTY_SHARE_IF_OVERLOADED = 1 / 6
_LONGER_TASKS_IF_OVERLOADED = 2
_SENDING_A_TASK_S = 0.001  # through Ray
_WEIGHT_OF_EARLIER_RESULTS = 0.9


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


def _name_of(task: Task) -> tuple[str, int, float]:
    """If a task comes back in parts, one of them has its name."""
    return task.curve.key, task.batches[0].number, task.batches[0].powers[0]


@dataclass(eq=False)
class _Open(Generic[_Sweep]):
    """`in_share` names its tasks that are out, by the share that they fill."""

    number: int
    sweep: _Sweep
    unread: deque[tuple[Task, TaskResult]] = field(default_factory=deque)
    in_share: dict[Need, set[tuple[str, int, float]]] = field(
        default_factory=lambda: {need: set() for need in _SHARES}
    )
    _worker_s: float = 0.0
    _driver_s: float = 0.0

    @property
    def leverage(self) -> float:
        """Seconds of the workers for each of the driver, in its latest results."""
        return self._worker_s / self._driver_s if self._driver_s else 0.0

    def read(self, until: float = math.inf) -> None:
        """Give the sweep its results, at least one. `until` is a time of `time.monotonic`."""
        now = time.monotonic()
        while self.unread:
            task, result = self.unread.popleft()
            self.sweep.scheduler.receive(task, result)
            before, now = now, time.monotonic()
            self._worker_s = _WEIGHT_OF_EARLIER_RESULTS * self._worker_s + result.cpu_s
            self._driver_s = _WEIGHT_OF_EARLIER_RESULTS * self._driver_s + now - before + _SENDING_A_TASK_S
            if now > until:
                return


class Driver(Generic[_Sweep]):
    """Earlier sweeps are served first. The next is taken from `waiting` when they leave a worker free.

    While the driver cannot keep all workers busy, it prefers the sweeps that cost it least, in longer tasks.
    """

    def __init__(self, waiting: Iterator[_Sweep], backend: Backend) -> None:
        self._open: dict[int, _Open[_Sweep]] = {}
        self._waiting, self._backend = waiting, backend
        self._numbers = itertools.count()
        self._schedulers: list[Scheduler] = []
        self._turns_to_refill = 0
        self._has_started = self._is_overloaded = False
        self._has_waiting = True

    @property
    def open(self) -> list[_Sweep]:
        return [each.sweep for each in self._open.values()]

    def run(self) -> Iterator[_Sweep]:
        """Yields each sweep once it has ended or will not keep going. After an error, `open` has the rest."""
        while self._open or self._open_next():
            for each in list(self._open.values()):
                sweep = each.sweep
                sweep.scheduler.open_jobs(self._backend.workers() if self._has_started else 1)
                # Drawing one figure after another would leave a large cluster idle.
                if (sweep.scheduler.finished and not self._turns_to_refill) or not sweep.keep_going():
                    each.read()
                    del self._open[each.number]
                    self._schedulers.remove(sweep.scheduler)
                    self._backend.abandon(each.number)
                    yield sweep
                    if self._has_started:
                        self._turns_to_refill = max(0, self._backend.room()) // _SUBMISSIONS_BETWEEN_RESULTS
            try:
                if self._open:
                    self._step()
            except SweepError:
                for each in self._open.values():
                    each.read()
                raise

    def _open_next(self) -> bool:
        if (sweep := next(self._waiting, None)) is None:
            self._has_waiting = False
            return False
        number = next(self._numbers)
        self._open[number] = _Open(number, sweep)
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
        submitted, most_tasks = 0, backend.room() + backend.in_flight()
        for need, share in _SHARES.items():
            left = int(share * most_tasks) - sum(len(each.in_share[need]) for each in self._open.values())
            submitted += self._submit(workers, min(room - submitted, left), need, in_its_share=True)
        submitted += self._submit(workers, room - submitted, Need.PROBABLE)
        # Another sweep's sure work is worth more than a guess. A large cluster looks ahead for slow trials.
        is_behind = any(each.unread for each in self._open.values())
        is_large = len(self._open) < workers // _WORKERS_PER_OPEN_SWEEP
        wants_more = is_large if is_behind or not backend.room() else submitted < room
        has_place = self._has_waiting and len(self._open) < _MOST_OPEN_SWEEPS
        has_opened = wants_more and has_place and self._open_next()
        if not has_opened:
            submitted += self._submit(workers, room - submitted, Need.POSSIBLE)
        is_filling = submitted == _SUBMISSIONS_BETWEEN_RESULTS
        has_more_to_do = is_behind or has_opened or is_filling or self._turns_to_refill
        self._turns_to_refill = max(0, self._turns_to_refill - 1) if is_filling else 0
        self._collect(wait=not has_more_to_do)
        self._is_overloaded = is_filling and backend.room() > _EMPTY_SHARE_IF_OVERLOADED * most_tasks
        shared_end = time.monotonic() + 2 * _ADDING_IN_A_TURN_S
        for each in self._in_order():
            each.read(shared_end if self._is_overloaded else time.monotonic() + _ADDING_IN_A_TURN_S)

    def _collect(self, wait: bool) -> None:
        for task, result in self._backend.collect(wait):
            if each := self._open.get(task.sweep):
                each.unread.append((task, result))
                for names in each.in_share.values():
                    names.discard(_name_of(task))

    def _in_order(self) -> list[_Open[_Sweep]]:
        return sorted(self._open.values(), key=lambda each: -each.leverage if self._is_overloaded else 0)

    def _submit(self, workers: int, room: int, need: Need, in_its_share: bool = False) -> int:
        backend, submitted = self._backend, 0
        held, sweeps = backend.held(), [each for each in self._in_order() if not each.unread]
        if in_its_share and need == Need.PROBABLE:
            if self._is_overloaded:  # those not yet measured come first
                sweeps.sort(key=lambda each: each.leverage > 0)
            else:
                sweeps.sort(key=lambda each: each.sweep.scheduler.accounts.cpu_s)
        task_s = max(_SHORTEST_TASK_S, workers * _TASK_S_PER_WORKER)
        task_s *= _LONGER_TASKS_IF_OVERLOADED if self._is_overloaded else 1
        for each in sweeps:
            while submitted < room and (need != Need.POSSIBLE or backend.in_flight() < workers):
                if not (task := each.sweep.scheduler.next_task(task_s, need, held)):
                    break
                backend.submit(task := replace(task, sweep=each.number))
                if in_its_share:
                    each.in_share[need].add(_name_of(task))
                submitted += 1
        return submitted
