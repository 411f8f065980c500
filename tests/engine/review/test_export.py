import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from tests.engine.review.study import ODD_LABELS, STUDY, compile_latex, coordinates_of, text_of_pdf
from tests.support.command import COIN, INLINE, read_csv


def numbers(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


@pytest.fixture
def odd(cli, tmp_path):
    assert cli(*STUDY, *INLINE, "figure=odd", "output=run").returncode == 0
    return tmp_path / "run"


def test_the_mat_file_has_every_digit_and_the_labels_as_typed(cli, odd):
    assert cli("export", "run", "--to", "mat").stdout.strip() == str(odd / "results.mat")
    file, rows = loadmat(odd / "results.mat", simplify_cells=True), read_csv(odd / "results.csv")
    assert list(file["results"]) == list(rows[0])
    for name in ("level_db", "bits", "iteration", "value", "ci_low", "ci_high", "trials", "errors"):
        np.testing.assert_array_equal(file["results"][name], numbers(rows, name), strict=True)
    assert list(dict.fromkeys(file["results"]["series"])) == ODD_LABELS
    assert list(file["claims"]["claim"]) == ODD_LABELS
    assert list(file["claims"]["measured"]) == [10] * len(ODD_LABELS)
    assert "figure=odd" in file["runs"]["command"]


def test_the_parquet_file_has_typed_columns_and_the_claims(cli, odd, tmp_path):
    assert cli("export", "latest", "output=tables/mine.parquet").returncode == 0
    frame, rows = pd.read_parquet(tmp_path / "tables/mine.parquet"), read_csv(odd / "results.csv")
    assert list(frame) == list(rows[0])
    np.testing.assert_array_equal(frame["value"], numbers(rows, "value"))
    assert (frame["trials"].dtype, frame["bits"].dtype) == (np.int64, np.int64)
    assert list(frame["series"].unique()) == ODD_LABELS
    assert [claim["verdict"] for claim in frame.attrs["claims"]] == ["holds"] * len(ODD_LABELS)


def test_no_cell_of_the_csv_files_is_a_formula(odd):
    cells = [
        cell
        for name in ("results", "claims")
        for row in read_csv(odd / f"{name}.csv")
        for cell in row.values()
    ]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_pgfplots_has_the_results_and_compiles_alone_and_in_a_column(cli, odd):
    assert cli("export", "run/results.csv", "--to=pgfplots").returncode == 0
    first = [
        row for row in read_csv(odd / "results.csv") if (row["series"], row["metric"]) == ("<script>", "ber")
    ]
    expected = np.transpose([numbers(first, "level_db"), numbers(first, "value")])
    np.testing.assert_allclose(coordinates_of(odd / "figure.tex")[0], expected, rtol=1e-9)

    # TeX draws an underscore as a rule, which leaves no text.
    printed = "".join(text_of_pdf(compile_latex(odd / "figure.tex")).split()).replace("_", "")
    for text in [*ODD_LABELS, "<b>Odd</b>", "≤100%", "(U+4E2D)"]:
        assert text.replace(" ", "").replace("_", "") in printed
    (odd / "paper.tex").write_text(
        r"\documentclass{article}\textwidth=3.5in\usepackage[T1]{fontenc}\usepackage{pgfplots}"
        r"\pgfplotsset{compat=1.16}\begin{document}\begin{figure}\input{figure}\end{figure}Afterwards\end{document}"
    )
    assert "Afterwards" in text_of_pdf(compile_latex(odd / "paper.tex"))


@pytest.mark.parametrize(
    "words",
    [
        ["grid=none"],
        ["grid.level_db=[0,5,40,3000]"],
        ["grid.level_db=[5]", "scheme.fault=exact"],
        ["grid=none", "grid.fault=[none,exact]"],
        ["grid=none", "grid.bits=[1,4,16]"],
    ],
    ids=["iterations", "bounds and a vanishing closed form", "only a failure", "categories", "log x"],
)
def test_pgfplots_compiles_for_awkward_results(cli, tmp_path, words):
    cli(*COIN, *INLINE, *words, "trials=100", "output=run")
    assert cli("export", "run", "--to", "pgfplots").returncode == 0
    assert "coin" in text_of_pdf(compile_latex(tmp_path / "run/figure.tex"))


def test_a_multirun_becomes_one_table_and_a_failed_point_stays_empty(cli, tmp_path):
    cli("-m", *COIN, *INLINE, "scheme.fault=none,exact", "trials=100", "output=jobs")
    done = cli("export", "jobs", "--to", "parquet", "output=.")
    assert "did not finish (failed)" in done.stderr
    frame = pd.read_parquet(tmp_path / "results.parquet").query("metric == 'ber_theory' and level_db == 5")
    assert list(frame["fault"]) == ["none", "exact"]
    assert list(frame["value"].isna()) == [False, True]


def test_bad_input_names_its_cause(cli, odd):
    def refusal(*words):
        done = cli("export", *words)
        assert done.returncode == 2
        return done.stderr

    assert "needs a format" in refusal("run")
    assert "Did you mean parquet?" in refusal("run", "--to", "parket")
    assert "needs a run" in refusal("--to", "mat")
    assert "neither a run's folder nor a run" in refusal("nowhere", "--to", "mat")
    assert "ends in .mat" in refusal("run", "--to", "mat", "output=run/results.csv")
    cli(*COIN, *INLINE, "trials=10", "output=run")
    assert "a later run has replaced its files" in refusal("odd", "--to", "mat")
    (odd / "results.csv").write_text("series;value\n1;2\n")
    assert "have been altered" in refusal("run", "--to", "mat")
