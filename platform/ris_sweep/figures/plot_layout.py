"""Where everything in a plot goes, whatever draws it: ranges, ticks, looks, curves, bars and bounds."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ris_sweep.config.model import LineStyle
from ris_sweep.estimates.doubts import FEW_TRIALS
from ris_sweep.estimates.intervals import Estimate
from ris_sweep.estimates.row import Row
from ris_sweep.estimates.stopping import Status
from ris_sweep.figures.axis_layout import Horizontal
from ris_sweep.figures.map_layout import MapLayout, lay_out_maps
from ris_sweep.figures.plot_spec import Line, PanelSpec, PlotSpec, lines_of
from ris_sweep.figures.spread_layout import density, visible_range

MOST_LINES = 24
DASHES: tuple[LineStyle, ...] = ("solid", "dashed", "dashdot", "dotted")
# Matplotlib's names, the most distinct shapes first.
MARKERS = "os^Dvx*p<>+h"

# IEEE's column and page widths.
_COLUMN_IN, _PAGE_IN = 3.5, 7.16
_MOST_MARKERS, _MOST_MARKERS_IF_EXACT = 30, 10
# The first four are Okabe and Ito's, which survive colour blindness. None is so pale that it fades in grey.
COLOURS = "#0072B2 #D55E00 #009E73 #000000 #AA4499 #A6761D #332288 #882255 #2299BB #117733 #666666".split()  # noqa: SIM905
_WITHOUT_TRIALS = Status.EXACT, Status.TABLE
_UNFINISHED = {
    Status.FAILED: "failed",
    Status.INTERRUPTED: "were interrupted",
    Status.NOT_REACHED: "did not reach the target",
}

Place = tuple[float, float]


@dataclass(frozen=True)
class Look:
    color: str
    marker: str
    linestyle: str


@dataclass
class Trace:
    """One curve in one panel. A NaN height breaks the line.

    With `theory`, that is the line and `places` get markers only. `bars` and `band` are (x, low, high),
    and `side_bars` (y, low, high).
    `bounds` are (x, y, direction): the value lies below (-1) or above (+1) y.
    """

    label: str
    look: Look
    places: list[Place]
    mark_every: int
    theory: list[Place]
    bars: list[tuple[float, float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float, int]] = field(default_factory=list)
    band: list[tuple[float, float, float]] = field(default_factory=list)
    side_bars: list[tuple[float, float, float]] = field(default_factory=list)
    lacks_intervals: bool = False
    hides_zeros: bool = False


@dataclass(frozen=True)
class PanelLayout:
    label: str
    log: bool
    limits: tuple[float, float]
    traces: list[Trace]
    remark: str
    horizontal: Horizontal


@dataclass(frozen=True)
class Layout:
    """`legend` is empty when the title already names the only curve."""

    title: str
    panels: list[PanelLayout | MapLayout]
    legend: list[tuple[str, Look]]
    notes: list[str]

    @property
    def across(self) -> int:
        count = max(1, len(self.panels))
        if any(isinstance(panel, MapLayout) for panel in self.panels):
            return min(count, 2)  # each has its colour bar
        return count if count <= 3 else 2 if count == 4 else 3

    @property
    def down(self) -> int:
        return math.ceil(len(self.panels) / self.across)

    @property
    def width_in(self) -> float:
        return _COLUMN_IN if self.across == 1 else _PAGE_IN

    @property
    def panel_height_in(self) -> float:
        return 2.65 if self.across < 3 else 2.3


def _looks(lines: Sequence[Line], cycle_dashes: bool) -> list[Look]:
    looks: list[Look] = []
    colour_of: dict[str, str] = {}
    fresh = itertools.cycle(COLOURS)
    for index, line in enumerate(lines):
        colour = (line.label == line.style.label and colour_of.get(line.style.like or "")) or next(fresh)
        colour_of.setdefault(line.style.label, colour)
        # The second round of markers starts one dash later, so that no two curves look alike in grey.
        turn = index // len(MARKERS) + (index if cycle_dashes else 0)
        looks.append(
            Look(colour, MARKERS[index % len(MARKERS)], line.style.line or DASHES[turn % len(DASHES)])
        )
    return looks


def _height(value: float | None, log: bool) -> float:
    """NaN for what has no place on the axis."""
    return value if value is not None and math.isfinite(value) and (value > 0 or not log) else math.nan


def _vertical_range(panel: PanelSpec, lines: Sequence[Line]) -> tuple[float, float] | None:
    """Follows the values. Intervals widen it only a little: one vague point must not flatten the rest."""
    if panel.range and panel.range[0] != panel.range[1]:
        return min(panel.range), max(panel.range)
    estimates = [estimate for line in lines for _, estimate, _ in line.points.get(panel.metric, ())]
    scale, back = (math.log10, lambda y: 10.0**y) if panel.log else (float, float)

    def heights(values: list[float | None]) -> list[float]:
        return [scale(y) for value in values if not math.isnan(y := _height(value, panel.log))]

    limits = heights([limit for e in estimates for limit in (e.ci_low, e.ci_high)])
    open_ended = [limit for e in estimates if e.value is None for limit in (e.ci_low, e.ci_high)]
    values = heights([e.value for e in estimates] + open_ended) or limits
    if not values:
        return None
    low, high = min(values), max(values)
    reach = max(0.3 * (high - low), 0.5 if panel.log else 0.0) or math.inf
    low, high = max(min(limits + values), low - reach), min(max(limits + values), high + reach)
    if panel.log:
        low = max(low, high - 16)  # a closed form may run to 1e-300
    has_bounds = any(math.isnan(_height(e.value, panel.log)) and e.trials for e in estimates)
    margin = (0.08 if has_bounds else 0.05) * (high - low) or 0.5
    return back(low - margin), back(high + margin)


def _trace(
    line: Line, look: Look, panel: PanelSpec, horizontal: Horizontal, limits: tuple[float, float]
) -> Trace:
    def places(metric: str | None) -> list[Place]:
        points = line.points.get(metric or "", ())
        return [(horizontal.place(x), _height(estimate.value, panel.log)) for x, estimate, _ in points]

    points, (bottom, top) = line.points.get(panel.metric, []), limits
    exact = all(status in _WITHOUT_TRIALS for _, _, status in points)
    mark_every = max(1, len(points) // (_MOST_MARKERS_IF_EXACT if exact else _MOST_MARKERS))
    theory = places(panel.theory)
    trace, seen_zero = (
        Trace(line.label, look, places(panel.metric), 1 if theory else mark_every, theory),
        False,
    )
    for (x, y), (_, estimate, status) in zip(trace.places, points, strict=True):
        low, high = estimate.ci_low, estimate.ci_high
        if not math.isnan(y):
            if status not in _WITHOUT_TRIALS and (low, high) == (None, None):
                trace.lacks_intervals = True
            elif status not in _WITHOUT_TRIALS and bottom <= y <= top:
                ends = bottom if low is None else max(low, bottom), top if high is None else min(high, top)
                trace.bars.append((x, *ends))
        elif status == Status.NOT_REACHED:
            bound, direction = (high, -1) if low is None else (low, 1)
            if bound is not None:
                trace.bounds.append((x, min(max(bound, bottom), top), direction))
        elif estimate.value == 0 and estimate.errors == 0 and not seen_zero:
            seen_zero = True  # later points have the same bound, and would only clutter the plot
            # A bound above the curve's last value would pass for a rise.
            earlier = [height for place, height in trace.places if place < x and not math.isnan(height)]
            if high and bottom < high < min([top, *earlier[-1:]]):
                trace.bounds.append((x, high, -1))
            else:
                trace.hides_zeros = True
    return trace


def _panel(panel: PanelSpec, lines: list[Line], looks: list[Look], horizontal: Horizontal) -> PanelLayout:
    found = _vertical_range(panel, lines)
    limits = found or (0.0, 1.0)
    panel = panel.model_copy(update={"log": panel.log and limits[0] > 0})
    traces = [_trace(line, look, panel, horizontal, limits) for line, look in zip(lines, looks, strict=True)]
    heights = [y for trace in traces for _, y in trace.places + trace.theory]
    is_empty = not any(limits[0] <= y <= limits[1] for y in heights) and not any(t.bounds for t in traces)
    has_values = any(e.value is not None for line in lines for _, e, _ in line.points.get(panel.metric, ()))
    remark = ("no values in this range" if has_values else "no values") if is_empty else ""
    return PanelLayout(panel.label, panel.log, limits, traces, remark, horizontal)


def _against_metric(spec: PlotSpec, line: Line) -> tuple[Line, dict[float, Estimate]]:
    """`line` with each point at its value of the horizontal metric, and that metric's estimates by place."""
    along = {repr(x): estimate for x, estimate, _ in line.points.get(spec.x_metric or "", ())}
    moved = replace(line, points={})
    for metric, points in line.points.items():
        for x, estimate, status in points:
            place = x if status == Status.TABLE else along.get(repr(x), Estimate()).value
            if not math.isnan(_height(place, spec.x_log)):
                moved.points.setdefault(metric, []).append((place, estimate, status))
    return moved, {estimate.value: estimate for estimate in along.values() if estimate.value is not None}


def _line_panels(
    spec: PlotSpec, panels: list[PanelSpec], lines: list[Line], looks: list[Look]
) -> list[PanelLayout]:
    sides = [_against_metric(spec, line) if spec.x_metric else (line, {}) for line in lines]
    lines = [line for line, _ in sides]
    every = [point for line in lines for points in line.points.values() for point in points]
    places, grid = [x for x, _, _ in every], [x for x, _, status in every if status != Status.TABLE]
    laid_out = []
    for panel in panels:
        horizontal = Horizontal(spec.x_label, places, spec.x_log if spec.x_metric else None, grid)
        horizontal = horizontal.within(panel.x_range)
        laid_out.append(layout := _panel(panel, lines, looks, horizontal))
        (left, right), (bottom, top) = horizontal.limits, layout.limits
        for trace, (_, estimates) in zip(layout.traces, sides, strict=True):
            trace.side_bars = [
                (y, max(e.ci_low, left), min(e.ci_high, right))
                for x, y in trace.places
                if (e := estimates.get(x)) and e.trials and e.ci_low is not None and e.ci_high is not None
                if bottom <= y <= top and left <= x <= right
            ]
    return laid_out


def _spread_panel(panel: PanelSpec, lines: list[Line], looks: list[Look]) -> PanelLayout:
    curves = [
        [(x, e) for x, e, _ in line.points.get(panel.metric, ()) if x > 0 or not panel.x_log]
        for line in lines
    ]
    horizontal = Horizontal(panel.label, visible_range(curves, panel.log), panel.x_log).within(panel.x_range)
    horizontal.whole = False
    if panel.kind == "pdf":
        span = horizontal.limits[1] - horizontal.limits[0]
        curves = [density(curve, span) if curve and curve[0][1].trials else [] for curve in curves]
    heights = [e.value for curve in curves for _, e in curve if e.value] or [1.0]
    top = 1.0 if panel.kind == "cdf" else 1.1 * max(heights)
    bottom, top = sorted(panel.range or (min(*heights, top / 10) if panel.log else 0.0, top))
    log, traces = panel.log and bottom > 0, []
    reach = horizontal.reach()
    for line, look, curve in zip(lines, looks, curves, strict=True):
        curve = [(min(max(x, reach[0]), reach[1]), estimate) for x, estimate in curve]
        places = [(x, _height(estimate.value, log)) for x, estimate in curve]
        band = [
            (x, min(max(e.ci_low, bottom), top), min(max(e.ci_high, bottom), top))
            for x, e in curve
            if e.ci_low is not None and e.ci_high is not None
        ]
        traces.append(
            Trace(line.label, look, places, max(1, len(places) // _MOST_MARKERS_IF_EXACT), [], band=band)
        )
    label = "Share at or below (CDF)" if panel.kind == "cdf" else "Probability density"
    return PanelLayout(label, log, (bottom, top), traces, "" if any(curves) else "no values", horizontal)


def _caption(panels: Sequence[PanelLayout], lines: Sequence[Line], hidden_lines: int) -> str:
    traces = [trace for panel in panels for trace in panel.traces if trace.places]
    statuses = [status for line in lines for points in line.points.values() for _, _, status in points]
    parts = []
    if with_theory := sum(bool(trace.theory) for trace in traces):
        where = "" if with_theory == len(traces) else ", where there is a closed form"
        parts.append(f"Markers: simulation. Lines: theory{where}.")
    counts = [e.trials for line in lines for points in line.points.values() for _, e, _ in points]
    counts += [line.style.probe_trials or 0 for line in lines]
    fewest = min((count for count in counts if count > 1), default=FEW_TRIALS)
    if any(trace.bars for trace in traces):
        parts.append(f"Bars: 95% intervals{f', some from only {fewest} trials' * (fewest < FEW_TRIALS)}.")
    elif fewest < FEW_TRIALS:
        parts.append(f"Some values come from only {fewest} trials.")
    if any(trace.band for trace in traces):
        parts.append("Bands: 95% intervals, each for its own point.")
    if any(trace.lacks_intervals for trace in traces):
        parts.append("Some points have too few trials for an interval.")
    if any(trace.bounds for trace in traces):
        parts.append(
            "Arrows: the value lies beyond."
            if Status.NOT_REACHED in statuses
            else "Arrows: upper bound at the first point without errors."
        )
    if any(trace.hides_zeros for trace in traces):
        parts.append("Points without errors are left out; results.csv has their bounds.")
    parts += [f"Some points {text}." for status, text in _UNFINISHED.items() if status in statuses]
    if hidden_lines:
        parts.append(f"{hidden_lines} more curves are in results.csv.")
    return " ".join(parts)


def _nothing_happened(panel: PanelSpec, lines: Sequence[Line]) -> str:
    """The sentence that stands for a panel in which every trial gave 0; empty for any other panel."""
    points = [point for line in lines for point in line.points.get(panel.metric, ())]
    has_theory = any(panel.theory in line.points for line in lines)
    estimates = [estimate for _, estimate, _ in points]
    if has_theory or not points or not all(e.trials and e.value == 0 == (e.ci_low or 0) for e in estimates):
        return ""
    fewest, most = min(e.trials for e in estimates), max(e.trials for e in estimates)
    trials = f"{fewest:,}" + (f" to {most:,}" if most > fewest else "")
    bound = max(e.ci_high or 0 for e in estimates)
    limit = f" (95% upper limit {bound:.2g})" if bound else ""
    return f"{panel.label}: 0 at every point, in {trials} trial{'s' * (most > 1)} each{limit}."


def lay_out(spec: PlotSpec, rows: Sequence[Row]) -> Layout:
    plain = [panel for panel in spec.panels if panel.kind == "line"]
    whole = [panel for panel in spec.panels if panel.kind != "line"]
    every, spreads = (
        [line for line in lines_of(spec, rows, own is whole) if any(p.metric in line.points for p in own)]
        for own in (plain, whole)
    )
    sentences = [_nothing_happened(panel, every) for panel in plain]
    plain = [panel for panel, sentence in zip(plain, sentences, strict=True) if not sentence]
    maps, map_notes = lay_out_maps(spec, plain, every) if spec.y else ([], [])
    lines, curves = [] if spec.y else every[:MOST_LINES], spreads[:MOST_LINES]
    named = {line.label: line for line in lines + curves}
    looks = dict(zip(named, _looks(list(named.values()), not any(s.line for s in spec.series)), strict=True))
    drawn = [] if spec.y else _line_panels(spec, plain, lines, [looks[line.label] for line in lines])
    drawn += [_spread_panel(panel, curves, [looks[line.label] for line in curves]) for panel in whole]
    order = [spec.panels.index(panel) for panel in (whole if spec.y else plain + whole)]
    panels = [drawn[index] for index in sorted(range(len(drawn)), key=order.__getitem__)]
    needs_legend = bool(panels) and any(label != spec.title for label in named)
    hidden = len(spreads) - len(curves) + (0 if spec.y else len(every) - len(lines))
    sentences += [
        f"{style.label} shows {style.metric}, on the axis of {panel.metric}."
        for style in spec.series
        if style.metric and spec.panels and (panel := spec.panel_for(style.metric)).metric != style.metric
    ]
    notes = filter(None, [*sentences, *map_notes, _caption(panels, every + curves, hidden), *spec.notes])
    return Layout(spec.title, [*maps, *panels], list(looks.items()) * needs_legend, list(notes))
