"""Print to the terminal. Nothing here reads users' text as markup, and nothing shows a secret."""

import contextlib
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ris_sweep.privacy import redact

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_WIDTH_OF_A_LOG = 140


def _safe(text: str) -> str:
    return _CONTROL.sub("?", redact(text))


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Unwrapped, so that a path or a command can be copied. A closed pipe must not end a sweep."""
    with contextlib.suppress(OSError):
        print(_safe(text), file=stream or sys.stdout, flush=True)


def warn(text: str) -> None:
    say(text, sys.stderr)


def print_table(header: Sequence[str], lines: Iterable[Sequence[str]], right: Sequence[str] = ()) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in header:
        table.add_column(Text(_safe(name)), justify="right" if name in right else "left", overflow="fold")
    for line in lines:
        table.add_row(*(Text(_safe(cell)) for cell in line))
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_OF_A_LOG)
    with console.capture() as captured:
        console.print(table)
    with contextlib.suppress(OSError):
        print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def duration(seconds: float) -> str:
    """
    >>> duration(4.2), duration(125), duration(7300)
    ('4 s', '2 min 5 s', '2 h 1 min')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
