"""What travels between the driver and the workers."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ris_sweep.contract.parameters import InputFile
from ris_sweep.contract.registry import SchemeSource


def _stored_form(value: Any) -> Any:
    return {"sha256": value.sha256} if isinstance(value, InputFile) else repr(value)


@dataclass(frozen=True, eq=False)
class Curve:
    """Points that differ at most in the scheme's power parameter, and so can share their draws.

    `shared_parameter` is None where the scheme shares nothing; the curve is then one point.
    """

    source: SchemeSource
    fingerprint: str
    settings: dict[str, Any]
    channel: dict[str, Any]
    shared_parameter: str | None
    seed: int
    call_trials: int

    @cached_property
    def description(self) -> str:
        """All that decides the tallies, except the code."""
        values = {**self.settings, **self.channel}
        values.pop(self.shared_parameter or "", None)
        described = {"scheme": self.source.name, "seed": self.seed, "parameters": values}
        return json.dumps(described, sort_keys=True, default=_stored_form)

    @cached_property
    def identity(self) -> str:
        return hashlib.sha256(self.description.encode()).hexdigest()[:32]

    @cached_property
    def key(self) -> str:
        return f"{self.identity}-{self.fingerprint}-{self.call_trials}"


@dataclass(frozen=True)
class Batch:
    number: int
    trials: int
    powers: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Task:
    """One unit of work for one worker. How batches are grouped into tasks never affects a result."""

    curve: Curve
    batches: tuple[Batch, ...]


@dataclass(frozen=True)
class Failure:
    cause: str
    traceback: str = ""


@dataclass(frozen=True)
class BatchResult:
    """`tallies` has shape (len(batch.powers), slots, 5). `failures` is keyed by power."""

    batch: Batch
    tallies: np.ndarray
    failures: dict[float, Failure] = field(default_factory=dict)


@dataclass(frozen=True)
class TaskResult:
    batches: list[BatchResult]
    cpu_s: float = 0.0


def failed_task(task: Task, failure: Failure) -> TaskResult:
    """The result of a task whose every point failed."""
    return TaskResult([BatchResult(b, np.empty(0), dict.fromkeys(b.powers, failure)) for b in task.batches])


def split_by_power(task: Task) -> list[Task]:
    """The same work as one task for each point."""
    powers = dict.fromkeys(power for batch in task.batches for power in batch.powers)
    return [
        Task(
            task.curve, tuple(Batch(b.number, b.trials, (power,)) for b in task.batches if power in b.powers)
        )
        for power in powers
    ]
