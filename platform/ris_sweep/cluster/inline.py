"""`cluster=inline`."""

import threading
import time
from collections.abc import Callable, Container

from ris_sweep.batches.scheduler import Held
from ris_sweep.batches.task import Task, TaskResult
from ris_sweep.batches.worker import run_task
from ris_sweep.cluster.node import require_same_inputs
from ris_sweep.cluster.overdue import Deadlines, overdue_notice
from ris_sweep.interruption import Interrupted, interruptible


class InlineBackend:
    """Runs each task in this process, where a debugger can follow it."""

    def __init__(
        self,
        overdue_s: float | None = None,
        notify: Callable[[str], None] | None = None,
        axes: Container[str] = (),
    ) -> None:
        self._task: Task | None = None
        self._deadlines, self._notify, self._axes = Deadlines(overdue_s), notify, axes
        self._named: set[str] = set()

    def start(self) -> None:
        pass

    def workers(self) -> int:
        return 1

    def room(self) -> int:
        return 1 - self.in_flight()

    def in_flight(self) -> int:
        return int(self._task is not None)

    def held(self) -> Held:
        return {}

    def submit(self, task: Task) -> None:
        self._task = task

    def collect(self, wait: bool) -> list[tuple[Task, TaskResult]]:
        task, self._task = self._task, None
        if task is None:
            return []
        started, allowed_s = time.monotonic(), min(self._deadlines.allowed_s(task), threading.TIMEOUT_MAX)
        timer = threading.Timer(allowed_s, self._name, (task, allowed_s))
        timer.daemon = True
        if self._notify and task.curve.key not in self._named:
            timer.start()
        try:
            with interruptible():
                result = run_task(task)
        except Interrupted:
            return []
        finally:
            timer.cancel()
        require_same_inputs(task, result)
        self._deadlines.record(task, result, time.monotonic() - started)
        return [(task, result)]

    def _name(self, task: Task, seconds: float) -> None:
        assert self._notify
        self._named.add(task.curve.key)
        notice = overdue_notice(task, self._axes, seconds)
        self._notify(f"{notice} cluster=inline has no other worker, so the sweep waits for it.")

    def abandon(self, sweep: int) -> None:
        pass  # no task outlasts a call of `collect`

    def cancel(self) -> None:
        self._task = None
