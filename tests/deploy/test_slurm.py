"""The Slurm script's logic, with stand-ins for the programs that it starts."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from tests.deploy import files
from tests.support.command import wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs bash")

# Each notes its start and its end in the file `events`.
STAND_INS = {
    "ray": """
        echo "head token=$RAY_AUTH_TOKEN bootstrap=$(cat ~/ray_bootstrap_config.yaml) $*" >>events
        [ -z "$HEAD_FAILS" ] || exit 1
        trap 'echo head ended >>events; exit 1' TERM
        printf 127.0.0.1:1234 >~/ray_current_cluster
        while :; do sleep 0.05; done
    """,
    "srun": """
        trap 'echo workers ended >>events; exit 143' TERM
        echo "workers token=$RAY_AUTH_TOKEN $*" >>events
        while :; do sleep 0.05; done
    """,
    "ris-sweep": """
        case "$*" in *--cfg) exit "${CHECK_CODE:-0}" ;; esac
        trap 'sleep 0.3; echo driver saved >>events; exit 130' TERM
        echo "driver token=$RAY_AUTH_TOKEN $*" >>events
        [ -z "$SWEEP_CODE" ] || exit "$SWEEP_CODE"
        while :; do sleep 0.05; done
    """,
}


@pytest.fixture
def submit(tmp_path):
    (tmp_path / "events").touch()
    for name, body in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh{body}")
        (tmp_path / name).chmod(0o755)
    jobs = []

    def start(**variables):
        slurm = {"SLURM_JOB_NUM_NODES": "3", "SLURM_CPUS_ON_NODE": "8", "SLURMD_NODENAME": "first"}
        environment = {"PATH": f"{tmp_path}:{os.defpath}", "HOME": str(tmp_path), **slurm, **variables}
        command = ["bash", files.SLURM, "scheme=alamouti"]
        jobs.append(subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True))
        return jobs[-1]

    yield start
    for job in jobs:
        if job.poll() is None:
            os.killpg(job.pid, signal.SIGKILL)


def events(folder):
    return (folder / "events").read_text().splitlines()


def test_sigterm_lets_the_driver_save_before_ray_ends(submit, tmp_path):
    job = submit()
    wait_until(lambda: len(events(tmp_path)) == 3, timeout=30)
    driver, head, workers = sorted(events(tmp_path))
    job.terminate()

    assert job.wait(30) == 130
    assert events(tmp_path)[3] == "driver saved"
    assert sorted(events(tmp_path)[4:]) == ["head ended", "workers ended"]
    assert driver.endswith("scheme=alamouti cluster=remote cluster.address=127.0.0.1:1234")
    assert "--nodes=2 --ntasks=2 --exclude=first" in workers and "--address=127.0.0.1:1234" in workers
    assert "bootstrap={}" in head and "--num-cpus=7" in head
    [token] = {line.split()[1] for line in (driver, head, workers)}
    assert re.fullmatch("token=[0-9a-f]{64}", token)
    assert not Path(re.search(r"--temp-dir=(\S+)", head)[1]).exists()


@pytest.mark.parametrize("code", [0, 1])
def test_job_ends_with_the_sweeps_exit_code(submit, tmp_path, code):
    assert submit(SWEEP_CODE=str(code), SLURM_JOB_NUM_NODES="1").wait(30) == code
    assert [line.split()[0] for line in events(tmp_path)] == ["head", "driver", "head"]


def test_bad_input_starts_nothing(submit, tmp_path):
    assert submit(CHECK_CODE="2").wait(30) == 2
    assert events(tmp_path) == []


def test_job_fails_if_the_head_does(submit, tmp_path):
    assert submit(HEAD_FAILS="yes").wait(30) == 1
    assert [line.split()[0] for line in events(tmp_path)] == ["head"]


def test_slurm_is_asked_to_warn_the_script_alone_and_in_time():
    [seconds] = re.findall(r"^#SBATCH --signal=B:TERM@(\d+)$", files.SLURM.read_text(), re.M)
    assert int(seconds) >= 60
