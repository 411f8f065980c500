"""What a run's folder looks like in MLflow: parameters, tags, curves and a description."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ris_sweep.outputs.plot_spec import is_number, lines_of
from ris_sweep.outputs.record import RunRecord
from ris_sweep.outputs.table import Row

ID_TAG = "ris_sweep.id"
VERDICTS = ("holds", "differs", "inconclusive")

# Each curve becomes a chart in the browser; results.csv has them all.
_MOST_CURVES = 60
_LONGEST_VALUE = 5000
_LONGEST_KEY_PART = 90


def _key_part(text: str) -> str:
    return re.sub(r"[^\w.-]+", "_", text).strip("_.")[:_LONGEST_KEY_PART] or "series"


def parameters(record: RunRecord) -> dict[str, str]:
    general = {"scheme": record.scheme, "budget": record.budget, "seed": str(record.seed)}
    general |= {"figure": record.figure} if record.figure else {}
    axes = {f"grid.{name}": values for name, values in record.axes.items()}
    return {key: value[:_LONGEST_VALUE] for key, value in (general | record.parameters | axes).items()}


def _as_markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>()#|!~&$])", r"\\\1", " ".join(text.split()))


def _description(record: RunRecord, claims: Sequence[dict[str, str]]) -> str:
    counts = Counter(claim["verdict"] for claim in claims)
    outcome = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    headline = f"**{record.status.capitalize()}.** " + (f"Claims: {outcome}. " if claims else "")
    paragraphs = [headline + "The figure and the tables are under Artifacts."]
    paragraphs += map(_as_markdown_text, record.failures[:3])
    if claims:
        lines = ["|verdict|claim|paper|measured|", "|-|-|-|-|"]
        for claim in claims:
            measured = f"{float(claim['measured']):.3g}" if claim["measured"] else ""
            cells = (claim["verdict"], claim["claim"], claim["paper"], measured)
            lines.append(f"|{'|'.join(map(_as_markdown_text, cells))}|")
        paragraphs.append("\n".join(lines))
    paragraphs += map(_as_markdown_text, [*record.plot.notes, record.command])
    return "\n\n".join(paragraphs)[:_LONGEST_VALUE]


def tags(record: RunRecord, claims: Sequence[dict[str, str]]) -> dict[str, str]:
    found = {
        ID_TAG: record.id,
        "scheme": record.scheme,
        "figure": record.figure,
        "status": record.status,
        "multirun": record.multirun and record.multirun.id,
        "command": record.command,
        "mlflow.source.name": "ris-sweep",
        "mlflow.source.type": "LOCAL",
        "mlflow.source.git.commit": record.commit,
        "mlflow.note.content": _description(record, claims),
    }
    return {key: str(value)[:_LONGEST_VALUE] for key, value in found.items() if value}


def metrics(
    record: RunRecord, rows: Sequence[Row], claims: Sequence[dict[str, str]]
) -> Iterator[tuple[str, float, int]]:
    """(key, value, step). A curve's step is its x; MLflow needs a whole number, so a key says if x is scaled."""
    for name in ("wall_s", "cpu_s", "trials_computed", "trials_reused"):
        yield f"run/{name}", getattr(record, name), 0
    for verdict in VERDICTS if claims else ():
        yield f"claims/{verdict}", sum(claim["verdict"] == verdict for claim in claims), 0
    spec = record.plot
    lines = lines_of(spec, rows)[:_MOST_CURVES]
    places = [x for line in lines for points in line.points.values() for x, _, _ in points]
    numeric = all(is_number(x) and abs(x) < 1e12 for x in places)
    whole = (s for s in (1, 10, 100, 1000) if all(math.isclose(x * s, round(x * s)) for x in places))
    scale = next(whole, 1_000_000) if numeric else 1
    axis = (f"_vs_{spec.x}" + (f"_x{scale}" if scale > 1 else "")) if numeric and spec.x else ""
    names: Counter[str] = Counter()
    for line in lines:
        name = _key_part(line.label)
        names[name] += 1
        suffix = "" if len(lines) == 1 else f"/{name}" + (f"_{names[name]}" if names[name] > 1 else "")
        for panel in spec.panels:
            key = f"{_key_part(panel.metric)}{axis}{suffix}"
            for index, (x, estimate, _) in enumerate(line.points.get(panel.metric, ())):
                if estimate.value is not None and math.isfinite(estimate.value):
                    step = round(x * scale) if numeric else index
                    yield key, estimate.value, step
                    if panel.log and estimate.value > 0:  # MLflow's charts start with a linear axis
                        yield f"log10_{key}", math.log10(estimate.value), step
