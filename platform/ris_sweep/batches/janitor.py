"""Clean up after an embedded Ray, also when the driver is killed outright.

Run as a script with Ray's temporary folder and the ids of its processes. It waits until the driver
closes its standard input, by choice or by dying. Ray's agents would otherwise live on for a minute.
"""

import contextlib
import shutil
import signal
import sys

import psutil


def main(folder: str, *pids: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a batch system signals every process; we go last
    processes = []
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            processes.append(psutil.Process(int(pid)))
    sys.stdin.read()
    for process in processes:
        with contextlib.suppress(psutil.Error):  # psutil refuses if the id now belongs to another process
            for member in (*process.children(recursive=True), process):
                member.kill()
    psutil.wait_procs(processes, timeout=0.2)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
