"""What each released format stored still opens whole. The samples are frozen: never edit them."""

import json
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import ris_sweep
from tests.cluster.services import request
from tests.engine.store.project import edit, in_store
from tests.support.command import COIN, ROOT, first_release, read_csv, read_run, run_cli, start_cli

SAMPLES = sorted(Path(__file__).with_name("formats").iterdir())
FIRST = SAMPLES[0]


def unpack(sample, workspace="results"):
    shutil.copytree(sample / "run", "run", dirs_exist_ok=True)
    for script in sample.glob("*.py.txt"):  # under that name, so that no formatter changes them
        shutil.copy(script, script.stem)
    Path(workspace).mkdir()
    with closing(sqlite3.connect(f"{workspace}/store.db")) as store:
        store.executescript((sample / "store.sql").read_text())


def assert_all_is_reused(cli):
    assert cli("run/config.yaml", "output=again").returncode == 0
    assert (read_run("again")["trials_computed"], read_run("again")["trials_reused"]) == (0, 4000)
    counts = [
        [(row["value"], row["errors"]) for row in read_csv(f"{name}/results.csv")]
        for name in ("run", "again")
    ]
    assert counts[0] == counts[1]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_a_released_workspace_opens_and_is_reused(cli, sample):
    unpack(sample)
    before = Path("results/store.db").read_bytes()
    assert "finished" in cli("status").stdout
    assert ris_sweep.read_results("run").trials.tolist() == [2000] * 4
    assert cli("plot", "run", "output=drawn").returncode == 0
    assert cli("export", "run", "--to", "parquet").returncode == 0
    assert "4,000" in cli("store", "list").stdout
    assert Path("results/store.db").read_bytes() == before
    assert_all_is_reused(cli)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_a_released_store_can_be_merged_and_stays_as_it_is(cli, sample):
    unpack(sample, "cluster")
    before = Path("cluster/store.db").read_bytes()
    for count in (11, 0):
        assert f"Took {count} batches" in cli("store", "merge", "cluster").stdout
    assert Path("cluster/store.db").read_bytes() == before
    assert_all_is_reused(cli)


@pytest.mark.parametrize(
    "change",
    [
        ("throws // 1", "throws // 2"),
        ('"low": Rate("Low throws"), "throw": Mean("Throw")', '"throw": Mean("Throw"), "low": Rate("Low")'),
    ],
)
def test_format_1_is_not_reused_unless_a_replay_agrees(cli, change):
    unpack(FIRST)
    edit("die.py", *change)
    assert "a replay gives other values" in cli("run/config.yaml", "output=again").stderr
    assert read_run("again")["trials_reused"] == 0


def test_format_1_that_went_stale_halfway_is_not_reused(cli):
    unpack(FIRST)
    edit("die.py", "throws // 1", "throws // 1 + (trials > 100)")  # only the last batch differs
    cli("run/config.yaml", "output=again")
    assert read_run("again")["trials_reused"] == 0


def test_format_1_keeps_its_intervals_and_can_be_extended(cli):
    unpack(FIRST)
    cli("run/config.yaml", "output=again")
    old, new = (ris_sweep.read_results(name)[["ci_low", "ci_high"]].to_numpy() for name in ("run", "again"))
    assert new == pytest.approx(old, rel=1e-9)
    for workspace in ("results", "empty"):
        cli("run/config.yaml", "trials=5000", f"workspace={workspace}", f"output=in_{workspace}")
    assert read_run("in_results")["trials_computed"] == 6000
    assert ris_sweep.read_results("in_results").value.equals(ris_sweep.read_results("in_empty").value)


# Dies at the given statement of the migration. The tiny cache makes SQLite write pages before the commit.
KILLED_MIGRATION = """
import os, pathlib, sqlite3, sys
from ris_sweep.store.database import Database
def connect(*arguments, plain=sqlite3.connect, **options):
    connection = plain(*arguments, **options)
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(lambda text: sys.argv[1] in text and os.kill(os.getpid(), 9))
    return connection
sqlite3.connect = connect
Database(pathlib.Path("results/store.db"))
"""


def test_a_kill_during_the_migration_leaves_format_1_whole(cli):
    unpack(FIRST)
    before = [in_store(f"SELECT * FROM {table}") for table in ("curves", "tallies", "sweeps")]
    for statement in ("INSERT INTO sets", "user_version = 2", "COMMIT"):
        done = subprocess.run([sys.executable, "-c", KILLED_MIGRATION, statement])
        assert done.returncode == -signal.SIGKILL
        assert [in_store(f"SELECT * FROM {table}") for table in ("curves", "tallies", "sweeps")] == before
        assert in_store("PRAGMA user_version") == [(1,)]
    assert_all_is_reused(cli)
    assert in_store("PRAGMA user_version") == [(2,)]


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs the checkout's history")
def test_a_workspace_of_the_first_release_goes_on_after_a_move(tmp_path):
    old, first, second = first_release(tmp_path / "old"), tmp_path / "first", tmp_path / "second"
    first.mkdir()
    commands = [
        ("scheme=alamouti", "budget=smoke"),
        ("scheme=idd", "budget=smoke", "tracking=none"),
        (*COIN, "grid=none", "search.parameter=level_db", "search.target=0.01", "search.bracket=[0,40]"),
    ]
    for words in commands:
        run_cli(*words, "cluster=inline", cwd=first, env=old)
    assert in_store("PRAGMA user_version", path=first / "results/store.db") == [(1,)]
    record_path = next(first.glob("results/runs/*coin/run.json"))
    record_path.write_text(record_path.read_text().replace('"complete": true', '"complete": false'))
    first.rename(second)

    assert run_cli("status", cwd=second).stdout.count("finished") == 4
    run_cli("export", "latest", "--to", "mat", cwd=second)
    run_cli("plot", "latest", cwd=second)
    assert "1 uploaded" in run_cli("sync", cwd=second).stdout
    server = start_cli("ui", "port=0", cwd=second)
    try:
        port = int(re.search(r"127.0.0.1:(\d+)", server.stdout.readline())[1])
        query = json.dumps({"experiment_ids": ["1"]}), {"Content-Type": "application/json"}
        assert len(json.loads(request(port, "/api/2.0/mlflow/runs/search", "POST", *query)[2])["runs"]) == 2
    finally:
        server.terminate()
        server.communicate()
    for words, folder in zip(commands, sorted(second.glob("results/runs/*")), strict=True):
        # That release's own minimum. Today's default is higher, and extends the points that ended below it.
        run_cli(*words, "stop.min_trials=8", "cluster=inline", "output=again", cwd=second)
        assert read_run(second / "again")["trials_computed"] == 0
        values = [ris_sweep.read_results(each).value.to_numpy() for each in (folder, second / "again")]
        assert values[1] == pytest.approx(values[0], rel=1e-12, nan_ok=True)


def test_batches_computed_again_come_before_those_of_format_1(cli):
    unpack(FIRST)
    for words in (["reuse=none", "output=anew"], ["output=again"]):
        assert cli("run/config.yaml", *words).returncode == 0
    assert read_run("again")["trials_computed"] == 0
    assert Path("again/results.csv").read_bytes() == Path("anew/results.csv").read_bytes()
