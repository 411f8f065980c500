"""Open the workspace's SQLite file, check its format, and turn its errors into clear ones."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ris_sweep.errors import InputError, SweepError

FORMAT_VERSION = 1
_APPLICATION_ID = 0x52495353  # "RISS"
_BUSY_TIMEOUT_S = 120

_SCHEMA = (
    """CREATE TABLE curves (
        key TEXT PRIMARY KEY, identity TEXT NOT NULL, fingerprint TEXT NOT NULL,
        description TEXT NOT NULL)""",
    "CREATE INDEX curves_by_identity ON curves (identity)",
    """CREATE TABLE tallies (
        curve TEXT NOT NULL, batch INTEGER NOT NULL, trials INTEGER NOT NULL,
        powers BLOB NOT NULL, sums BLOB NOT NULL, checksum INTEGER NOT NULL,
        UNIQUE (curve, batch, trials, powers))""",
    """CREATE TABLE sweeps (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, output TEXT NOT NULL, host TEXT NOT NULL,
        pid INTEGER NOT NULL, started REAL NOT NULL, heartbeat REAL NOT NULL, state TEXT NOT NULL,
        progress TEXT NOT NULL, estimates TEXT NOT NULL)""",
)


class StoreError(SweepError):
    pass


class Database:
    """One connection. The rollback journal is used, because WAL does not work on a network file system."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explained():
            self._connection = sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
        try:
            if self._is_new():
                with self.writing() as connection:
                    if self._is_new():  # another sweep may have got there first
                        for statement in _SCHEMA:
                            connection.execute(statement)
                        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        except BaseException:
            self.close()
            raise

    def _is_new(self) -> bool:
        [(version, application, tables)] = self.query(
            "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_user_version, pragma_application_id"
        )
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format {version}, but this ris-sweep reads up to {FORMAT_VERSION}. "
                "It was left untouched: upgrade ris-sweep or choose another workspace."
            )
        if tables and application != _APPLICATION_ID:
            raise InputError(f"{self.path} is not a ris-sweep store. Choose another workspace.")
        return not tables

    def damaged(self, cause: str) -> StoreError:
        return StoreError(
            f"The store {self.path} is damaged ({cause}). It was left as it is: "
            "restore it from a backup, move it aside, or choose another workspace."
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                advice = "The disk is full or failing. What was stored is safe: free space and run again."
            elif name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                advice = "Another program has held it for minutes. Close that and run the same command."
            elif name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
                advice = "Check its permissions and the free space, or choose another workspace."
            else:
                raise self.damaged(str(error)) from None
            raise StoreError(f"Cannot use the store {self.path} ({error}). {advice}") from None

    def query(self, statement: str, *values: object) -> list[tuple]:
        with self._explained():
            return self._connection.execute(statement, values).fetchall()

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction: all of it is stored, or none."""
        with self._explained():
            self._connection.execute("BEGIN IMMEDIATE")
            try:
                yield self._connection
                self._connection.execute("COMMIT")
            finally:
                if self._connection.in_transaction:
                    self._connection.execute("ROLLBACK")

    def close(self) -> None:
        self._connection.close()
