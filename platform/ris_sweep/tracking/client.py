"""Open MLflow without it calling home, blocking for minutes, or tripping over another sweep."""

import logging
import os
import urllib.error
import urllib.request
from typing import Any
from urllib.parse import unquote, urlsplit

from filelock import FileLock

from ris_sweep.privacy import NO_OUTBOUND_REQUESTS, is_loopback, redact
from ris_sweep.tracking import local_database
from ris_sweep.tracking.destination import Destination

_PROBE_TIMEOUT_S = 4
# By default one request to a dead server blocks for four minutes.
_SHORT_PATIENCE = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_ARTIFACT_UPLOAD_DOWNLOAD_TIMEOUT": "60",
}
_QUIET = {"MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true", "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false"}


def probe(server: str) -> None:
    """Raise `ConnectionError` within seconds unless something answers HTTP at `server`."""
    handlers = [urllib.request.ProxyHandler({})] if is_loopback(urlsplit(server).hostname or "") else []
    try:
        urllib.request.build_opener(*handlers).open(
            f"{redact(server)}/health", timeout=_PROBE_TIMEOUT_S
        ).close()
    except urllib.error.HTTPError:
        return  # it is there, and may want a login
    except Exception as error:
        raise ConnectionError(f"no answer: {getattr(error, 'reason', error)}") from None


def open_experiment(destination: Destination) -> tuple[Any, str]:
    """An `MlflowClient` and the experiment's id. Creates the database and the experiment if need be."""
    os.environ.update(NO_OUTBOUND_REQUESTS | _QUIET)
    for name, value in _SHORT_PATIENCE.items():
        os.environ.setdefault(name, value)
    if server := destination.server:
        probe(server)
        # Passed this way, the password cannot turn up in MLflow's messages.
        if (parts := urlsplit(server)).username:
            os.environ["MLFLOW_TRACKING_USERNAME"] = unquote(parts.username)
            os.environ["MLFLOW_TRACKING_PASSWORD"] = unquote(parts.password or "")
    import mlflow

    for name in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(name).setLevel(logging.ERROR)
    uri = redact(server) if server else destination.uri
    mlflow.set_tracking_uri(uri)  # artifact uploads through a server look here, not at the client
    if server:
        client = mlflow.MlflowClient(uri)
        return client, _experiment_id(client, destination.experiment, None)
    # Two processes that create the tables at once would corrupt them.
    with FileLock(destination.workspace.root / ".mlflow.lock"):
        # MLflow makes its default artifact folder on opening a database; keep it out of the current folder.
        artifacts = destination.workspace.mlflow_artifacts.as_uri()
        os.environ["_MLFLOW_SERVER_ARTIFACT_ROOT"] = artifacts
        local_database.prepare(destination.workspace, mlflow.MlflowClient)
        client = mlflow.MlflowClient(uri)
        return client, _experiment_id(client, destination.experiment, artifacts)


def _experiment_id(client: Any, name: str, artifacts: str | None) -> str:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        try:
            return str(client.create_experiment(name, artifact_location=artifacts))
        except Exception:
            experiment = client.get_experiment_by_name(name)  # another sweep may just have made it
            if experiment is None:
                raise
    if experiment.lifecycle_stage == "deleted":
        raise LookupError(f"experiment {name} was deleted in MLflow; restore it or set tracking.experiment")
    return str(experiment.experiment_id)
