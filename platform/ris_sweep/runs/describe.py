"""Words for a run: its name, its command, its parameters, and what went wrong at a point."""

import uuid
from collections.abc import Iterator
from datetime import UTC, datetime

from ris_sweep import shell
from ris_sweep.batches.jobs import FailedPoint, SearchOutcome, Work
from ris_sweep.batches.scheduler import Accounts
from ris_sweep.config.words import format_value
from ris_sweep.contract.code.digests import digest_of
from ris_sweep.contract.code.origin import shown
from ris_sweep.estimates.doubts import FEW_TRIALS
from ris_sweep.figures.plot_spec import PlotSpec
from ris_sweep.paths import absolute
from ris_sweep.points.plan import Plan, SeriesPlan
from ris_sweep.points.point import Point, group_of, plain
from ris_sweep.privacy import redact
from ris_sweep.runs.record import Machine, Multirun, Provenance, RunRecord, source_commit, versions
from ris_sweep.runs.table import mistakable_texts
from ris_sweep.store.schemes import SchemeStores

# These say where and how a run is done, not what it computes, so they stay out of its name.
_PLUMBING = ("cluster", "tracking", "workspace", "output", "plugins", "hydra", "reuse")
_MOST_LISTED_VALUES = 40


def run_name(plan: Plan) -> str:
    """The figure or scheme, and what the command changed about it."""
    words = []
    for word in plan.request.overrides:
        key, _, value = word.partition("=")
        if key not in ("figure", "scheme") and key.lstrip("+~").partition(".")[0] not in _PLUMBING:
            words.append(
                f"{key.removeprefix('scheme.').removeprefix('channel.').removeprefix('grid.')}={value}"
            )
    base = plan.name if plan.figure else plan.request.choices.get("scheme", plan.name)
    return redact(" ".join(filter(None, [plan.request.study, base, *words])))


def new_record(plan: Plan, spec: PlotSpec, multirun: Multirun | None) -> RunRecord:
    first = plan.series[0].points[0]
    seen: dict[str, dict[str, None]] = {name: {} for name in plan.columns}
    for series in plan.series:
        for point in series.points:
            values = point.values
            for name in (name for name in plan.columns if name in values):
                seen[name][format_value(plain(values[name]))] = None
    searched = {series.search.parameter for series in plan.series if series.search}
    return RunRecord(
        id=uuid.uuid4().hex,
        name=run_name(plan),
        scheme=plan.layers.name,
        figure=plan.figure and plan.figure.name,
        paper=plan.figure.paper if plan.figure else "",
        budget=plan.config.budget.name,
        seed=plan.config.seed,
        command=shell.join(map(redact, ["ris-sweep", *plan.request.flags, *plan.request.overrides])),
        started=datetime.now(UTC).isoformat(timespec="milliseconds"),
        versions=versions(),
        commit=source_commit(),
        code_fingerprint=_fingerprint(plan),
        multirun=multirun,
        parameters={
            f"{group_of(first.loaded.type, name)}.{name}": format_value(plain(value))
            for name, value in first.values.items()
            if len(seen.get(name, ())) <= 1 and name not in searched
        },
        axes={name: _listed(list(values)) for name, values in seen.items() if len(values) > 1},
        texts=mistakable_texts(point.values for series in plan.series for point in series.points),
        plot=spec,
    )


def _fingerprint(plan: Plan) -> str:
    return digest_of(
        repr(sorted(item for each in plan.schemes for item in each.inputs.used.items())).encode()
    )


def add_accounts(record: RunRecord, plan: Plan, accounts: Accounts, store: SchemeStores) -> None:
    """What was computed and reused, and from what."""
    record.trials_computed, record.trials_reused = accounts.trials_computed, accounts.trials_reused
    record.cpu_s, record.code_fingerprint = round(accounts.cpu_s, 6), _fingerprint(plan)
    machines = (Machine(cpu=o.cpu, versions=o.versions) if o else Machine() for o in store.sources.values())
    if "" in store.sources:
        record.warnings.append(
            "Some tallies are of store format 1, so their intervals allow less for skew and claims cannot "
            "pair them. reuse=none computes them afresh."
        )
    record.provenance = Provenance(
        reuse=plan.config.reuse,
        trials_replayed=accounts.trials_replayed,
        notices=store.notices,
        computed_on=list({repr(machine): machine for machine in machines}.values()),
        inputs={
            shown(key, loaded.code.places.plugins): digest
            for loaded in plan.schemes
            for key, digest in sorted(loaded.inputs.used.items())
        },
    )


def _listed(values: list[str]) -> str:
    shown = values if len(values) <= _MOST_LISTED_VALUES else [*values[:3], "...", values[-1]]
    return f"[{', '.join(shown)}]"


def point_name(series: SeriesPlan, point: Point) -> str:
    values = point.values
    places = [f"{name}={format_value(plain(values[name]))}" for name in series.axes]
    return f"{series.label} at {', '.join(places)}" if places else series.label


def add_probe_trials(spec: PlotSpec, work: Work) -> None:
    searches = [
        (series.label, outcome.trials)
        for series, outcome in work.outcomes
        if isinstance(outcome, SearchOutcome) and outcome.has_answer
    ]
    for style in spec.series:
        style.probe_trials = min((n for label, n in searches if label == style.label and n > 1), default=None)


def warnings(work: Work) -> Iterator[str]:
    """Whatever casts doubt on the intervals: first of the run, then of each point."""
    if few := sorted({o.trials for _, o in work.outcomes if 0 < o.trials < FEW_TRIALS and not o.failed()}):
        count = f"{few[0]}" + (f" to {few[-1]}" if len(few) > 1 else "")
        yield (
            f"Some intervals rest on few trials ({count}), and cannot allow for an outcome that is rarer. "
            "Raise trials, or stop.min_trials and stop.max_trials, to be sure."
        )
    for series, outcome in work.outcomes:
        for text in outcome.warnings(series.metrics(outcome.point)):
            yield f"{point_name(series, outcome.point)}: {text}."


def failure_message(plan: Plan, series: SeriesPlan, failed: FailedPoint) -> str:
    """The point, the cause, and a command that computes only the failing batch; the store has the rest."""
    layers = next(each for each in plan.parts.layers if each.loaded is failed.point.loaded)
    config, name = plan.config, layers.name
    words = [f"scheme={name}", "grid=none", f"seed={config.seed}", f"trials={failed.trials or 1}"]
    if config.plugins:
        words.insert(0, f"plugins=[{','.join(repr(str(absolute(plugin))) for plugin in config.plugins)}]")
    words += ["cluster=inline", "tracking=none", f"workspace={absolute(config.workspace)}"]
    command = " ".join(["ris-sweep", shell.join(words), *failed.point.overrides(also=layers.base_values)])
    where = f" in batch {failed.batch}" if failed.trials else ""
    return (
        f"{point_name(series, failed.point)} failed{where}: {failed.failure.cause}\nReplay it with: {command}"
    )
