"""Only tallies that follow from the driver's code and files may come from a node."""

import pickle

from ris_sweep.batches.task import Task, TaskResult
from ris_sweep.batches.worker import run_task
from ris_sweep.cluster.local_ray_home import return_home
from ris_sweep.cluster.pool import Cause, Fault
from ris_sweep.cluster.shipping import lacking
from ris_sweep.contract.code.libraries import engine_fingerprint
from ris_sweep.contract.registry import describe_exception, load_scheme
from ris_sweep.errors import SweepError


class OtherCodeError(Exception):
    pass


def run_if_same_code(engine: str, payload: bytes) -> bytes:
    """A pickled `TaskResult` for a pickled `Task`, or the large file that is needed first.

    Any exception means that this node cannot take part.
    """
    return_home()
    if engine != engine_fingerprint():
        raise OtherCodeError("its ris-sweep differs from the driver's")
    try:
        task: Task = pickle.loads(payload)  # loads the scheme
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise OtherCodeError(f"it cannot load the scheme. {describe_exception(error)}") from None
    return pickle.dumps(lacking(task) or run_task(task))


def answer(payload: bytes) -> TaskResult | Fault:
    """In a child of the driver, for a pickled `Task`."""
    try:
        return run_task(pickle.loads(payload))
    except (Exception, SystemExit) as error:
        cause = Cause.MEMORY if isinstance(error, MemoryError) else Cause.OTHER
        return Fault(cause, describe_exception(error))


def objection(task: Task, result: TaskResult) -> str | None:
    """In the driver: why the process that gave `result` computed it from other inputs, if it did."""
    return load_scheme(task.curve.source).inputs.objection(result.origin) if result.origin else None


def require_same_inputs(task: Task, result: TaskResult) -> None:
    """On the driver's own machine there is no other node to turn to."""
    if reason := objection(task, result):
        raise SweepError(f"The sweep cannot go on: {reason}. Run the command again.")
