"""Turn a plan into the scheduler's jobs, and read each point's outcome back from them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ris_sweep.batches.cost import Cost
from ris_sweep.batches.curve_run import CurveRun
from ris_sweep.batches.scheduler import Job
from ris_sweep.batches.task import Failure
from ris_sweep.contract.metrics import Exact, Quantile, Rate
from ris_sweep.contract.registry import describe_exception
from ris_sweep.estimates.exact_search import solve_exactly
from ris_sweep.estimates.intervals import Estimate
from ris_sweep.estimates.search import Crossing, RootSearch
from ris_sweep.estimates.stopping import Status, StopRule
from ris_sweep.points.budget import stop_rule, within_available
from ris_sweep.points.curve import Curve
from ris_sweep.points.plan import Plan, SearchPlan, SeriesPlan
from ris_sweep.points.point import Point
from ris_sweep.points.schedule import schedule_for

_FEWEST_LOCATING_TRIALS = 2
_WEIGHTED_LOCATING_TRIALS = 200
_TRIALS_BEYOND_A_QUANTILE = 4  # with fewer, its interval has an open end


@dataclass(frozen=True)
class FailedPoint:
    """`trials` reaches to the end of the failing batch; it is 0 where an exact value failed."""

    point: Point
    failure: Failure
    batch: int = 0
    trials: int = 0


class _ExactValueError(Exception):
    def __init__(self, point: Point, cause: str) -> None:
        self.failed = FailedPoint(point, Failure(cause))


def _exact_values(point: Point) -> dict[str, list[float]]:
    """Each exact metric's value, or its value in each iteration."""
    declared = {name: metric for name, metric in point.metrics.items() if isinstance(metric, Exact)}
    try:
        with point.loaded.code.running():
            given = point.scheme.exact() if declared else {}
        values = {name: np.asarray(given[name], float).reshape(-1) for name in declared if name in given}
    except Exception as error:
        raise _ExactValueError(point, describe_exception(error)) from None
    for name, metric in declared.items():
        if name not in values:
            raise _ExactValueError(point, f"exact() returned no {name!r}, which the scheme declares.")
        if values[name].size != max(1, metric.iterations):
            raise _ExactValueError(point, f"exact() returned {values[name].size} values of {name!r}.")
        if np.isnan(values[name]).any():
            raise _ExactValueError(point, f"exact() returned NaN for {name!r}.")
    return {name: array.tolist() for name, array in values.items()}


def _failed_point(point: Point, run: CurveRun) -> FailedPoint | None:
    state = run.points[point.power]
    return FailedPoint(point, state.failure, state.added - 1, state.trials) if state.failure else None


@dataclass(eq=False)
class GridOutcome:
    """What is known so far of one point of a grid."""

    point: Point
    run: CurveRun | None = None
    exact: dict[str, list[float]] = field(default_factory=dict)
    exact_failure: FailedPoint | None = None

    def compute_exact(self) -> None:
        try:
            self.exact = _exact_values(self.point)
        except _ExactValueError as error:
            self.exact_failure = error.failed

    def estimates(self, metric: str) -> tuple[list[Estimate], Status | None]:
        """One estimate for each iteration, or a single one. The status is None while the point runs."""
        if self.run and metric in self.run.layout.simulated:
            power = self.point.power
            return self.run.estimates(power, metric), self.run.points[power].status
        if metric in self.exact:
            return [Estimate(value, value, value) for value in self.exact[metric]], Status.EXACT
        empty = [Estimate()] * max(1, self.point.metrics[metric].iterations)
        return empty, Status.FAILED if self.exact_failure else None

    @property
    def done(self) -> bool:
        status = self.run.points[self.point.power].status if self.run else Status.EXACT
        return status not in (None, Status.INTERRUPTED)

    def failed(self) -> FailedPoint | None:
        return (self.run and _failed_point(self.point, self.run)) or self.exact_failure

    def warnings(self, metrics: Iterable[str]) -> list[str]:
        return [doubt] if self.run and (doubt := self.run.doubt(self.point.power, metrics)) else []

    @property
    def trials(self) -> int:
        """Those behind its intervals."""
        return self.run.points[self.point.power].trials if self.run else 0


class SearchOutcome:
    """The search at one point of a grid."""

    def __init__(self, point: Point, plan: SearchPlan, rule: StopRule, seed: int, fixed_trials: bool) -> None:
        self.point, self._plan, self._seed = point, plan, seed
        self._metric = metric = point.metrics[plan.metric]
        self._spent: dict[float, int] = {}
        self._failed: FailedPoint | None = None
        self._exact: Crossing | None = None
        self._doubts: dict[float, str] = {}
        self._derived = Estimate()
        self.done = False
        first = float(_FEWEST_LOCATING_TRIALS)
        if point.layout.weighted:
            first = _WEIGHTED_LOCATING_TRIALS
        elif isinstance(metric, Rate):
            first = max(first, metric.maximum / plan.target / 2)
        elif isinstance(metric, Quantile):
            first = _TRIALS_BEYOND_A_QUANTILE / min(metric.level, 1 - metric.level)
        self._search = RootSearch(
            target=plan.target,
            axis=plan.axis,
            log=metric.log_axis,
            # Locating must stay a small part of the cost, also where the budget is tiny.
            first_trials=math.ceil(min(first, max(rule.max_trials / 10, _FEWEST_LOCATING_TRIALS))),
            fewest_trials=rule.wary_until,
            max_trials=rule.max_trials,
            fixed_trials=fixed_trials,
            round_up=schedule_for(point.curve(seed).call_trials).round_up,
        )

    def job(self) -> Job:
        try:
            if isinstance(self._metric, Exact):
                plan = self._plan
                self._exact = solve_exactly(lambda x: self._exact_at(x, plan.metric), plan.target, plan.axis)
            else:
                yield from self._probes()
            self._derive()
        except _ExactValueError as error:
            self._failed = error.failed
        self.done = bool(self._failed) or self._result.status != Status.INTERRUPTED

    def _probes(self) -> Job:
        steps = self._search.steps()
        probe = next(steps)
        costs: dict[str, Cost] = {}  # so that a later round's first tasks have the right size
        while True:
            places, trials = probe
            points = [self.point.at(self._plan.parameter, place) for place in places]
            runs = _curve_runs(
                [(p, p.curve(self._seed), StopRule(max_trials=trials)) for p in points], paired=True
            )
            distinct = list(dict.fromkeys(runs))
            for run in distinct:
                run.is_awaited = True
                run.trials_to_follow = self._search.trials_to_follow / len(distinct)
                run.cost = costs.setdefault(run.curve.key, run.cost)
            yield distinct
            for place, point, run in zip(places, points, runs, strict=True):
                if (spent := run.points[point.power].trials) >= self._spent.get(place, 0):
                    self._spent[place], self._doubts[place] = (
                        spent,
                        run.doubt(point.power, [self._plan.metric]),
                    )
                self._failed = self._failed or _failed_point(point, run)
            if any(state.status != Status.MAX_TRIALS for run in runs for state in run.points.values()):
                return
            found = [
                run.estimates(p.power, self._plan.metric)[-1] for p, run in zip(points, runs, strict=True)
            ]
            try:
                probe = steps.send(found)
            except StopIteration:
                return

    def _exact_at(self, place: float, metric: str) -> float:
        return _exact_values(self.point.at(self._plan.parameter, place))[metric][-1]

    def _derive(self) -> None:
        if name := self._plan.derived:
            found = self._result.estimate
            places = (found.value, found.ci_low, found.ci_high)
            value, *limits = (None if place is None else self._exact_at(place, name) for place in places)
            first, last = (self._exact_at(end, name) for end in self._plan.axis.bracket)
            low, high = limits if first <= last else limits[::-1]
            pairing = None
            if found.pairing and found.ci_low is not None and found.ci_high not in (None, found.ci_low):
                left, right = limits
                assert left is not None and right is not None and found.ci_high is not None
                pairing = found.pairing.scaled((right - left) / (found.ci_high - found.ci_low))
            self._derived = Estimate(value, low, high, pairing=pairing)

    def estimates(self, metric: str) -> tuple[list[Estimate], Status | None]:
        if self._failed:
            return [Estimate()], Status.FAILED
        result = self._result
        found = result.estimate if metric == f"required_{self._plan.parameter}" else self._derived
        return [replace(found, trials=sum(self._spent.values()))], result.status if self.done else None

    def failed(self) -> FailedPoint | None:
        return self._failed

    def warnings(self, _metrics: Iterable[str]) -> list[str]:
        """The search's own, and the doubt about the last probes next to the crossing."""
        result, plan = self._result, self._plan
        words = "not reached" if result.status == Status.NOT_REACHED else "may be crossed more than once"
        found = [f"{plan.metric} = {plan.target:g} {words}; {result.reason}"] if result.reason else []
        centre = result.estimate.value or result.estimate.ci_low or result.estimate.ci_high or 0.0
        last = sorted((x for x, n in self._spent.items() if n == self.trials), key=lambda x: abs(x - centre))
        doubts = (f"at {plan.parameter}={x:.4g}, {self._doubts[x]}" for x in last[:2] if self._doubts[x])
        return found + list(doubts)[:1]

    @property
    def trials(self) -> int:
        return max(self._spent.values(), default=0)

    @property
    def has_answer(self) -> bool:
        """A value or a bound, also one from before an interruption."""
        return not self._failed and self._result.estimate != Estimate()

    @property
    def _result(self) -> Crossing:
        return self._exact or self._search.result


Outcome = GridOutcome | SearchOutcome


def _curve_runs(wanted: list[tuple[Point, Curve, StopRule]], paired: bool) -> list[CurveRun]:
    """Each point's run. Points of one curve with one rule share theirs."""
    groups: dict[tuple[str, StopRule], list[tuple[Point, Curve]]] = {}
    for point, curve, rule in wanted:
        groups.setdefault((curve.key, rule), []).append((point, curve))
    runs = {
        (key, rule): CurveRun(
            members[0][1], members[0][0].layout, [p.power for p, _ in members], rule, paired
        )
        for (key, rule), members in groups.items()
    }
    return [runs[curve.key, rule] for _, curve, rule in wanted]


class Work:
    """A plan's jobs, and the outcome of each of its points in the plan's order."""

    def __init__(self, plan: Plan) -> None:
        self.outcomes: list[tuple[SeriesPlan, Outcome]] = []
        config = plan.config
        simulated: list[GridOutcome] = []
        wanted: list[tuple[Point, Curve, StopRule]] = []
        curves: dict[str, Curve] = {}
        for series in plan.series:
            for point in series.points:
                curve = point.curve(config.seed)
                curve = curves.setdefault(curve.key, curve)
                plotted = plan.plotted(series, point)
                rule = stop_rule(config, series.budget, point.layout, curve.call_trials, plotted)
                rule = within_available(rule, point.available_trials, config)
                outcome: Outcome
                if series.search:
                    outcome = SearchOutcome(point, series.search, rule, config.seed, bool(config.trials))
                else:
                    outcome = GridOutcome(point)
                    if point.layout.simulated.keys() & series.metrics(point).keys():
                        simulated.append(outcome)
                        wanted.append((point, curve, rule))
                self.outcomes.append((series, outcome))
        for each, run in zip(
            simulated, _curve_runs(wanted, bool(plan.figure and plan.figure.claims)), strict=True
        ):
            each.run = run
        self._runs = list(dict.fromkeys(each.run for each in simulated if each.run))

    def jobs(self) -> Iterator[Job]:
        yield from (iter([[run]]) for run in self._runs)
        yield from (outcome.job() for _, outcome in self.outcomes if isinstance(outcome, SearchOutcome))

    def points_done(self) -> int:
        return sum(outcome.done for _, outcome in self.outcomes)

    def compute_exact_values(self) -> None:
        for series, outcome in self.outcomes:
            if isinstance(outcome, GridOutcome) and any(
                isinstance(metric, Exact) for metric in series.metrics(outcome.point).values()
            ):
                outcome.compute_exact()
