"""`cluster=local`: trials begin in plain processes, and Ray takes over when the work is worth its start."""

from collections.abc import Callable, Hashable
from typing import Any

from ris_sweep.batches.task import Task, TaskResult
from ris_sweep.cluster.local_ray import NotStartedError, worker_count
from ris_sweep.cluster.pool import Fault
from ris_sweep.cluster.processes import Processes
from ris_sweep.cluster.ray_backend import RayPool
from ris_sweep.config.model import Cluster
from ris_sweep.interruption import stop_requested

RAY_FROM_S = 60.0  # its start and end cost about 10 s

_WAIT_S = 0.2
_WAIT_WITH_BOTH_S = 0.02
# The first batches are tiny, and so seem costly for each trial.
_SHARE_BEFORE_A_FORECAST = 0.1
_TIMES_WITHOUT_A_FORECAST = 2


class LocalPool:
    """`cpu_s_left` forecasts the command's work. `may_fork` is that of `Processes`."""

    def __init__(
        self,
        cluster: Cluster,
        notify: Callable[[str], None],
        cpu_s_left: Callable[[], float],
        may_fork: bool,
    ) -> None:
        self._notify, self._cpu_s_left = notify, cpu_s_left
        self._ray_from_s = cluster.ray_from_s or RAY_FROM_S
        self._workers = worker_count(cluster.workers, notify)
        self._processes = Processes(may_fork)
        self._ray = RayPool(cluster.model_copy(update={"workers": self._workers}), notify)
        self._waiting: dict[Hashable, Task] = {}
        self._on_ray: set[Hashable] = set()
        self._spent_s = self._judged_at_s = 0.0
        self._has_ray = self._has_failed = False

    def start(self) -> None:
        self._waiting.clear()
        self._on_ray.clear()
        for ticket in list(self._processes.busy):
            self._processes.kill(ticket)
        if self._has_ray:
            self._ray.start()

    def cpus(self) -> int:
        return self._ray.cpus() if self._has_ray else self._workers

    def submit(self, ticket: Hashable, task: Task) -> None:
        self._waiting[ticket] = task
        self._dispatch()

    def _dispatch(self) -> None:
        processes = self._processes
        if self._has_ray:
            processes.end_idle()
        elif self._waiting:
            processes.fill_up_to(self._workers)
        for ticket in list(self._waiting):
            if processes.idle:
                processes.submit(ticket, self._waiting.pop(ticket))
            elif self._has_ray and (
                not processes.busy or len(processes.busy) + len(self._on_ray) < self._workers
            ):
                self._on_ray.add(ticket)
                self._ray.submit(ticket, self._waiting.pop(ticket))

    def collect(self, wait: bool) -> list[tuple[Any, TaskResult | Fault]]:
        outcomes = []
        if self._processes.busy or not self._has_ray:
            outcomes = self._processes.collect(wait * (_WAIT_WITH_BOTH_S if self._has_ray else _WAIT_S))
            self._spent_s += sum(each.wall_s for _, each in outcomes if isinstance(each, TaskResult))
        if self._on_ray:
            outcomes += self._ray.collect(wait and not outcomes and not self._processes.busy)
            self._on_ray -= {ticket for ticket, _ in outcomes}
        self._dispatch()
        if not (self._has_ray or self._has_failed) and self._is_worth_ray():
            self._start_ray()
        return outcomes

    def _is_worth_ray(self) -> bool:
        worth_s = self._ray_from_s * self._workers
        if self._spent_s < self._judged_at_s + _SHARE_BEFORE_A_FORECAST * worth_s or stop_requested():
            return False
        self._judged_at_s, left_s = self._spent_s, self._cpu_s_left()
        return left_s >= worth_s or self._spent_s >= _TIMES_WITHOUT_A_FORECAST * worth_s

    def _start_ray(self) -> None:
        """Not in a thread: a scheme's code in the driver would see the home folder move meanwhile."""
        try:
            self._ray.start()
            self._has_ray = True
        except Exception as error:
            self._has_failed = True
            cause = error.cause if isinstance(error, NotStartedError) else error
            if not stop_requested():
                self._notify(
                    f"Ray did not start ({cause}). The sweep goes on without Ray, on as many workers."
                )

    def kill(self, ticket: Hashable) -> None:
        self._waiting.pop(ticket, None)
        self._processes.kill(ticket)
        self._on_ray.discard(ticket)
        self._ray.kill(ticket)

    def close(self) -> None:
        self._processes.close()
        self._ray.close()
