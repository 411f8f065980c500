"""The driver's state for the points of one curve: what is added, what is out, what is still wanted."""

import math
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from ris_sweep.batches.cost import Cost
from ris_sweep.batches.task import Batch, BatchResult, Failure, Task
from ris_sweep.contract.metrics import Quantile
from ris_sweep.estimates.doubts import doubt_about
from ris_sweep.estimates.intervals import Estimate, estimate_slots
from ris_sweep.estimates.pairing import add_groups
from ris_sweep.estimates.quantiles import Cdf
from ris_sweep.estimates.sketch import Sketch
from ris_sweep.estimates.stopping import Status, StopRule, judge
from ris_sweep.estimates.tally import GROUPS, TOTAL, Layout, add_tallies, empty_tallies
from ris_sweep.points.curve import Curve
from ris_sweep.points.schedule import round_up_to_two_digits, schedule_for

_FULL = 1 - 1e-9  # ten tenths add up to less than 1


@dataclass(eq=False, slots=True)
class PointState:
    """`added` and `issued` count batches. `status` is None while the point runs.

    `early` holds the batches that wait for an earlier one, each with the point's row in it.
    """

    row: int
    power: float
    wanted_trials: float
    allowed_trials: float
    added: int = 0
    issued: int = 0
    trials: int = 0
    status: Status | None = None
    failure: Failure | None = None
    early: dict[int, tuple[BatchResult, int]] = field(default_factory=dict)
    sketches: dict[str, Sketch] = field(default_factory=dict)


class CurveRun:
    """Adds batches strictly in order and judges at fixed trial counts, whatever order they arrive in."""

    def __init__(
        self, curve: Curve, layout: Layout, powers: Sequence[float], rule: StopRule, paired: bool = False
    ) -> None:
        """`paired` keeps the totals of groups of trials, which claims need."""
        self.curve, self.layout, self.rule = curve, layout, rule
        self.schedule = schedule_for(curve.call_trials)
        wanted = min(rule.min_trials, rule.max_trials) if rule.metrics else rule.max_trials
        self.points = {
            power: PointState(row, power, wanted, rule.max_trials)
            for row, power in enumerate(dict.fromkeys(powers))
        }
        self.running = list(self.points.values())
        self.tallies = empty_tallies(len(self.points), layout.slots)
        # After the slots comes a row of the groups' trials.
        self._groups = np.zeros((len(self.points), layout.slots + 1, GROUPS)) if paired else None
        self.cost = Cost(curve.call_trials)
        self.trials_to_follow = 0.0  # a search's guess at its later rounds
        self.is_awaited = False  # by a search's next step, or by another sweep

    def batch_trials(self, batch: int) -> int:
        return min(self.schedule.start(batch + 1), self.rule.max_trials) - self.schedule.start(batch)

    def estimates(self, power: float, metric: str) -> list[Estimate]:
        """One estimate for each iteration of `metric`, or a single one."""
        if isinstance(kind := self.layout.simulated[metric], Quantile):
            cdf = self.cdf(power, kind.of)
            return [cdf.estimate(kind.level, kind.db) if cdf else Estimate()]
        point, slots = self.points[power], self.layout.slots_of[metric]
        trials = 0 if point.failure else point.trials
        tally = self.tallies[point.row, slots.start : slots.stop]
        groups = None if self._groups is None else self._groups[point.row, [*slots, -1]]
        return estimate_slots(tally, trials, self.layout.metrics[metric], self.layout.weighted, groups)

    def cdf(self, power: float, metric: str) -> Cdf | None:
        point = self.points[power]
        return Cdf(point.sketches[metric], point.trials) if point.sketches and not point.failure else None

    def doubt(self, power: float, metrics: Iterable[str]) -> str:
        """Why the interval of one of `metrics` may not hold; empty if there is no sign of that."""
        point, simulated = self.points[power], [name for name in metrics if name in self.layout.metrics]
        return "" if point.failure else doubt_about(self.layout, self.tallies[point.row], simulated)

    def accept(self, results: Iterable[BatchResult]) -> None:
        """Take computed or stored batches. One that is not needed, or is here already, changes nothing."""
        for result in results:
            number = result.batch.number
            if result.batch.trials != self.batch_trials(number):
                continue
            for index, power in enumerate(result.batch.powers):
                point = self.points.get(power)
                if point is None or point.status or number < point.added or number in point.early:
                    continue
                if power in result.failures:
                    # It counts only if the point gets this far; nothing beyond can.
                    point.allowed_trials = point.wanted_trials = 0
                point.early[number] = result, index
        while ready := [point for point in self.running if point.added in point.early]:
            first = min(point.added for point in ready)
            points, last = [point for point in ready if point.added == first], first
            judged_after = self.schedule.next_checkpoint(first)
            while last < judged_after and all(last + 1 in point.early for point in points):
                last += 1
            self._add(points, range(first, last + 1))

    def _add(self, points: list[PointState], batches: range) -> None:
        """Many at a time, since a NumPy call costs more than a small batch's arithmetic."""
        arrived = {point: self._take(point, batches) for point in points}
        if good := [point for point in points if not point.failure]:
            rows, trials = [point.row for point in good], good[0].trials
            by_batch = list(zip(*(arrived[point] for point in good), strict=True))
            tallies = np.array([[result.tallies[index] for result, index in each] for each in by_batch])
            self.tallies[rows] = totals = add_tallies(self.tallies[rows], *tallies)
            if self._groups is not None:
                self._groups[rows] = self._with_groups(self._groups[rows], by_batch, tallies[..., TOTAL])
            if trials == self.rule.max_trials or self.schedule.next_checkpoint(batches[0]) == batches[-1]:
                self._judge(good, totals, trials)
        if any(point.status for point in points):
            self._retire()

    def _take(self, point: PointState, batches: range) -> list[tuple[BatchResult, int]]:
        """Count them for the point and add their sketches, up to the first that fails."""
        arrived = [point.early.pop(batch) for batch in batches]
        for result, _ in arrived:
            point.failure = result.failures.get(point.power)
            try:
                for name, sketch in result.sketches.get(point.power, {}).items():
                    point.sketches[name] = point.sketches[name] + sketch if point.added else sketch
            except ValueError as error:
                point.failure = point.failure or Failure(f"{error}.")
            point.added += 1
            if point.failure:
                point.status = Status.FAILED
                break
        point.trials = min(self.schedule.start(point.added), self.rule.max_trials)
        return arrived

    def _with_groups(
        self, groups: np.ndarray, by_batch: list[tuple[tuple[BatchResult, int], ...]], totals: np.ndarray
    ) -> np.ndarray:
        """`totals` has shape (batches, points, slots). NaN where a batch of format 1 lacks its groups."""
        whole = np.empty((*totals.shape[:2], self.layout.slots + 1, 1))
        whole[:, :, :-1, 0] = totals
        whole[:, :, -1] = np.array([each[0][0].batch.trials for each in by_batch])[:, None, None]
        for each, parts in zip(by_batch, whole, strict=True):
            batch = each[0][0].batch
            if (count := self.schedule.groups(batch.number, batch.trials)) > 1:
                parts = np.empty((*parts.shape[:2], count))
                parts[:, -1] = (batch.trials - 1 - np.arange(count)) // count + 1
                for part, (result, index) in zip(parts, each, strict=True):
                    part[:-1] = np.nan if result.groups is None else result.groups[index]
            add_groups(groups, batch.number, parts)
        return groups

    def _judge(self, points: list[PointState], tallies: np.ndarray, trials: int) -> None:
        rule = self.rule
        if rule.metrics:
            verdict = judge(rule, self.layout, tallies, [point.sketches for point in points], trials)
            surely = max(round_up_to_two_digits(trials + 1), rule.min_trials)
            for index, point in enumerate(points):
                if verdict.converged[index]:
                    point.status = Status.CONVERGED
                elif verdict.below_floor[index]:
                    point.status = Status.SKIPPED
                elif point.allowed_trials:
                    point.wanted_trials = min(max(verdict.fewest_trials[index], surely), rule.max_trials)
                    point.allowed_trials = min(max(verdict.most_trials[index], surely), rule.max_trials)
        if trials == rule.max_trials:
            for point in points:
                point.status = point.status or Status.MAX_TRIALS

    def _retire(self) -> None:
        for point in self.running:
            if point.status:
                point.early.clear()
        self.running = [point for point in self.running if not point.status]

    def interrupt(self) -> None:
        for point in self.running:
            point.status = Status.INTERRUPTED
        self._retire()

    def seconds_left(self) -> float | None:
        """Forecast of the CPU time still needed; None before any was measured."""
        if not self.cost.trial_s:
            return None
        left = [max(math.sqrt(p.wanted_trials * p.allowed_trials) - p.trials, 0) for p in self.running]
        # Shared draws make the truth lie between paying for the longest point and paying for each.
        ours = (max(left, default=0) * self.cost.trial_s + sum(left) * self.cost.point_trial_s) / 2
        return ours + self.trials_to_follow * self.cost.point_trial_s

    def next_task(self, task_s: float, speculate: bool, held: Set[float]) -> Task | None:
        """About `task_s` of work that is probably needed or, with `speculate`, possibly needed."""
        batches: list[Batch] = []
        filled = 0.0
        while filled < _FULL and (batch := self._next_batch(speculate, held)):
            batches.append(batch)
            filled += self.cost.share_of_a_task(batch, task_s)
        return Task(self.curve, tuple(batches)) if batches else None

    def _next_batch(self, speculate: bool, held: Set[float]) -> Batch | None:
        leaders, points = [], [point for point in self.running if point.power not in held]
        for point in points:
            point.issued = max(point.issued, point.added)
            while point.issued in point.early:
                point.issued += 1
            horizon = point.allowed_trials if speculate else point.wanted_trials
            if point.issued == point.added or self.schedule.start(point.issued) < horizon:
                leaders.append(point.issued)
        if not leaders:
            return None
        number = min(leaders)
        start, trials = self.schedule.start(number), self.batch_trials(number)
        # A point that may need this batch rides along: later it would have to repeat the draws alone.
        riders = [p for p in points if p.issued == number and (start < p.allowed_trials or p.added == number)]
        if trials == 1:
            riders = riders[: self.cost.most_powers_of_one_trial()]
        for point in riders:
            point.issued += 1
        return Batch(number, trials, tuple(point.power for point in riders))
