"""Several runs as one table and one plot, each labelled by what sets it apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ris_sweep.config.model import PanelKind
from ris_sweep.config.words import format_value
from ris_sweep.errors import InputError, did_you_mean
from ris_sweep.estimates.row import Row
from ris_sweep.estimates.stopping import Status
from ris_sweep.figures.file_names import shortening
from ris_sweep.figures.plot_layout import DASHES
from ris_sweep.figures.plot_spec import PanelSpec, PlotSpec, SeriesStyle, is_number
from ris_sweep.runs.saved_runs import SavedRun
from ris_sweep.runs.table import parameter_of_cell

# With more differences than this, the runs' names are the shorter labels.
_MOST_DIFFERENCES_IN_LABEL = 3


@dataclass(frozen=True)
class Combined:
    """`labels` name the runs, in order. `rows` have the parameters in `columns`."""

    runs: Sequence[SavedRun]
    labels: list[str]
    columns: list[str]
    rows: list[Row]


def _fixed(run: SavedRun) -> dict[str, Any]:
    """The parameters that all of a run's points share, by their bare names."""
    cells = {key.partition(".")[2]: text for key, text in run.record.parameters.items()}
    return {
        name: text
        if text in run.record.texts.get(name, ())
        else parameter_of_cell("" if text == "null" else text)
        for name, text in cells.items()
    }


def _files(runs: Sequence[SavedRun]) -> list[str]:
    return sorted({path for run in runs for path in run.record.plot.files})


def _differing(runs: Sequence[SavedRun]) -> list[str]:
    """The parameters that runs of one scheme fix differently, or that some fix and others sweep."""
    fixed = [_fixed(run) for run in runs]
    seen: dict[tuple[str, str], set[str]] = {}
    for run, values in zip(runs, fixed, strict=True):
        for name, text in (
            {n: repr(v) for n, v in values.items()} | dict.fromkeys(run.record.axes, "")
        ).items():
            seen.setdefault((run.record.scheme, name), set()).add(text)
    return list(dict.fromkeys(name for (_, name), texts in seen.items() if len(texts) > 1))


def _places(run: SavedRun, x: str) -> set[str]:
    fixed = _fixed(run).get(x)
    return {repr(row.parameters.get(x, fixed)) for row in run.rows}


def _labels(runs: Sequence[SavedRun], x: str | None) -> list[str]:
    """Runs get the same label only if they are parts of one curve: alike but for their places on `x`."""
    records = [run.record for run in runs]
    differing = [name for name in _differing(runs) if name != x]
    subjects = [record.figure or record.scheme for record in records]
    general = [key for key in ("budget", "seed") if len({getattr(record, key) for record in records}) > 1]
    by_values, shorten = [], shortening(_files(runs))
    for run, subject in zip(runs, subjects, strict=True):
        fixed = _fixed(run)
        values = [(name, fixed[name]) for name in differing if name in fixed]
        values += [(key, getattr(run.record, key)) for key in general]
        words = [f"{name} = {shorten(format_value(value))}" for name, value in values]
        by_values.append(", ".join([subject] * (len(set(subjects)) > 1 or not words) + words))
    by_names = [shorten(record.name) for record in records]
    by_ids = [f"{label} ({record.id[:8]})" for label, record in zip(by_values, records, strict=True)]
    places = [_places(run, x or "") for run in runs]

    def keeps_apart(labels: list[str]) -> bool:
        pairs = [(label, place) for label, own in zip(labels, places, strict=True) for place in own]
        return len(set(pairs)) == len(pairs)

    short = len(differing) <= _MOST_DIFFERENCES_IN_LABEL
    choices = [by_values, by_names] if short else [by_names, by_values]
    numbered = [f"{label} {number}" for number, label in enumerate(by_ids, 1)]  # copies of one folder
    return next(filter(keeps_apart, [*choices, by_ids]), numbered)


def _series_label(run: SavedRun, label: str, series: str) -> str:
    if label == run.record.figure:
        return series
    return f"{series}, {label}" if run.record.figure else label


def combine(runs: Sequence[SavedRun], x: str | None = None) -> Combined:
    """One table for `runs`. A single run stays as it is."""
    if len(runs) == 1:
        return Combined(runs, [runs[0].record.name], runs[0].columns, runs[0].rows)
    labels = _labels(runs, x)
    columns = list(dict.fromkeys([*(name for run in runs for name in run.columns), *_differing(runs)]))
    rows = []
    for run, label in zip(runs, labels, strict=True):
        fixed = _fixed(run)
        shared = {name: fixed.get(name) for name in columns}
        rows += [
            replace(row, series=_series_label(run, label, row.series), parameters=shared | row.parameters)
            for row in run.rows
        ]
    return Combined(runs, labels, columns, rows)


def _common_x(runs: Sequence[SavedRun]) -> str | None:
    """The runs' own axis; for runs of one point each, the parameter that changes from run to run."""
    swept = {x: run for run in runs if (x := run.record.plot.x) == "iteration" or x in run.record.axes}
    if not swept and (differing := _differing(runs)):
        numeric = (name for name in differing if all(is_number(_fixed(run).get(name)) for run in runs))
        return next(numeric, differing[0])
    x = next(iter(swept), runs[0].record.plot.x)
    for run in runs:
        if x and run.record.plot.x != x and (run.record.plot.x in swept or x not in _fixed(run)):
            raise InputError(
                f"{swept.get(x, runs[0]).record.name} is drawn against {x}, and {run.record.name} against "
                f"{run.record.plot.x or 'nothing'}. "
                "Give runs that share their horizontal axis, or set x."
            )
    return x


def _panels(runs: Sequence[SavedRun], wanted: Sequence[str], kind: PanelKind | None) -> list[PanelSpec]:
    metrics = [dict.fromkeys(row.metric for row in run.rows) for run in runs]
    shared = [name for name in metrics[0] if all(name in each for each in metrics)]
    drawn = [panel for run in runs for panel in run.record.plot.panels]
    names = wanted or [name for name in dict.fromkeys(p.metric for p in drawn) if name in shared]
    if not shared:
        raise InputError("These runs have no metric in common, so they cannot share a plot.")
    panels = []
    for name in names or shared[:1]:
        if name not in shared:
            raise InputError(f"metric={name}: not a metric of every run. {did_you_mean(name, shared)}")
        is_rate = any(row.metric == name and row.estimate.errors is not None for row in runs[0].rows)
        own = [p for p in drawn if p.metric == name] or [PanelSpec(metric=name, label=name, log=is_rate)]
        for each in [kind] if kind else dict.fromkeys(panel.kind for panel in own):
            if each != "line" and not any(row.metric == name and row.at is not None for row in runs[0].rows):
                if wanted:
                    raise InputError(f"metric={name} is not a distribution, so it has no {each}.")
                continue
            other = PanelSpec(metric=name, label=own[0].label, kind=each)
            alike = [panel for panel in own if panel.kind == each] or [other]
            same_range = all(panel.range == alike[0].range for panel in alike)
            theory = next((panel.theory for panel in alike if panel.theory), None)
            update = {"range": alike[0].range if same_range else None, "theory": theory}
            panels.append(alike[0].model_copy(update=update))
    if not panels:
        raise InputError(f"kind={kind}: these runs draw no distribution. Name one with metric=.")
    return panels


def _styles(combined: Combined, x: str | None, y: str | None, x_metric: str | None) -> list[SeriesStyle]:
    """A series of a figure keeps its colour from run to run; the dashes then tell the runs apart."""
    styles: dict[str, SeriesStyle] = {}
    first_of: dict[tuple[str, str], str] = {}
    figures = [run.record.figure for run in combined.runs]
    for index, (run, label) in enumerate(zip(combined.runs, combined.labels, strict=True)):
        record = run.record
        for style in record.plot.series:
            own = style.model_copy()
            if len(figures) > 1:
                own.label = _series_label(run, label, style.label)
                own.like = style.like and _series_label(run, label, style.like)
            if record.figure and figures.count(record.figure) > 1:
                own.like = first_of.setdefault((record.figure, style.label), own.label)
                own.line = DASHES[figures[:index].count(record.figure) % len(DASHES)]
            if any(row.series == style.label and row.status == Status.TABLE for row in run.rows):
                if (x_metric or x) == (record.plot.x_metric or record.plot.x):  # a table has no other axis
                    styles.setdefault(own.label, own)
                continue
            axes = [*style.split_by, record.plot.x or "", record.plot.y or ""]
            own.split_by = [name for name in axes if name not in (x, y) and name in record.axes]
            kept = styles.setdefault(own.label, own)
            kept.probe_trials = min(filter(None, (kept.probe_trials, own.probe_trials)), default=None)
    return list(styles.values())


def combined_plot(
    runs: Sequence[SavedRun], metrics: Sequence[str] = (), x: str | None = None, kind: PanelKind | None = None
) -> tuple[PlotSpec, list[Row]]:
    """One plot of `runs`, with a panel for each of `metrics` against `x`; by default, as the runs have it."""
    specs, x_metric = [run.record.plot for run in runs], None
    if x and any(row.metric == x for row in runs[0].rows) and x not in (*runs[0].columns, *_fixed(runs[0])):
        x, x_metric = None, x
    elif not x and len({spec.x_metric for spec in specs}) == 1:
        x_metric = specs[0].x_metric
    x = x or _common_x(runs)
    y = (
        specs[0].y
        if len({(spec.x, spec.y) for spec in specs}) == 1 and x == specs[0].x and not x_metric
        else None
    )
    own_axis = next((spec for spec in specs if (spec.x, spec.x_metric) == (x, x_metric)), None)
    is_rate = any(row.metric == x_metric and row.estimate.errors is not None for row in runs[0].rows)
    combined, panels = combine(runs, x), _panels(runs, metrics, kind)
    per_iteration = any(row.iteration is not None for row in combined.rows)
    known = [*combined.columns, *(["iteration"] if per_iteration else [])]
    if x and x not in (*known, specs[0].x):
        hint = did_you_mean(x, known) if known else ""
        raise InputError(f"x={x}: these runs do not vary it. {hint}")
    quantiles = [spec.quantile_of for spec in specs]
    spec = PlotSpec(
        title="; ".join(dict.fromkeys(spec.title for spec in specs)),
        x=x,
        x_label=own_axis.x_label if own_axis else x_metric or x or "",
        panels=panels,
        series=_styles(combined, x, y, x_metric),
        notes=list(dict.fromkeys(note for spec in specs for note in spec.notes)),
        y=y,
        y_label=specs[0].y_label,
        x_metric=x_metric,
        x_log=own_axis.x_log if own_axis else is_rate,
        files=_files(runs),
        quantile_of=None
        if None in quantiles
        else {k: v for each in quantiles for k, v in (each or {}).items()},
    )
    return spec, combined.rows
