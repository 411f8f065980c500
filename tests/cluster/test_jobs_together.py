"""The jobs of a multirun share the workers, and each keeps its own results."""

import gc
import tracemalloc

from ris_sweep.batches.driver import Driver
from ris_sweep.batches.task import Batch, Task, TaskResult
from ris_sweep.cli.arguments import parse_arguments
from ris_sweep.cli.run import plan_sweeps
from ris_sweep.cluster.overdue import Deadlines
from ris_sweep.errors import SweepError
from tests.support.command import COIN, INLINE, read_csv, read_run, run_cli
from tests.support.memory_engine import plan_of

MEETING = """
import os, time

from ris_sweep import Mean, Parameters, Scheme, parameter


class Settings(Parameters):
    guest: int = parameter(0, "Tells the jobs apart")


class Meeting(Scheme[Settings, Parameters]):
    name = "meeting"

    def metrics(self):
        return {"present": Mean("Jobs that have begun")}

    def simulate(self, rng, trials):
        room, until = os.environ["ROOM"], time.monotonic() + 15
        os.makedirs(f"{room}/{self.settings.guest}", exist_ok=True)
        while len(os.listdir(room)) < 3 and time.monotonic() < until:
            time.sleep(0.05)
        if self.settings.guest == 1:
            raise RuntimeError("left early")
        return {"present": [len(os.listdir(room))] * trials}
"""


def test_jobs_of_one_trial_run_at_the_same_time_and_fail_alone(tmp_path):
    (tmp_path / "meeting.py").write_text(MEETING)
    words = (
        "-m",
        "plugins=[meeting.py]",
        "scheme=meeting",
        "scheme.guest=0,1,2",
        "trials=1",
        "cluster.workers=3",
    )
    done = run_cli(*words, "output=o", cwd=tmp_path, env={"ROOM": str(tmp_path / "room")}, expect=1)
    records = [read_run(tmp_path / f"o/{job}") for job in range(3)]
    assert [record["status"] for record in records] == ["finished", "failed", "finished"]
    assert [float(read_csv(tmp_path / f"o/{job}/results.csv")[0]["value"]) for job in (0, 2)] == [3, 3]
    assert len({record["mlflow"]["run_id"] for record in records}) == 3
    assert done.stdout.index("guest=0") < done.stdout.index("guest=1") < done.stdout.index("guest=2")


def test_points_that_jobs_share_are_computed_once(tmp_path):
    words = ("-m", *COIN, "grid.level_db=[0,5],[5,10],[0,10]", "trials=3000", "scheme.sleep_s=0.05")
    run_cli(*words, "tracking=none", "cluster.workers=6", "output=o", cwd=tmp_path)
    run_cli(*words, *INLINE, "workspace=alone", "output=inline", cwd=tmp_path)
    assert sum(read_run(tmp_path / f"o/{job}")["trials_computed"] for job in range(3)) == 3 * 3000
    for job in range(3):
        assert read_csv(tmp_path / f"o/{job}/results.csv") == read_csv(tmp_path / f"inline/{job}/results.csv")


def test_a_job_that_waits_does_not_keep_its_points():
    def bytes_kept(jobs):
        words = ["-m", *COIN, "grid.level_db=0:0.05:60", f"seed=range({jobs})"]
        tracemalloc.start()
        sweeps = plan_sweeps(parse_arguments(words))
        gc.collect()
        kept, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return kept * bool(sweeps)

    bytes_kept(1)
    assert bytes_kept(4) < 1.3 * bytes_kept(1)


def test_a_job_that_waits_keeps_the_file_that_it_was_given(tmp_path):
    (table := tmp_path / "table.txt").write_text("abc")
    words = ["-m", *COIN, "grid.level_db=0:0.05:60", "seed=1,2", f"scheme.table_file={table}"]
    last = plan_sweeps(parse_arguments(words))[-1]
    table.unlink()
    assert last.take_prepared().plan.series[0].points[0].values["table_file"].content == b"abc"


def test_a_job_whose_files_cannot_be_written_lets_the_open_ones_finish(cli, monkeypatch):
    def write_figure(folder, *_):
        if folder.name == "0":
            raise PermissionError("read-only")

    monkeypatch.setattr("ris_sweep.sweep.write_figure", write_figure)
    words = ("-m", *COIN, "grid=none", "trials=1", "scheme.sleep_s=0,1", "cluster.workers=2", "tracking=none")
    done = cli(*words, "output=o")
    assert done.returncode == 1 and "read-only" in done.stderr and read_run("o/1")["status"] == "finished"


def test_a_job_that_had_ended_is_not_blamed_for_a_later_error(cli, monkeypatch):
    class LosesTheCluster(Driver):
        open = ()

        def run(self):
            self.open = [next(super().run())]  # as if it waited for the workers to be refilled
            raise SweepError("Lost the cluster.")

    monkeypatch.setattr("ris_sweep.session.Driver", LosesTheCluster)
    done = cli(*COIN, "trials=10", *INLINE, "output=o")
    assert done.returncode == 1 and "Lost the cluster" in done.stderr
    assert read_run("o")["status"] == "finished"


def test_each_job_has_the_longer_time_for_its_first_answer():
    curve = plan_of(*COIN).series[0].points[0].curve(0)
    first, second = (Task(curve, (Batch(0, 1, (0.0,)),), sweep=number) for number in (0, 1))
    deadlines = Deadlines(20)
    deadlines.record(first, TaskResult([], wall_s=0.1), 0.1)
    assert (deadlines.allowed_s(first), deadlines.allowed_s(second)) == (20, 60)
