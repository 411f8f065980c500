"""Ctrl-C and SIGTERM as a flag, so that the sweep stops at a safe place and saves."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_requested = False
_may_raise = False


class Interrupted(BaseException):
    """Raised by a signal inside `interruptible`. Not an `Exception`, so no scheme swallows it."""


def _handle(_number: int, _frame: FrameType | None) -> None:
    global _requested
    _requested = True
    if _may_raise:
        raise Interrupted


def catch_signals() -> None:
    """Take over the stop signals. Ray installs handlers of its own, so call this again after it starts."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # nohup ignores SIGHUP so that a sweep outlives its terminal.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            signal.signal(number, _handle)


def stop_requested() -> bool:
    return _requested


@contextmanager
def interruptible() -> Iterator[None]:
    """For long work that is safe to abandon: a stop signal raises `Interrupted` inside it."""
    global _may_raise
    if _requested:
        raise Interrupted
    _may_raise = True
    try:
        yield
    finally:
        _may_raise = False
