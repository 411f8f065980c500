"""What a plot shows, as plain data. It is kept in run.json, so a run can be drawn again from its files."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pydantic import BaseModel

from ris_sweep.config.model import LineStyle, PanelKind
from ris_sweep.config.words import format_value
from ris_sweep.estimates.intervals import Estimate
from ris_sweep.estimates.row import Row
from ris_sweep.estimates.stopping import Status
from ris_sweep.figures.file_names import shortening


class PanelSpec(BaseModel):
    """In a CDF or PDF, `label` and `x_log` are for the horizontal axis."""

    metric: str
    label: str
    log: bool = False
    range: tuple[float, float] | None = None
    theory: str | None = None
    kind: PanelKind = "line"
    x_range: tuple[float, float] | None = None
    x_log: bool = False


class SeriesStyle(BaseModel):
    """`like` is the label of the series whose colour this one takes. `split_by` are its other axes.

    With a `metric`, it draws that one alone. A search's rows count the trials of all probes, while an
    interval rests on those of one: `probe_trials` is the fewest of them.
    """

    label: str
    line: LineStyle | None = None
    like: str | None = None
    split_by: list[str] = []
    metric: str | None = None
    probe_trials: int | None = None


class PlotSpec(BaseModel):
    """`x` is a parameter, `iteration`, or None for a single point. Only the listed series are drawn.

    With `y`, the line panels are maps. With `x_metric`, a point stands at its value of that metric.
    `files` are the paths among the parameters' values. `quantile_of` gives each quantile's distribution.
    """

    title: str
    x: str | None
    x_label: str
    panels: list[PanelSpec]
    series: list[SeriesStyle]
    notes: list[str] = []
    y: str | None = None
    y_label: str = ""
    x_metric: str | None = None
    x_log: bool = False
    files: list[str] = []
    quantile_of: dict[str, str] | None = None

    def panel_for(self, metric: str) -> PanelSpec:
        """Where a series with its own `metric` is drawn. A mean and its quantiles share an axis."""
        mean, lines = self._mean_of(metric), [panel for panel in self.panels if panel.kind == "line"]
        return [
            *(panel for panel in self.panels if panel.metric == metric),
            *(panel for panel in lines if panel.metric == mean),
            *(panel for panel in lines if self._mean_of(panel.metric) == mean),
            *self.panels,
        ][0]

    def _mean_of(self, metric: str) -> str:
        if self.quantile_of is None:  # an older run, where only the name tells
            return re.sub(r"_p\d+(_\d+)?$", "", metric)
        return self.quantile_of.get(metric, metric)

    @property
    def metrics(self) -> set[str]:
        """All that are drawn."""
        named = [
            *(each.metric for each in self.panels),
            *(each.metric for each in self.series),
            self.x_metric,
        ]
        return set(filter(None, named))


@dataclass
class Line:
    """One curve of a plot: for each metric, its points as (x, estimate, status). On a map, x is a pair."""

    label: str
    style: SeriesStyle
    points: dict[str, list[tuple[Any, Estimate, str]]] = field(default_factory=dict)


def lines_of(spec: PlotSpec, rows: Sequence[Row], distributions: bool = False) -> list[Line]:
    """The rows sorted into curves, in the order of the series, each along its numeric x.

    With `distributions`, the curves are those of cdf.csv: one for each point.
    """
    styles = {style.label: style for style in spec.series}
    rows = [row for row in rows if row.series in styles and (row.at is not None) == distributions]
    places: dict[tuple[str, str], set[str]] = defaultdict(set)
    for row, axis in itertools.product(rows if distributions else (), filter(None, (spec.x, spec.y))):
        places[row.series, axis].add(repr(row.parameters.get(axis)))
    lines: dict[tuple[str, ...], Line] = {}
    shorten = cache(shortening(spec.files))
    for row in rows:
        style, metric = styles[row.series], row.metric
        if not distributions and (row.iteration is None) == (spec.x == "iteration"):
            continue
        if style.metric and metric != spec.x_metric:
            if metric != style.metric:
                continue
            metric = spec.panel_for(metric).metric
        own = [axis for axis in (spec.x, spec.y) if axis and len(places[row.series, axis]) > 1]
        parts = [
            f"{name} = {shorten(format_value(row.parameters[name]))}" for name in (*style.split_by, *own)
        ]
        if (key := (row.series, *parts)) not in lines:
            lines[key] = Line(", ".join(parts if parts and len(styles) == 1 else key), style)
        lines[key].points.setdefault(metric, []).append(
            (_place(spec, row, shorten), row.estimate, row.status)
        )
    for line in lines.values():
        for points in line.points.values():
            if all(is_number(x) for x, _, _ in points):
                points.sort(key=lambda point: point[0])
    return list(lines.values())


def _place(spec: PlotSpec, row: Row, shorten: Callable[[str], str]) -> Any:
    def shown(value: Any) -> Any:
        return shorten(format_value(value)) if isinstance(value, str | list) else value

    if row.at is not None:
        return row.at
    if spec.x_metric and row.status == Status.TABLE:
        return row.parameters[spec.x_metric]
    x = row.iteration if spec.x == "iteration" else shown(row.parameters.get(spec.x or "", ""))
    return (x, shown(row.parameters.get(spec.y))) if spec.y else x


def is_number(value: Any) -> bool:
    """Whether `value` has a place on a numeric axis."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) != float("inf")
