"""What each released format stored still opens whole. The samples are frozen: never edit them."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import ris_sweep
from tests.support.command import read_csv, read_run

SAMPLES = sorted(Path(__file__).with_name("formats").iterdir())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_a_released_workspace_opens_and_is_reused(cli, sample):
    shutil.copytree(sample / "run", "run")
    shutil.copy(
        sample / "die.py.txt", "die.py"
    )  # under that name, so that no formatter changes its fingerprint
    Path("results").mkdir()
    with closing(sqlite3.connect("results/store.db")) as store:
        store.executescript((sample / "store.sql").read_text())

    assert "finished" in cli("status").stdout
    assert ris_sweep.read_results("run").trials.tolist() == [2000] * 4
    assert cli("plot", "run", "output=drawn").returncode == 0
    assert cli("run/config.yaml", "output=again").returncode == 0
    assert (read_run("again")["trials_computed"], read_run("again")["trials_reused"]) == (0, 4000)
    counts = [
        [(row["value"], row["errors"]) for row in read_csv(f"{name}/results.csv")]
        for name in ("run", "again")
    ]
    assert counts[0] == counts[1]
