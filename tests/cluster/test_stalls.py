"""Calls that never return, lack of memory and second signals, with the real command and real workers."""

import os
import signal
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from ris_sweep.cluster.pool import Cause
from ris_sweep.cluster.ray_backend import fault_of
from tests.cluster.test_local_ray import gone, stored_batches
from tests.support.command import COIN, INLINE, ON_RAY, read_csv, read_run, run_cli, start_cli, wait_until

# The trouble comes from the environment, which is no parameter, so the bytes can be compared.
TROUBLED = """
import ctypes, fcntl, os, signal, time
from pathlib import Path

from ris_sweep import Mean, Parameters, Scheme, parameter

FOLDER, TROUBLE = Path(os.environ["FOLDER"]), os.environ["TROUBLE"]


class Settings(Parameters):
    size: int = parameter(1, "Tells the curves apart")
    level: float = parameter(0.0, "The power")


def first_time():
    try:
        (FOLDER / "began").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


class Troubled(Scheme[Settings, Parameters]):
    name = "troubled"
    power_parameter = "level"
    default_grid = {"size": [1, 2, 3], "level": [0, 1]}

    def metrics(self):
        return {"draw": Mean("Draw")}

    def batch_trials(self):
        return 100

    def setup(self):
        if TROUBLE == "setup" and self.settings.size == 1:
            time.sleep(1e6)

    def simulate_curve(self, rng, trials, powers):
        if TROUBLE == "memory":
            self.need_all_memory()
        elif self.settings.size == 2 and 1 in powers:
            self.misbehave()
        return {"draw": rng.random(trials) * self.settings.size + powers[:, None]}

    def need_all_memory(self):
        with (FOLDER / "memory").open("w") as memory:
            try:
                fcntl.flock(memory, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                first_time()
                raise MemoryError("another task has it") from None
            time.sleep(0.02 if (FOLDER / "began").exists() else 1)

    def misbehave(self):
        first = first_time()
        if TROUBLE == "freeze" and first:
            os.kill(os.getpid(), signal.SIGSTOP)
        if TROUBLE == "slow":
            time.sleep(2)
        if TROUBLE == "compiled":
            sum(range(10**15))
        if TROUBLE == "compiled for a while":
            ctypes.PyDLL(None).system(b"sleep 2.5")
        if TROUBLE == "compiled without the lock":
            import numba
            spin = numba.njit("f8(f8)", nogil=True)(endless)
            (FOLDER / "compiled").touch()
            spin(0.5)
        while TROUBLE == "stubborn":
            try:
                time.sleep(1e6)
            except BaseException:
                pass


def endless(x):
    while x < 2:
        x = 3.9 * x * (1 - x)
    return x
"""
SWEEP = ("plugins=[troubled.py]", "scheme=troubled", "trials=300", "tracking=none", "output=o")
SOON = "cluster.overdue_s=2"
slow = pytest.mark.slow
in_both_pools = pytest.mark.parametrize("pool", ["cluster.ray_from_s=1e6", pytest.param(ON_RAY, marks=slow)])


def prepared(folder, trouble):
    (folder / "troubled.py").write_text(TROUBLED)
    return {"cwd": folder, "env": {"FOLDER": str(folder), "TROUBLE": trouble}}


@contextmanager
def running(folder, trouble, *words):
    driver = start_cli(*SWEEP, *words, **prepared(folder, trouble))
    try:
        yield driver
    finally:
        driver.kill()
        driver.communicate()


def read_until(driver, text):
    return next(line for line in driver.stdout if text in line)


def statuses(folder):
    return [row["status"] for row in read_csv(folder / "results.csv")]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calm")
    run_cli(*SWEEP, "cluster=inline", **prepared(folder, "none"))
    return (folder / "o/results.csv").read_bytes()


@pytest.mark.parametrize(
    ("trouble", "workers"),
    [
        ("freeze", 1),
        pytest.param("freeze", 2, marks=slow),
        pytest.param("slow", 1, marks=slow),
        pytest.param("slow", 2, marks=slow),
    ],
)
@in_both_pools
def test_an_overdue_task_is_named_and_done_by_another_worker(tmp_path, expected, trouble, workers, pool):
    done = run_cli(
        *SWEEP, SOON, pool, f"cluster.workers={workers}", **prepared(tmp_path, trouble), timeout=180
    )
    assert (tmp_path / "o/results.csv").read_bytes() == expected
    assert read_run(tmp_path / "o")["trials_computed"] == 6 * 300
    assert "Overdue: troubled at size=2, level=[0" in done.stderr


@slow
@pytest.mark.parametrize("workers", [1, 2])
@in_both_pools
def test_a_power_that_never_returns_is_named_and_the_others_finish(tmp_path, workers, pool):
    with running(tmp_path, "compiled", SOON, pool, f"cluster.workers={workers}") as driver:
        read_until(driver, "Overdue: troubled at size=2, level=1")
        read_until(driver, "5/6 points")
        family = psutil.Process(driver.pid).children(recursive=True)
        driver.terminate()
        assert driver.wait(timeout=30) == 130
    assert statuses(tmp_path / "o") == 3 * ["max_trials"] + ["interrupted"] + 2 * ["max_trials"]
    wait_until(lambda: gone(family), timeout=5)


@slow
@pytest.mark.parametrize("overdue_s", [2, 1000])
@in_both_pools
def test_a_stalled_set_up_ends_with_the_time_limit_and_spares_the_next_job(tmp_path, overdue_s, pool):
    words = ("-m", pool, "grid.size=[1],[2]", "cluster.workers=1", "stop.max_minutes=0.4")
    run_cli(*SWEEP, *words, f"cluster.overdue_s={overdue_s}", **prepared(tmp_path, "setup"), timeout=120)
    assert statuses(tmp_path / "o/0") == 2 * ["interrupted"]
    assert statuses(tmp_path / "o/1") == 2 * ["max_trials"]


@in_both_pools
def test_lack_of_memory_leads_to_fewer_tasks_at_once(tmp_path, expected, pool):
    done = run_cli(*SWEEP, pool, "cluster.workers=2", **prepared(tmp_path, "memory"))
    assert "fewer tasks at once (one task instead of 2): MemoryError: another task has it" in done.stderr
    assert (tmp_path / "o/results.csv").read_bytes() == expected


def test_rays_errors_keep_their_words():
    from ray import exceptions

    for error, cause, words in [
        (exceptions.OutOfMemoryError("Node\nfull. " + "Report. " * 999), Cause.MEMORY, "Node full."),
        (exceptions.WorkerCrashedError(), Cause.CRASH, "died unexpectedly"),
        (exceptions.NodeDiedError("No heartbeat."), Cause.LOST_NODE, "No heartbeat."),
        (exceptions.RuntimeEnvSetupError("No such wheel."), Cause.OTHER, "No such wheel."),
    ]:
        fault = fault_of(error)
        assert fault.cause is cause and words in fault.text and len(fault.text) < 700


@slow
def test_a_node_whose_answer_meets_an_objection_is_refused(tmp_path):
    (tmp_path / "objects.py").write_text(
        TROUBLED + "from ris_sweep.cluster import ray_backend\n"
        "ray_backend.objection = lambda *_: 'its helper.py differs'\n"
    )
    done = run_cli("plugins=[objects.py]", *SWEEP[1:], ON_RAY, **prepared(tmp_path, "none"), expect=1)
    assert (
        "Refusing node" in done.stderr and "No node can run this sweep: its helper.py differs" in done.stderr
    )
    assert stored_batches(tmp_path / "results") == 0


def test_inline_names_an_overdue_call_and_waits_for_it(cli):
    done = cli(*COIN, *INLINE, "trials=2000", "scheme.sleep_s=0.4", "cluster.overdue_s=0.05")
    assert done.returncode == 0 and done.stderr.count("Overdue: coin at sleep_s=0.4, level_db=[0") == 1


def test_inline_stops_at_an_objection(cli, monkeypatch):
    monkeypatch.setattr("ris_sweep.cluster.node.objection", lambda *_: "its helper.py differs")
    done = cli(*COIN, *INLINE, "trials=100")
    assert done.returncode == 1 and "cannot go on: its helper.py differs. Run the" in done.stderr


@pytest.mark.parametrize(
    ("trouble", "sign", "code"),
    [
        ("compiled", "began", -signal.SIGKILL),
        ("stubborn", "began", 130),
        pytest.param("compiled without the lock", "compiled", -signal.SIGKILL, marks=slow),
    ],
)
def test_a_second_signal_ends_a_call_that_ignores_the_first(tmp_path, trouble, sign, code):
    run_cli(*SWEEP, "cluster=inline", "grid.size=[1]", **prepared(tmp_path, "none"))
    stored = stored_batches(tmp_path / "results")
    with running(tmp_path, trouble, "cluster=inline") as driver:
        wait_until((tmp_path / sign).exists)
        family = psutil.Process(driver.pid).children(recursive=True)
        for number in (signal.SIGINT, signal.SIGTERM):
            time.sleep(1.3)
            assert driver.poll() is None
            for pid in (driver.pid, *(process.pid for process in family)):
                with suppress(ProcessLookupError):
                    os.kill(pid, number)
        assert driver.wait(timeout=10) == code and read_until(driver, "second signal")
    assert stored_batches(tmp_path / "results") == stored > 0
    wait_until(lambda: gone(family), timeout=5)


def test_one_request_that_arrives_twice_still_saves(tmp_path):
    with running(tmp_path, "compiled for a while", "cluster=inline") as driver:
        wait_until((tmp_path / "began").exists)
        driver.send_signal(signal.SIGINT)
        driver.terminate()
        output, _ = driver.communicate(timeout=60)
    assert driver.returncode == 130 and "second signal" not in output and "Traceback" not in output
    assert "interrupted" in statuses(tmp_path / "o")
