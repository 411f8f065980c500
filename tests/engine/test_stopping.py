"""When a point may end, and what the run says of an interval that is in doubt."""

from pathlib import Path

import numpy as np
import pytest

from ris_sweep.figures.pgfplots import pgfplots_source
from ris_sweep.figures.plot import render
from ris_sweep.figures.plot_layout import lay_out
from ris_sweep.review.combine import combined_plot
from ris_sweep.runs.saved_runs import read_run
from tests.support.awkward import LAWS
from tests.support.command import AWKWARD, COIN, INLINE
from tests.support.memory_engine import figure_plan, final, plan_of, run_plan, with_seed


def ended(law, *words):
    rows, _, [outcome] = run_plan(plan_of(*AWKWARD, f"scheme.law={list(LAWS).index(law)}", *words))
    return rows[0].status, rows[0].estimate.trials, " ".join(outcome.warnings(["m"]))


def test_no_point_converges_on_a_handful_unless_asked():
    assert ended("a steady rate, 2% outage") == ("converged", 500, "")
    assert ended("28 GHz, spread 100 Hz")[:2] == ("converged", 1000)
    assert ended("28 GHz, spread 100 Hz", "stop.min_trials=8")[:2] == ("converged", 100)  # its first batch
    assert ended("28 GHz, spread 100 Hz", "trials=7")[:2] == ("max_trials", 7)


def test_an_interval_of_no_width_is_never_precise_and_is_warned_of():
    status, trials, _ = ended("goodput, a tenth lost", "stop.min_trials=2", "stop.max_trials=3")
    assert (status, trials) == ("max_trials", 3)
    plan = plan_of(*AWKWARD, f"scheme.law={list(LAWS).index('a block in 100 lost')}", "trials=100")
    for rows, _, [outcome] in (run_plan(with_seed(plan, seed)) for seed in range(10)):
        assert ("all 100 trials gave the same m" in str(outcome.warnings(["m"]))) == (
            rows[0].estimate.value == 0
        )


@pytest.mark.parametrize(
    ("law", "trials", "least", "most"),
    [
        ("shadowing of 8 dB", 100, 0.9, 1),
        ("28 GHz, spread 100 Hz", 100, 0, 0),
        ("goodput, a tenth lost", 500, 0, 0),
    ],
)
def test_a_warning_says_when_a_few_trials_carry_the_sum(law, trials, least, most):
    plan = plan_of(*AWKWARD, f"scheme.law={list(LAWS).index(law)}", f"trials={trials}")
    texts = [" ".join(run_plan(with_seed(plan, seed))[2][0].warnings(["m"])) for seed in range(100)]
    assert least <= np.mean(["carry m" in text and "Raise trials" in text for text in texts]) <= most


def test_few_trials_are_owned_up_to(cli):
    assert "rest on few trials (8)" in cli(*AWKWARD, "scheme.law=4", "trials=8", *INLINE).stderr
    cli("export", "latest", "--to", "pgfplots", "output=f.tex")
    assert "from only 8 trials" in Path("f.tex").read_text()


def test_a_searchs_plot_owns_up_to_the_trials_of_a_probe_not_to_their_sum(cli):
    search = ("search.parameter=level_db", "search.target=0.1", "search.bracket=[-20,40]", "grid=none")
    for folder, bits, trials in (("a", 8, 60), ("b", 16, 40)):
        done = cli(*COIN, *search, f"grid.bits=[{bits}]", f"trials={trials}", *INLINE, f"output={folder}")
        assert done.returncode == 0, done.stderr
    runs = [read_run(Path(folder).absolute()) for folder in "ab"]
    assert all(run.rows[0].estimate.trials > 100 for run in runs)
    assert "from only 60 trials" in " ".join(lay_out(runs[0].record.plot, runs[0].rows).notes)
    assert "from only 40 trials" in " ".join(lay_out(*combined_plot(runs)).notes)


def test_a_panel_in_which_nothing_happened_is_a_sentence(cli):
    words = (*COIN, "grid.level_db=[200,300]", "trials=200", *INLINE, "output=o")
    assert cli(*words).returncode == 0
    run = read_run(Path("o").absolute())
    assert len(lay_out(run.record.plot, run.rows).panels) == 2  # its closed form is still to be seen
    rows = [row for row in run.rows if row.metric != "ber_theory"]
    layout = lay_out(run.record.plot, rows)
    assert [panel.label for panel in layout.panels] == ["Draw"]
    assert layout.notes[0] == "BER: 0 at every point, in 200 trials each (95% upper limit 0.018)."
    alone = run.record.plot.model_copy(update={"panels": run.record.plot.panels[:1]})
    assert render(alone, rows)["png"] and "0 at every point" in pgfplots_source(alone, rows)


def test_a_limit_that_rests_on_small_errors_says_what_it_assumes():
    assert "assumes that no trial fails whole" in ended("single errors in long blocks", "trials=500")[2]


def test_a_users_error_count_applies_where_the_budget_watches_a_mean():
    figure = {"name": "f", "title": "t", "scheme": "coin", "panels": [{"metric": "ber"}]}
    figure |= {"grid": {"level_db": [20]}, "budgets": {"quick": {"metrics": ["draw"], "rel_error": 0.5}}}
    figure |= {"series": [{"id": "a"}]}
    [row] = final(run_plan(figure_plan(figure, *COIN, "grid=none", "stop.min_errors=200"))[0], "ber")
    assert row.estimate.value * row.estimate.trials >= 200
