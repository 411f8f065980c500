"""The workspace's own MLflow database: create it whole, and keep it working when the workspace moves."""

import sqlite3
import uuid
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from ris_sweep.paths import Workspace, write_atomically


def sqlite_uri(path: Path) -> str:
    # SQLAlchemy reads the path as part of a URL.
    return "sqlite:///" + path.as_posix().replace("%", "%25").replace("?", "%3F")


def prepare(workspace: Workspace, create_tables: Callable[[str], object]) -> None:
    """Call with the workspace's MLflow lock held. `create_tables` opens a URI with MLflow."""
    path = workspace.mlflow_database
    if path.exists():
        _follow_move(workspace)
        return
    # MLflow takes seconds to make its tables, and cannot open a database that a kill left half made.
    for leftover in path.parent.glob(f".{path.name}.*"):
        leftover.unlink()
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    create_tables(sqlite_uri(partial))
    write_atomically(path, partial.read_bytes())  # a copy, since MLflow keeps the first file open
    with suppress(OSError):
        partial.unlink()


def _follow_move(workspace: Workspace) -> None:
    """MLflow records absolute artifact paths, which go stale when a workspace is copied or moved."""
    here, name = workspace.mlflow_artifacts.as_uri(), workspace.mlflow_artifacts.name
    with closing(sqlite3.connect(workspace.mlflow_database, timeout=60)) as database, database:
        locations = {
            location for (location,) in database.execute("SELECT artifact_location FROM experiments")
        }
        for old in locations - {here}:
            if old.startswith("file:") and old.endswith(f"/{name}"):
                for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                    database.execute(
                        f"UPDATE {table} SET {column} = :here || substr({column}, length(:old) + 1)"
                        f" WHERE substr({column}, 1, length(:old)) = :old",
                        {"here": here, "old": old},
                    )
