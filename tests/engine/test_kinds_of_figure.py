"""CDFs, maps, one metric against another, and series of other schemes and tables, wherever figures go."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats
from scipy.io import loadmat

import ris_sweep
from ris_sweep.estimates.quantiles import Cdf
from ris_sweep.estimates.sketch import sketch_of
from ris_sweep.figures.map_layout import MapLayout
from ris_sweep.figures.plot_layout import lay_out
from ris_sweep.figures.spread_layout import density
from ris_sweep.runs.saved_runs import read_run
from ris_sweep.tracking.content import metrics
from tests.support.command import INLINE, ROOT, read_csv

PLUGINS = f"plugins=['{ROOT / 'tests/support/laws.py'}','{ROOT / 'tests/support/gain.py'}']"
NAME = r"=$x_1$ & \input{a}"
FIGURES = {
    "spread": {
        "grid": {"shift": [0, 2]},
        "panels": [
            {"metric": "size", "kind": "cdf"},
            {"metric": "size", "kind": "pdf"},
            {"metric": "size_p50"},
        ],
    },
    "tail": {
        "panels": [{"metric": "size", "kind": "cdf", "log": True, "x_range": [-3, 0]}],
        "series": [{"id": "own"}, {"id": "table", "file": "cdf.txt", "label": NAME}],
    },
    "map": {
        "grid": {"shift": [0, 1, 2, 3], "scale": [0.01, 0.1, 1]},
        "y": "shift",
        "panels": [{"metric": "square", "log": True}],
        "claims": [
            {
                "claim": "c",
                "measure": "value(own, square, 0.01, 3) - lowest(own, square)",
                "expect": {"near": 9, "within": 0.1},
            }
        ],
    },
    "against": {
        "grid": {"shift": [-2, 0, 1]},
        "x": "size",
        "panels": [{"metric": "square"}],
        "series": [{"id": "own"}, {"id": "table", "file": "t.csv", "curve": NAME}],
    },
    "mixed": {
        "scheme": "gain",
        "grid": {"ris_elements": [2, 4]},
        "set": {"design": "none"},
        "panels": [{"metric": "gain"}],
        "series": [
            {"id": "own"},
            {"id": "other", "scheme": "beamforming", "metric": "rate", "like": "own"},
            {"id": "table", "file": "t.csv", "curve": NAME},
        ],
        "claims": [
            {
                "claim": "c",
                "measure": "value(table, gain, 6) + 0 * value(other, rate, 4)",
                "expect": {"near": 7, "within": 1e-9},
            }
        ],
    },
}


def run(cli, figure, *words):
    Path("c/figure").mkdir(parents=True, exist_ok=True)
    Path("c/figure/f.yaml").write_text(yaml.safe_dump({"scheme": "laws", "series": [{"id": "own"}]} | figure))
    Path("t.csv").write_text(f"{NAME},,b,\nX,Y,X,Y\n6,7,0,1\n2,3,,\n")
    Path("cdf.txt").write_text("-1 0.16\n-2 0.023\n")
    return cli("-cd", "c", "figure=f", PLUGINS, "trials=2000", *INLINE, "output=o", *words)


def layout():
    saved = read_run(Path("o"))
    return lay_out(saved.record.plot, saved.rows)


@pytest.mark.parametrize("name", FIGURES)
def test_each_kind_is_drawn_again_rerun_and_exported(cli, name):
    outcome = run(cli, FIGURES[name])
    assert outcome.returncode == 0, outcome.stderr
    assert all(row["verdict"] == "holds" for row in read_csv("o/claims.csv"))
    assert cli("plot", "o", "output=again.png").returncode == 0
    assert Path("again.png").read_bytes() == Path("o/figure.png").read_bytes()
    assert cli("o/config.yaml", "output=rerun").returncode == 0
    assert Path("rerun/results.csv").read_bytes() == Path("o/results.csv").read_bytes()
    for kind in ("mat", "parquet", "pgfplots"):
        assert cli("export", "o", "--to", kind).returncode == 0
    table = ris_sweep.read_results("o")
    assert len(pd.read_parquet("o/results.parquet")) == len(table) == len(read_csv("o/results.csv"))
    xs = [row["x"] for row in table.attrs["cdf"]]
    assert (
        xs
        == pd.read_parquet("o/results.parquet").attrs["cdf"]["x"]
        == loadmat("o/results.mat", simplify_cells=True)["cdf"]["x"].tolist()
    )
    saved = read_run(Path("o"))
    assert any(
        key.startswith(("size", "square", "gain")) for key, _, _ in metrics(saved.record, saved.rows, [])
    )
    assert r"\input{a}" not in Path("o/figure.tex").read_text()
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-halt-on-error", "o/figure.tex"], check=True, capture_output=True)


def test_a_pdf_is_the_density_and_each_point_has_its_curve(cli):
    run(cli, FIGURES["spread"])
    cdf, pdf, median = layout().panels
    assert [trace.label for trace in cdf.traces] == ["shift = 0", "shift = 2"] and len(median.traces) == 1
    x, low, high = np.array(pdf.traces[1].band).reshape(-1, 2, 3).mean(axis=1).T
    assert (low < stats.norm.pdf(x, 2)).all() and (stats.norm.pdf(x, 2) < high).all()


def test_a_map_has_each_value_in_its_cell(cli):
    run(cli, FIGURES["map"])
    [panel] = layout().panels
    np.testing.assert_allclose(panel.values, np.add.outer(np.arange(4) ** 2, [1e-4, 0.01, 1]), rtol=0.15)
    assert panel.horizontal.log and panel.log


@pytest.mark.parametrize(("scales", "is_map"), [("1:1:8", True), ("1:1:7", False)])
def test_a_plain_sweep_over_two_long_axes_is_a_map(cli, scales, is_map):
    cli("scheme=laws", PLUGINS, "grid.shift=0:1:9", f"grid.scale={scales}", "trials=5", *INLINE, "output=o")
    assert isinstance(layout().panels[0], MapLayout) == is_map
    assert "from only 5 trials" in " ".join(layout().notes)


def test_one_metric_against_another_follows_the_grid(cli):
    run(cli, FIGURES["against"])
    own, table = layout().panels[0].traces
    np.testing.assert_allclose(own.places, [(-2, 5), (0, 1), (1, 2)], atol=0.4)
    assert len(own.side_bars) == 3 and table.places == [(2, 3), (6, 7)]


@pytest.mark.parametrize(
    ("figure", "measure", "low", "high"),
    [
        ("against", "value(table, square, 6)", 7, 7),
        ("against", "value(table, square, 3)", 4, 3 + 4 * np.log(1.5) / np.log(3)),
        ("tail", "value(table, size, -1)", 0.16, 0.16),
        ("tail", "crossing(table, size, 0.1)", -2, -1),
    ],
)
def test_a_table_is_measured_along_its_own_axis(cli, figure, measure, low, high):
    run(cli, FIGURES[figure] | {"claims": [{"claim": "c", "measure": measure, "expect": {"above": 0}}]})
    [claim] = read_csv("o/claims.csv")
    assert (float(claim["ci_low"]), float(claim["ci_high"])) == pytest.approx((low, high))


def test_a_quantile_goes_with_its_mean_and_a_table_keeps_the_axis_logarithmic(cli):
    series = [{"id": "a"}, {"id": "q", "metric": "size_p50"}, {"id": "t", "file": "t.csv", "curve": NAME}]
    panels = [{"metric": "square"}, {"metric": "size"}]
    run(cli, {"grid": {"scale": [1.9, 8, 32]}, "panels": panels, "series": series})
    found = layout()
    assert [bool(panel.traces[1].places) for panel in found.panels] == [False, True]
    assert found.panels[0].horizontal.log and "q shows size_p50, on the axis of size." in found.notes


@pytest.mark.parametrize("values", [[0.0, 1.0], [0.5], [0.0, 0.3, 0.3, 1.0]])
def test_the_density_of_point_masses_is_finite_and_adds_up_to_one(values):
    curve = Cdf(sketch_of(np.tile(values, 500)[:, None]), 500 * len(values)).curve(240, False)
    x, height = np.array([(x, estimate.value) for x, estimate in density(curve, 1)]).T
    assert np.diff(x)[::2] @ height[::2] == pytest.approx(1) and height.max() < 201
    assert not height[(x > 0.6) & (x < 0.9)].any()


def test_a_mixed_figure_says_what_a_scheme_lacks(cli):
    outcome = run(cli, FIGURES["mixed"], "channel.tx_power_dbm=20")
    assert "gain has no design, tx_power_dbm" in " ".join(outcome.stdout.split())
    assert [len(trace.places) for trace in layout().panels[0].traces] == [2, 2, 2]


def test_plot_lays_a_table_over_a_run_and_draws_its_cdf(cli):
    run(cli, {"grid": {"shift": [0, 2]}})
    assert cli("plot", "o", "t.csv", "output=p.tex").returncode == 0
    assert "(6,7)" in Path("p.tex").read_text()
    assert cli("plot", "o", "cdf.txt", "kind=cdf", "output=q.tex").returncode == 0
    assert "(-2,0.023)" in Path("q.tex").read_text() and "fill opacity" in Path("q.tex").read_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"series": [{"id": "a"}, {"id": "b", "scheme": "beamforming"}]}, "would draw nothing"),
        ({"series": [{"id": "a"}, {"id": "b", "scheme": "beamforming", "metric": "rate"}]}, "has no shift"),
        ({"series": [{"id": "a", "metric": "sise"}]}, "Did you mean size"),
        ({"series": [{"id": "a"}, {"id": "b", "file": "none.csv"}]}, "Cannot read"),
        ({"series": [{"id": "a"}, {"id": "b", "file": "t.csv"}]}, "several curves"),
        ({"series": [{"id": "a"}, {"id": "b", "file": "cdf.txt", "set": {"shift": 1}}]}, "not simulated"),
        ({"panels": [{"metric": "square", "kind": "cdf"}]}, "needs a metric that is a Distribution"),
        ({"series": [{"id": "a"}, {"id": "b", "file": "cdf.txt", "metric": "sise"}]}, "Did you mean size"),
        ({"y": "scale"}, "both in the grid"),
        ({"set": {"shfit": 1}}, "no such parameter"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused(cli, change, cause):
    outcome = run(cli, {"grid": {"shift": [0, 1]}, "panels": [{"metric": "size"}]} | change)
    assert outcome.returncode == 2 and cause in " ".join(outcome.stderr.split()), outcome.stderr
