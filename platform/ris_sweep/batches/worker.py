"""Run a task: seed each batch, call the scheme, check what it returns and tally it."""

import os
import sys
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import threadpoolctl

from ris_sweep.batches.task import Batch, BatchResult, Failure, Task, TaskResult, failed_task
from ris_sweep.contract.call import calling
from ris_sweep.contract.metrics import Distribution, Metric, Rate
from ris_sweep.contract.registry import LoadedScheme, describe_exception, load_scheme
from ris_sweep.contract.scheme import WEIGHT, Scheme
from ris_sweep.errors import did_you_mean
from ris_sweep.estimates.intervals import is_positive
from ris_sweep.estimates.sketch import sketch_of
from ris_sweep.estimates.tally import (
    LONGEST_DENSE_CALL,
    M2,
    Layout,
    add_tallies,
    empty_tallies,
    group_totals,
    tally_values,
)
from ris_sweep.one_thread import ONE_THREAD
from ris_sweep.points.curve import Curve
from ris_sweep.points.schedule import batch_generator, schedule_for

_PREPARED_SCHEMES = 16
_prepared: OrderedDict[tuple[LoadedScheme, str], tuple[Scheme[Any, Any], Layout]] = OrderedDict()


class ContractError(Exception):
    """The scheme returned something other than it declared."""


@cache
def use_one_thread() -> None:
    """Threaded BLAS adds in an order that depends on the thread count, which would change results."""
    os.environ.update(ONE_THREAD)  # for libraries that load later
    threadpoolctl.threadpool_limits(1)


@cache
def keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it keeps smaller ones instead of returning their pages.

    Faulting them in again after every step takes a quarter of the time of a scheme with large temporaries.
    """
    np.empty(30 * 2**20, np.uint8)


class _TrialClock:
    """Time that stands still while Numba compiles or loads a kernel."""

    def __init__(self, read: Callable[[], float]) -> None:
        self._read = read
        self._compiling_s = 0.0
        self._depth = 0
        self._listening = False

    def now(self) -> float:
        if not self._listening and "numba" in sys.modules:
            self._listen()
        return self._read() - self._compiling_s

    def _listen(self) -> None:
        from numba.core import event

        clock = self

        class Listener(event.Listener):
            def on_start(self, _: Any) -> None:
                clock._compiling_s -= clock._read() if clock._depth == 0 else 0
                clock._depth += 1

            def on_end(self, _: Any) -> None:
                clock._depth -= 1
                clock._compiling_s += clock._read() if clock._depth == 0 else 0

        event.register("numba:compiler_lock", Listener())
        self._listening = True


_clock, _wall_clock = _TrialClock(time.process_time), _TrialClock(time.perf_counter)


def _prepare(loaded: LoadedScheme, curve: Curve) -> tuple[Scheme[Any, Any], Layout]:
    if (key := (loaded, curve.key)) not in _prepared:
        kind = loaded.type
        scheme = kind(kind.settings_type(**curve.settings), kind.channel_type(**curve.channel))
        scheme.setup()
        declared = Layout(scheme.metrics())
        if dict(declared.counts) != dict(curve.slots):
            raise ContractError(f"metrics() has changed to {', '.join(declared.metrics)}.")
        # In the driver's order: one that comes from a set differs from process to process.
        _prepared[key] = scheme, Layout({n: declared.metrics[n] for n, _ in curve.slots}, scheme.weighted())
        if len(_prepared) > _PREPARED_SCHEMES:
            _prepared.popitem(last=False)
    _prepared.move_to_end(key)
    return _prepared[key]


def _failure(error: BaseException, curve: Curve) -> Failure:
    if isinstance(error, ContractError):
        return Failure(str(error))
    if isinstance(error, FileNotFoundError):
        load_scheme(curve.source).code.note_missing(error)
    trace = "".join(traceback.format_exception(error))
    return Failure(describe_exception(error), trace, isinstance(error, MemoryError))


def run_task(task: Task) -> TaskResult:
    """Never raises for a fault of the scheme: that comes back as a failure of the points it hit."""
    use_one_thread()
    keep_freed_memory()
    loaded = load_scheme(task.curve.source)
    with loaded.code.running():
        result = _run_batches(loaded, task)
    return replace(result, origin=loaded.code.origin())


def _run_batches(loaded: LoadedScheme, task: Task) -> TaskResult:
    try:
        scheme, layout = _prepare(loaded, task.curve)
    except (Exception, SystemExit) as error:
        return failed_task(task, _failure(error, task.curve))
    start, wall_start = _clock.now(), _wall_clock.now()
    results = [_run_batch(scheme, layout, task.curve, batch) for batch in task.batches]
    return TaskResult(results, _clock.now() - start, wall_s=_wall_clock.now() - wall_start)


def _run_batch(scheme: Scheme[Any, Any], layout: Layout, curve: Curve, batch: Batch) -> BatchResult:
    result = _blank_result(layout, curve, batch)
    try:
        _tally_batch(scheme, layout, curve, result)
        return result
    except (Exception, SystemExit) as error:
        if len(batch.powers) == 1:
            return replace(result, failures={batch.powers[0]: _failure(error, curve)})
    # The same draws again, a power at a time, so that only the points at fault fail.
    for row, power in enumerate(batch.powers):
        alone = _run_batch(scheme, layout, curve, replace(batch, powers=(power,)))
        result.failures.update(alone.failures)
        result.sketches.update(alone.sketches)
        result.tallies[row] = alone.tallies[0]
        if result.groups is not None and alone.groups is not None:
            result.groups[row] = alone.groups[0]
    return result


def _blank_result(layout: Layout, curve: Curve, batch: Batch) -> BatchResult:
    shape = len(batch.powers), layout.slots
    groups = schedule_for(curve.call_trials).groups(batch.number, batch.trials)
    return BatchResult(batch, empty_tallies(*shape), {}, np.zeros((*shape, groups)) if groups > 1 else None)


def _tally_batch(scheme: Scheme[Any, Any], layout: Layout, curve: Curve, result: BatchResult) -> None:
    batch = result.batch
    rng = batch_generator(curve.seed, batch.number)
    first_trial = schedule_for(curve.call_trials).start(batch.number)
    spread: dict[str, list[np.ndarray]] = {name: [] for name in layout.distributions}
    for start in range(0, batch.trials, curve.call_trials):
        trials = min(curve.call_trials, batch.trials - start)
        with calling(first_trial + start, trials):
            if curve.shared_parameter:
                shape: tuple[int, ...] = (len(batch.powers), trials)
                returned = scheme.simulate_curve(rng, trials, np.array(batch.powers))
            else:
                shape = (trials,)
                returned = scheme.simulate(rng, trials)
        values, weights = _checked(returned, layout, shape)
        for name, calls in spread.items():
            calls.append(np.array(returned[name], np.float64).reshape(len(batch.powers), trials, -1))
        if trials <= LONGEST_DENSE_CALL:  # one pass for all metrics, since NumPy's overhead then dominates
            values = [np.concatenate(values, axis=1, dtype=np.float64)]
        tallies = np.concatenate([tally_values(each, weights) for each in values], axis=1)
        result.tallies[:] = add_tallies(result.tallies, tallies) if start else tallies
        if not np.isfinite(result.tallies[..., M2]).all():
            raise ContractError("a metric's values are so large that their squares overflow.")
        if result.groups is not None:
            weighted = (each if weights is None else each * weights for each in values)
            groups = [group_totals(each, start, result.groups.shape[-1]) for each in weighted]
            result.groups[:] += np.concatenate(groups, axis=1)
    for name, calls in spread.items():
        if len({call.shape[2] for call in calls}) > 1:
            raise ContractError(f"{name!r} has another number of values a trial from call to call.")
        for row, power in enumerate(batch.powers):
            sketch = sketch_of(np.concatenate([call[row] for call in calls]) if calls[1:] else calls[0][row])
            _ = sketch.packed  # here, since one driver stores what all the workers send
            result.sketches.setdefault(power, {})[name] = sketch


def _checked(
    results: Any, layout: Layout, shape: tuple[int, ...]
) -> tuple[list[np.ndarray], np.ndarray | None]:
    """Each metric's values in shape (powers, slots, trials), and the weights in (powers, 1, trials)."""
    if not isinstance(results, Mapping):
        raise ContractError(f"simulate returned {type(results).__name__}; return {{metric name: values}}.")
    declared = [*layout.metrics, *([WEIGHT] if layout.weighted else [])]
    for name in results:
        if name not in declared:
            hint = did_you_mean(str(name), declared)
            raise ContractError(f"simulate returned {name!r}, which metrics() does not declare. {hint}")
    trials, weights, found = shape[-1], None, []
    if layout.weighted:
        weights = _array(results, WEIGHT, shape).reshape(-1, 1, trials).astype(np.float64)
        if not np.isfinite(weights).all() or weights.min() < 0:
            raise ContractError("a trial's weight is NaN, infinite or negative.")
    for name, metric in layout.metrics.items():
        last: tuple[int, ...] = (metric.iterations,) if metric.iterations else ()
        if isinstance(metric, Distribution):
            last = tuple(filter(None, np.shape(results.get(name, ()))[len(shape) :][:1]))
        values = _array(results, name, (*shape, *last))
        _check_range(name, metric, values)
        if last and isinstance(metric, Distribution):
            values = np.einsum("...i->...", values, dtype=np.float64) / last[0]  # quicker than mean
        found.append(values.reshape(-1, trials, max(1, metric.iterations)).swapaxes(1, 2))
    return found, weights


def _array(results: Mapping[str, Any], name: str, shape: tuple[int, ...]) -> np.ndarray:
    if name not in results:
        raise ContractError(f"simulate returned no {name!r}, which the scheme declares.")
    values = np.asarray(results[name])
    if values.shape != shape:
        raise ContractError(f"{name!r} has shape {values.shape}; one value for each trial is shape {shape}.")
    if values.dtype.kind not in "biuf":
        raise ContractError(f"{name!r} has type {values.dtype}; return real numbers.")
    return values


def _check_range(name: str, metric: Metric, values: np.ndarray) -> None:
    least, most = float(values.min()), float(values.max())
    if not (np.isfinite(least) and np.isfinite(most)):
        raise ContractError(f"{name!r} is {'NaN' if np.isnan(least) else 'infinite'} in a trial.")
    if least < 0 and is_positive(metric):
        raise ContractError(f"{name!r} is {least:g} in a trial, but cannot be negative.")
    if isinstance(metric, Rate) and most > metric.opportunities * metric.maximum * (1 + 1e-6):
        raise ContractError(
            f"{name!r} counts {most:g} errors in a trial, but its Rate declares "
            f"opportunities={metric.opportunities}."
        )
