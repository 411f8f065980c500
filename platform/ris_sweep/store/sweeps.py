"""The workspace's list of sweeps, which `status` and `sync` read."""

import os
import socket
import time
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import psutil

from ris_sweep.store.database import Database

# A sweep on another host is taken for dead after this long without a sign of life.
_SILENT_FOR_S = 15 * 60


@dataclass(frozen=True)
class SweepEntry:
    """`estimates` holds the first rows of results.csv as they stand."""

    id: str
    name: str
    output: str
    host: str
    pid: int
    started: float
    heartbeat: float
    state: str = "running"
    progress: str = ""
    estimates: str = ""

    def is_alive(self) -> bool:
        if self.host != socket.gethostname():
            return time.time() - self.heartbeat < _SILENT_FOR_S
        try:
            process = psutil.Process(self.pid)
            # A process that began after the sweep has merely inherited its number.
            return process.create_time() <= self.started + 2 and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False


def new_entry(sweep_id: str, name: str, output: Path) -> SweepEntry:
    return SweepEntry(
        sweep_id, name, str(output), socket.gethostname(), os.getpid(), time.time(), time.time()
    )


def save_entry(database: Database, entry: SweepEntry) -> None:
    row = astuple(replace(entry, heartbeat=time.time()))
    with database.writing() as connection:
        connection.execute("INSERT OR REPLACE INTO sweeps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)


def list_entries(database: Database) -> list[SweepEntry]:
    """All sweeps, oldest first. One whose process is gone without a last word is `killed`."""
    entries = [SweepEntry(*row) for row in database.query("SELECT * FROM sweeps ORDER BY started")]
    return [
        replace(entry, state="killed") if entry.state == "running" and not entry.is_alive() else entry
        for entry in entries
    ]
