"""Start the embedded Ray, with the workers that this machine allows."""

import logging
import os
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress

from ris_sweep.cluster import local_ray_home
from ris_sweep.cluster.cores import allowed_cores, bound_cores
from ris_sweep.errors import SweepError
from ris_sweep.interruption import catch_signals, stop_requested

MOST_STARTS = 3
_MOST_WORKERS_A_CORE = 4
_OBJECT_STORE_BYTES = 200 * 2**20  # tasks and tallies are small


def worker_count(asked: int | None, notify: Callable[[str], None]) -> int:
    most = _MOST_WORKERS_A_CORE * bound_cores()
    if asked and asked > most:
        notify(f"cluster.workers={asked}: starting {most}, which is {_MOST_WORKERS_A_CORE} for each core.")
    return min(asked or allowed_cores(), most)


def start(workers: int, notify: Callable[[str], None]) -> subprocess.Popen[bytes]:
    """Returns Ray's janitor. Ray gives each of its parts a fixed time, which a busy machine can miss."""
    local_ray_home.use_loopback_and_own_token()
    # Ray would add 15 to the workers' niceness, and any other program would then starve them.
    os.environ.setdefault("RAY_worker_niceness", "0")
    # Inside a Ray job, this names files and packages that only the job's own cluster can serve.
    os.environ.pop("RAY_JOB_CONFIG_JSON_ENV_VAR", None)
    for _ in range(MOST_STARTS - 1):
        try:
            return _start_once(workers)
        except NotStartedError as error:
            if stop_requested():
                raise
            notify(f"Ray did not start ({error.cause}). Trying again.")
    return _start_once(workers)


class NotStartedError(SweepError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"Ray did not start ({cause}). cluster=inline runs without it.")
        self.cause = cause


def _start_once(workers: int) -> subprocess.Popen[bytes]:
    import ray

    home = local_ray_home.new_private_home()
    try:
        with local_ray_home.home_moved_to(home):
            ray.init(
                address="local",
                num_cpus=workers,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=_OBJECT_STORE_BYTES,
                log_to_driver=False,
                logging_level=logging.ERROR,
                _temp_dir=str(home / "ray"),  # Ray opens this folder to every user
            )
    except (Exception, SystemExit) as error:
        catch_signals()
        if isinstance(error, SystemExit):  # from the handler for SIGTERM that `ray.init` installs first
            signal.raise_signal(signal.SIGTERM)
        # Ray leaves behind what it had started, and a head that outlived its home would call out.
        with suppress(Exception):
            ray.shutdown()
        local_ray_home.start_janitor(home, start_failed=True).communicate()
        raise NotStartedError(" ".join(str(error).split()).rstrip(".") or type(error).__name__) from None
    catch_signals()
    return local_ray_home.start_janitor(home)
