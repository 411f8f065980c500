"""Workers that are plain child processes. They are ready at once, where Ray takes seconds."""

import multiprocessing
import multiprocessing.connection
import os
import pickle
import signal
import sys
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ris_sweep.batches.task import Task, TaskResult
from ris_sweep.cluster.node import require_same_inputs
from ris_sweep.cluster.pool import Cause, Fault
from ris_sweep.cluster.process_main import serve
from ris_sweep.errors import SweepError


def _start(process: Any) -> None:
    """A new Python would let a file in the current folder hide a module."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        process.start()
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


@dataclass(eq=False)
class _Worker:
    process: Any
    connection: Any

    def end(self) -> None:
        if sys.platform != "win32":
            with suppress(OSError):  # with what the scheme has started
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.join()
        self.connection.close()


class Processes:
    """Runs one task at a time in each.

    A fork has the driver's imports already, but only Linux's system libraries and our own schemes are known
    to survive one. After a fork, Numba skips a parallel loop without a word.
    """

    def __init__(self, may_fork: bool) -> None:
        self._method = "fork" if may_fork and sys.platform == "linux" else "spawn"
        self.idle: list[_Worker] = []
        self.busy: dict[Hashable, tuple[_Worker, Task]] = {}

    def fill_up_to(self, count: int) -> None:
        context: Any = multiprocessing.get_context(self._method)
        while len(self.idle) + len(self.busy) < count:
            try:
                ours, theirs = context.Pipe()
                process = context.Process(target=serve, args=(theirs,))
                _start(process)
            except OSError as error:
                if self.idle or self.busy:
                    return
                raise SweepError(
                    f"Cannot start a worker ({error.strerror}). cluster=inline needs none."
                ) from None
            theirs.close()
            self.idle.append(_Worker(process, ours))

    def submit(self, ticket: Hashable, task: Task) -> None:
        """Needs an idle worker. The one that was idle last has the most of its set-up."""
        self.busy[ticket] = (worker := self.idle.pop()), task
        with suppress(OSError):  # `collect` reports a worker that has died
            worker.connection.send_bytes(pickle.dumps(task))

    def collect(self, wait_s: float) -> list[tuple[Any, TaskResult | Fault]]:
        tickets = {worker.connection: ticket for ticket, (worker, _) in self.busy.items()}
        outcomes = []
        for connection in multiprocessing.connection.wait(list(tickets), wait_s):
            worker, task = self.busy.pop(ticket := tickets[connection])
            try:
                outcome = pickle.loads(worker.connection.recv_bytes())
                self.idle.append(worker)
            except (EOFError, OSError):
                worker.end()
                outcome = Fault(Cause.CRASH, f"Its process ended with code {worker.process.exitcode}.")
            if isinstance(outcome, TaskResult):
                require_same_inputs(task, outcome)
            outcomes.append((ticket, outcome))
        return outcomes

    def kill(self, ticket: Hashable) -> None:
        if ticket in self.busy:
            self.busy.pop(ticket)[0].end()

    def end_idle(self) -> None:
        while self.idle:
            self.idle.pop().end()

    def close(self) -> None:
        for ticket in list(self.busy):
            self.kill(ticket)
        self.end_idle()
