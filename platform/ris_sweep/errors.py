"""Errors that reach the user as a line or two, with no traceback."""

import difflib
from collections.abc import Iterable

ERROR_PREFIX = "ris-sweep: error: "


class SweepError(Exception):
    """The sweep cannot go on: a full disk, a damaged store, a lost cluster."""

    exit_code = 1


class InputError(SweepError):
    """The command, a config file or a plug-in is wrong. Nothing was simulated."""

    exit_code = 2


def did_you_mean(typed: str, known: Iterable[str], or_else: str = "") -> str:
    """A sentence that suggests the closest known name, or lists them if none is close."""
    names = list(known)
    bare = typed.rpartition(".")[2].lower()
    close = [name for name in names if name.rpartition(".")[2].lower() == bare]
    if not close:
        by_bare = {name.rpartition(".")[2].lower(): name for name in names}
        close = [by_bare[match] for match in difflib.get_close_matches(bare, by_bare, n=1)]
    return f"Did you mean {close[0]}?" if close else or_else or f"Choose from: {', '.join(names)}."
