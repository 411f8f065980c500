"""Draw a `PlotSpec`: each panel one IEEE column wide, told apart in greyscale by markers and dashes."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ris_sweep.config.overrides import format_value
from ris_sweep.estimates.stopping import Status
from ris_sweep.outputs.plot_spec import Line, PanelSpec, PlotSpec, is_number, lines_of
from ris_sweep.outputs.table import Row

MOST_LINES = 24

_PANEL_WIDTH_IN, _PANEL_HEIGHT_IN = 3.5, 2.65
_NOTE_PT, _NOTE_CHARACTERS_PER_IN = 6, 22.5
_MOST_MARKERS = 30
# The Okabe-Ito colours, which survive colour blindness, then some of Paul Tol's.
_COLOURS = "#0072B2 #D55E00 #009E73 #000000 #CC79A7 #E69F00 #56B4E9 #882255 #999933 #332288 #777777".split()  # noqa: SIM905
_MARKERS = "os^Dp<>hXP*d"
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "legend.fontsize": 6.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.7,
    "pdf.fonttype": 42,  # IEEE refuses Type 3 fonts
    "svg.hashsalt": "ris-sweep",
    "text.usetex": False,
}


@dataclass(frozen=True)
class _Look:
    color: str
    marker: str
    linestyle: Any
    markerfacecolor: str


def _looks(lines: Sequence[Line], cycle_dashes: bool) -> list[_Look]:
    looks: list[_Look] = []
    colour_of: dict[str, str] = {}
    fresh = 0
    for index, line in enumerate(lines):
        colour = colour_of.get(line.style.like or "") if not line.style.split_by else None
        if colour is None:
            colour, fresh = _COLOURS[fresh % len(_COLOURS)], fresh + 1
        colour_of.setdefault(line.style.label, colour)
        dashes = line.style.line or (_DASHES[index % len(_DASHES)] if cycle_dashes else "solid")
        looks.append(_Look(colour, _MARKERS[index % len(_MARKERS)], dashes, "none"))
    return looks


class _Horizontal:
    """Places on the x axis: the numbers themselves, or evenly spaced categories."""

    def __init__(self, lines: Sequence[Line]) -> None:
        every = [x for line in lines for points in line.points.values() for x, _, _ in points]
        self._numbers = sorted(set(every)) if all(map(is_number, every)) else None
        self._categories = {name: index for index, name in enumerate(dict.fromkeys(map(format_value, every)))}

    def place(self, x: Any) -> float:
        return float(x) if self._numbers is not None else self._categories[format_value(x)]

    def configure(self, axes: Axes) -> None:
        numbers = self._numbers
        if numbers is None:
            step = math.ceil(len(self._categories) / 12) or 1
            names = list(self._categories)[::step]
            turn = {"rotation": 25, "ha": "right"} if sum(map(len, names)) > 45 else {}
            axes.set_xticks([self._categories[name] for name in names], names, parse_math=False, **turn)
            axes.set_xlim(-0.5, len(self._categories) - 0.5)
        elif len(numbers) > 2 and numbers[0] > 0 and _is_geometric(numbers):
            axes.set_xscale("log")
            axes.set_xticks(numbers[:: math.ceil(len(numbers) / 8)])
            axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_locator(ticker.NullLocator())
        else:
            whole = all(float(number).is_integer() for number in numbers)
            axes.xaxis.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 5, 10], integer=whole))


def _is_geometric(numbers: Sequence[float]) -> bool:
    ratio = numbers[1] / numbers[0]
    return ratio >= 2 and all(math.isclose(b, a * ratio) for a, b in zip(numbers, numbers[1:], strict=False))  # noqa: RUF007


def _height(value: float | None, log: bool) -> float:
    """NaN, which breaks the line, for what has no place on the axis."""
    return value if value is not None and math.isfinite(value) and (value > 0 or not log) else math.nan


def _is_exact(line: Line, metric: str) -> bool:
    points = line.points.get(metric, [])
    return len(points) > 1 and all(status == Status.EXACT for _, _, status in points)


def _vertical_range(panel: PanelSpec, lines: Sequence[Line]) -> tuple[float, float] | None:
    """Follows the values. Intervals widen it only a little, so that one vague point cannot flatten the rest."""
    if panel.range:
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
    margin = 0.05 * (high - low) or 0.5
    if panel.log:
        low = max(low, high - 16)  # a closed form may run to 1e-300
    return back(low - margin), back(high + margin)


def _draw_line(axes: Axes, panel: PanelSpec, line: Line, look: _Look, horizontal: _Horizontal) -> set[str]:
    """Returns the kinds of mark that it used, for the caption."""
    points, used = line.points.get(panel.metric, []), set()
    xs = [horizontal.place(x) for x, _, _ in points]
    ys = [_height(estimate.value, panel.log) for _, estimate, _ in points]
    style = dict(vars(look), markevery=max(1, len(xs) // _MOST_MARKERS))
    if theory := line.points.get(panel.theory or ""):
        heights = [_height(estimate.value, panel.log) for _, estimate, _ in theory]
        axes.plot(
            [horizontal.place(x) for x, _, _ in theory], heights, color=look.color, linestyle=look.linestyle
        )
        style.update(linestyle="none", markevery=1)
        used.add("theory")
    if _is_exact(line, panel.metric):
        style["markersize"] = 2
    axes.plot(xs, ys, **style)

    bottom, top = axes.get_ylim()
    bars, seen_zero = [], False
    for x, y, (_, estimate, status) in zip(xs, ys, points, strict=True):
        if not math.isnan(y) and status != Status.EXACT:
            low = estimate.ci_low if estimate.ci_low is not None else bottom
            high = estimate.ci_high if estimate.ci_high is not None else top
            if bottom <= y <= top:
                bars.append((x, max(low, bottom), min(high, top)))
        elif status == Status.NOT_REACHED and (estimate.ci_low, estimate.ci_high) != (None, None):
            bound, mark = (estimate.ci_high, "1") if estimate.ci_low is None else (estimate.ci_low, "2")
            axes.plot([x], [bound], marker=mark, markersize=7, color=look.color)
            used.add("not_reached")
        elif estimate.value == 0 and estimate.errors == 0 and not seen_zero:
            seen_zero = True  # later points have the same bound, and would only clutter the plot
            if estimate.ci_high and bottom < estimate.ci_high < top:
                axes.plot([x], [estimate.ci_high], marker="1", markersize=6, color=look.color, alpha=0.7)
                used.add("bound")
    if bars:
        places, lows, highs = zip(*bars, strict=True)
        axes.vlines(places, lows, highs, color=look.color, linewidth=0.6, alpha=0.7)
        used.add("bars")
    return used


def _draw_panel(
    axes: Axes, spec: PlotSpec, panel: PanelSpec, lines: list[Line], looks: list[_Look]
) -> set[str]:
    horizontal = _Horizontal(lines)
    limits = _vertical_range(panel, lines)
    if panel.log and limits and limits[0] > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(ticker.LogLocator(numticks=10))
    axes.set_ylim(limits or (0, 1))
    used = set()
    for line, look in zip(lines, looks, strict=True):
        used |= _draw_line(axes, panel, line, look, horizontal)
    if limits is None:
        axes.text(0.5, 0.5, "no values", ha="center", transform=axes.transAxes)
    horizontal.configure(axes)
    axes.set_xlabel(spec.x_label, parse_math=False)
    axes.set_ylabel(textwrap.fill(panel.label, 40), parse_math=False)
    axes.grid(which="major", linewidth=0.4, color="0.85")
    axes.set_axisbelow(True)
    return used


def _caption(used: set[str], hidden_lines: int) -> str:
    parts = {
        "theory": "Markers: simulation. Lines: theory.",
        "bars": "Bars: 95% intervals.",
        "bound": "Y: upper bound at the first point without errors.",
        "not_reached": "Tripod: target not reached; the value lies beyond.",
    }
    hidden = [f"{hidden_lines} more curves are in results.csv."] if hidden_lines else []
    return " ".join([text for mark, text in parts.items() if mark in used] + hidden)


def _add_legend(figure: Figure, lines: list[Line], looks: list[_Look], width_in: float) -> Any:
    """The legend with as many columns as fit."""
    labels = [textwrap.fill(line.label, int(width_in * 17)) for line in lines]
    handles = [Line2D([], [], **vars(look)) for look in looks]
    for columns in range(min(len(lines), round(width_in * 0.8)), 0, -1):
        legend = figure.legend(
            handles, ["-"] * len(lines), loc="lower center", ncols=columns, frameon=False,
            handlelength=2.8, columnspacing=1.0, labelspacing=0.3, borderaxespad=0,
        )  # fmt: skip
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False)
        if columns == 1 or legend.get_window_extent().width / figure.dpi <= width_in - 0.05:
            return legend
        legend.remove()


def _draw(spec: PlotSpec, rows: Sequence[Row]) -> Figure:
    shown = {panel.metric for panel in spec.panels}
    every = [line for line in lines_of(spec, rows) if shown & line.points.keys()]
    lines = every[:MOST_LINES]
    looks = _looks(lines, cycle_dashes=not any(style.line for style in spec.series))
    count = max(1, len(spec.panels))
    across = count if count <= 3 else 2 if count == 4 else 3
    down, width = math.ceil(count / across), across * _PANEL_WIDTH_IN
    figure = Figure((width, down * _PANEL_HEIGHT_IN), dpi=100)
    FigureCanvasAgg(figure)
    used: set[str] = set()
    for index, panel in enumerate(spec.panels):
        used |= _draw_panel(figure.add_subplot(down, across, index + 1), spec, panel, lines, looks)
    title = textwrap.wrap(spec.title, int(width * 15.5))

    notes = filter(None, [_caption(used, len(every) - len(lines)), *spec.notes])
    note_lines = [
        text for note in notes for text in textwrap.wrap(note, int(width * _NOTE_CHARACTERS_PER_IN))
    ]
    notes_in = 0.06 + len(note_lines) * _NOTE_PT * 1.25 / 72
    needs_legend = len(lines) > 1 or (lines and lines[0].label != spec.title)
    legend = _add_legend(figure, lines, looks, width) if needs_legend else None
    legend_in = legend.get_window_extent().height / figure.dpi if legend else 0.0
    title_in = 0.05 + 0.14 * len(title)
    height = title_in + down * _PANEL_HEIGHT_IN + legend_in + notes_in
    figure.set_size_inches(width, height)
    figure.text(0.5, 1 - 0.05 / height, "\n".join(title), ha="center", va="top", parse_math=False)
    figure.text(
        0.06 / width,
        0.04 / height,
        "\n".join(note_lines),
        size=_NOTE_PT,
        color="0.25",
        va="bottom",
        parse_math=False,
    )
    if legend:
        legend.set_bbox_to_anchor((0.5, notes_in / height))
        legend.set_in_layout(False)
    figure.tight_layout(
        pad=0.4, w_pad=1.2, h_pad=1.0, rect=(0, (legend_in + notes_in) / height, 1, 1 - title_in / height)
    )
    return figure


def render(spec: PlotSpec, rows: Sequence[Row], formats: Sequence[str] = ("png", "pdf")) -> dict[str, bytes]:
    """The plot in each of `formats`."""
    images = {}
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a missing glyph or an empty log axis is no news to the user
        figure = _draw(spec, rows)
        for name in formats:
            image = io.BytesIO()
            figure.savefig(
                image, format=name, dpi=300, metadata={"CreationDate": None} if name == "pdf" else None
            )
            images[name] = image.getvalue()
    return images
