"""What people really type, and how the layers combine."""

import math
from pathlib import Path

import pytest
import yaml

from tests.support.command import COIN, INLINE, read_csv
from tests.support.memory_engine import plan_of

STUDY = """\
defaults:
  - config
  - override scheme: vblast
  - _self_
scheme: {mode: Full_IM}
channel:
  rician_k_db: -inf
  ris_elements: 064
grid:
  snr_db: 10:5:30   # YAML 1.1 reads this as 36330
trials: 1e3
"""


def resolved(cli, *words):
    outcome = cli(*words, "--cfg")
    assert outcome.returncode == 0, outcome.stderr
    return yaml.safe_load(outcome.stdout)


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


@pytest.mark.parametrize(
    "axis",
    ["60:2.5:65", "[60,62.5,65]", "{start:60,stop:65,step:2.5}", "[60 62.5 65]", "[60,62.5:2.5:66,60]"],
)
def test_axes(axis):
    points = plan_of("scheme=alamouti", f"++grid.snr_db={axis}").series[0].points
    assert [point.values["snr_db"] for point in points] == [60, 62.5, 65]


def test_numbers_and_letter_case():
    plan = plan_of(
        "scheme=VBlast", "scheme.mode=Partial_IM", "channel.rician_k_db=-inf", "trials=1e6", "budget=Smoke"
    )
    values = plan.series[0].points[0].values
    assert (values["mode"], values["rician_k_db"], plan.config.trials) == ("partial_im", -math.inf, 10**6)


def test_axes_multiply_and_a_set_parameter_pins_its_axis():
    assert len(plan_of(*COIN, "grid.bits=[1,2,3]").series[0].points) == 12
    assert len(plan_of(*COIN, "grid=none").series[0].points) == 1
    assert len(plan_of(*COIN, "~grid.level_db", "grid.bits=[1,2]").series[0].points) == 2
    [point] = plan_of(*COIN, "grid.level_db=[1,2]", "channel.level_db=7").series[0].points
    assert point.values["level_db"] == 7


def test_overrides_reach_a_figure_and_its_labels():
    plan = plan_of("figure=alamouti_fig4", "channel.ris_elements=128", "channel.snr_db=70")
    assert {(p.values["ris_elements"], p.values["snr_db"]) for s in plan.series for p in s.points} == {
        (128, 70)
    }
    assert [series.label for series in plan.series[1:3]] == [
        "RIS Alamouti, N = 64 [ris_elements=128]",
        "RIS Alamouti, N = 128",
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("study.yaml", STUDY.encode()),
        ("study.yml", STUDY.encode()),
        ("study.yaml", STUDY.encode("utf-8-sig")),
        ("study.yaml", STUDY.encode("utf-16")),
        ("study.yaml", STUDY.encode("utf-16-be")),
        ("study.yaml", STUDY.replace("\n", "\r\n").encode()),
        ("study.yaml", STUDY.replace("override ", "").replace("  - config\n", "").encode()),
    ],
)
def test_a_study_file_reads_the_same_however_it_is_saved(cli, name, content):
    write(f"my conf/{name}", content)
    config = resolved(cli, "-cd", "my conf", "-cn", "study")
    assert config["grid"] == {"snr_db": [10, 15, 20, 25, 30]}
    assert (config["scheme"]["mode"], config["trials"]) == ("full_im", 1000)
    assert (config["channel"]["rician_k_db"], config["channel"]["ris_elements"]) == (-math.inf, 64)


def test_a_byte_order_mark_does_not_disable_the_package_line(cli):
    write(
        "c/channel/mine.yml", "# @package _global_\nchannel: {ris_elements: 8}\nseed: 5\n".encode("utf-8-sig")
    )
    config = resolved(cli, "-cd", "c", "scheme=alamouti", "channel=mine")
    assert (config["channel"]["ris_elements"], config["seed"]) == (8, 5)


def test_a_users_group_options_and_presets(cli):
    write("c/scheme/mine.yaml", "defaults: [vblast, _self_]\nmode: enhancing\n")
    write("c/grid/mine.yaml", "snr_db: {start: 1, stop: 3, step: 1}\n")
    write("c/experiment/a.yaml", "# @package _global_\nseed: 9\n")
    config = resolved(cli, "-cd", "c", "scheme=mine", "grid=mine", "+experiment=a", "grid.ris_elements=[4,8]")
    assert (config["scheme"]["mode"], config["seed"]) == ("enhancing", 9)
    assert config["grid"] == {"snr_db": [1, 2, 3], "ris_elements": [4, 8]}


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("c/scheme/vblast.yml", b"mode: enhancing\n", "hidden by the packaged scheme/vblast.yaml"),
        ("c/study.yaml", b"seed: 1\nseed: 2\n", "line 2: seed is given twice"),
        ("c/study.yaml", b"stop:\n\tfloor: 1\n", "tabs"),
        ("c/study.yaml", b"seed: 1\n# caf\xe9\n", "line 2"),
        ("c/study.yaml", b"- 1\n", "key: value"),
        ("c/studie.yaml", b"seed: 1\n", "Did you mean studie?"),
        ("c/study.yaml", b"defaults: [config, missing]\n", "missing"),
    ],
)
def test_a_bad_file_is_named(cli, name, content, expected):
    write(name, content)
    outcome = cli("-cd", "c", "-cn", "study", "scheme=vblast")
    assert outcome.returncode == 2 and expected in outcome.stderr


def test_a_config_file_cannot_run_code(cli):
    write("c/study.yaml", "hydra:\n  callbacks:\n    x: {_target_: os.mkdir, path: made}\n")
    assert "Ignoring hydra.callbacks" in cli("c/study.yaml", *COIN, *INLINE, "trials=10").stderr
    assert not Path("made").exists()


def test_multirun_gives_each_job_a_folder(cli):
    assert (
        cli(*COIN, "scheme.bits=1,2", "-m", "seed=range(0,2)", *INLINE, "trials=10", "output=o").returncode
        == 0
    )
    configs = [yaml.safe_load(Path(f"o/{job}/config.yaml").read_text()) for job in range(4)]
    assert [(config["scheme"]["bits"], config["seed"]) for config in configs] == [
        (1, 0),
        (1, 1),
        (2, 0),
        (2, 1),
    ]


@pytest.mark.parametrize(
    "words",
    [
        (*COIN, "grid=none", "grid.bits=[3,1]", "grid.level_db=0:0.1:0.2", "seed=3", "stop.min_errors=20"),
        (*COIN, "channel.level_db=4", "scheme.table_file=table.txt", "budget=smoke"),
        (*COIN, "search.parameter=level_db", "search.target=0.1", "search.bracket=[0,20]", "grid.bits=[1,2]"),
        ("figure=alamouti_fig4", "budget=smoke", "grid.snr_db=[70,75]", "scheme.modulation_order=4"),
    ],
)
def test_config_yaml_gives_the_same_results_from_elsewhere(cli, monkeypatch, tmp_path, words):
    write("table.txt", "abc")
    assert cli(*words, *INLINE, "output=first").returncode == 0
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert cli("-cd", "../first", "-cn", "config", "workspace=fresh", "output=second").returncode == 0
    assert Path("second/results.csv").read_bytes() == Path("../first/results.csv").read_bytes()
    assert read_csv("second/results.csv")


def test_options_on_the_command_line_win_over_a_config_yaml(cli):
    first = (
        "scheme=vblast",
        "budget=smoke",
        "cluster=remote",
        "cluster.address=127.0.0.1:1",
        "cluster.workers=3",
    )
    write("old/config.yaml", cli(*first, "scheme.mode=enhancing", "--cfg").stdout)
    words = ("cluster=local", "tracking=none", "budget=paper", "grid=none", "channel=vblast_rician")
    config = resolved(cli, "old/config.yaml", *words)
    assert config["cluster"] == {"name": "local", "address": None, "workers": 3}
    assert (config["tracking"]["name"], config["budget"]["name"], config["grid"]) == ("none", "paper", {})
    assert (config["channel"]["rician_k_db"], config["scheme"]["mode"]) == (5, "enhancing")
    assert list(config["scheme"]["budgets"]) == ["paper"]
