"""A row of `tallies`: one batch of a set, with all the powers that were computed together.

Its `sums` are named parts, each a name, a zero byte, a length and the content. A reader skips the parts that
it does not know. `moments` and `groups` are little-endian doubles; `sketch ROW METRIC` is a distribution's.
"""

import struct
import zlib
from collections.abc import Callable, Iterator

import numpy as np

from ris_sweep.batches.task import Batch, BatchResult
from ris_sweep.estimates import tally
from ris_sweep.estimates.sketch import Sketch
from ris_sweep.estimates.tally import FIELDS, slot_ranges
from ris_sweep.points.curve import Curve
from ris_sweep.store.database import Database
from ris_sweep.store.sets import TallySet

INSERT_ROW = "INSERT OR IGNORE INTO tallies VALUES (?, ?, ?, ?, ?, ?)"

_FLOAT = np.dtype("<f8")
_LENGTH = struct.Struct("<Q")
_KNOWN_PARTS = (b"moments", b"groups")
_FORMAT_1_FIELDS = 5
# Reading in pages keeps memory flat and never holds a lock for long.
_ROWS_PER_PAGE = 256

Row = tuple[str, int, int, bytes, bytes, int]


def _checksum(stored: TallySet, batch: int, trials: int, powers: bytes, sums: bytes) -> int:
    """SQLite notices a broken structure, but not a changed byte inside a value."""
    meaning = f"{stored.identity} {stored.call_trials} {stored.slots} " if stored.origin else ""
    return zlib.crc32(f"{meaning}{batch} {trials} ".encode() + powers + sums)


def encode(stored: TallySet, result: BatchResult) -> Row | None:
    """Failed points are left out, so that a rerun tries them again."""
    batch = result.batch
    good = [index for index, power in enumerate(batch.powers) if power not in result.failures]
    if not good:
        return None
    arrays = zip(_KNOWN_PARTS, (result.tallies, result.groups), strict=True)
    parts = {name: array[good].astype(_FLOAT).tobytes() for name, array in arrays if array is not None}
    for row, index in enumerate(good):
        sketches = result.sketches.get(batch.powers[index], {})
        parts |= {_sketch_name(row, metric): sketch.packed for metric, sketch in sketches.items()}
    sums = b"".join(name + b"\0" + _LENGTH.pack(len(content)) + content for name, content in parts.items())
    fields = batch.number, batch.trials, np.array(batch.powers, _FLOAT)[good].tobytes(), sums
    return stored.key, *fields, _checksum(stored, *fields)


def _sketch_name(row: int, metric: str) -> bytes:
    return f"sketch {row} {metric!a}".encode()


def _parts(sums: bytes) -> dict[bytes, bytes]:
    parts, at = {}, 0
    while at < len(sums):
        end = sums.index(0, at)
        [length], start = _LENGTH.unpack_from(sums, end + 1), end + 1 + _LENGTH.size
        parts[sums[at:end]] = sums[start : start + length]
        at = start + length
    return parts


def _from_format_1(sums: bytes, batch: Batch) -> np.ndarray:
    raw = np.frombuffer(sums, _FLOAT).reshape(len(batch.powers), -1, _FORMAT_1_FIELDS)
    tallies = np.full((*raw.shape[:2], FIELDS), np.nan)
    tallies[..., [tally.TOTAL, tally.M2, tally.NONZERO, tally.UNWEIGHTED_TOTAL, tally.LARGEST]] = raw
    tallies[..., tally.M2] = np.maximum(raw[..., 1] - raw[..., 0] ** 2 / batch.trials, 0)
    tallies[..., tally.TRIALS] = batch.trials
    return tallies


def _intact_rows(
    database: Database, stored: TallySet, on_damage: Callable[[int], None], only: int | None
) -> Iterator[tuple[Batch, bytes]]:
    after: tuple[object, ...] = (-(2**63) if only is None else only, 0, b"")
    while rows := database.query(
        "SELECT batch, trials, powers, sums, checksum, rowid FROM tallies WHERE curve = ?"
        f" AND (batch, trials, powers) > (?, ?, ?) {'' if only is None else 'AND batch = ?2'}"
        " ORDER BY batch, trials, powers LIMIT ?5",
        *(stored.key, *after, _ROWS_PER_PAGE),
    ):
        for number, trials, powers, sums, checksum, rowid in rows:
            if type(powers) is type(sums) is bytes and checksum == _checksum(
                stored, number, trials, powers, sums
            ):
                yield Batch(number, trials, tuple(np.frombuffer(powers, _FLOAT).tolist())), sums
            else:
                on_damage(rowid)
        if len(rows) < _ROWS_PER_PAGE:
            return
        after = rows[-1][:3]


def read_batches(
    database: Database,
    stored: TallySet,
    curve: Curve,
    on_damage: Callable[[int], None],
    only: int | None = None,
) -> Iterator[BatchResult]:
    """The set's batches, or that of number `only`, in order and with the metrics of `curve` picked by name.

    Where format 1 has no names, the order is taken to be today's, and only a replay can confirm that.
    """
    slots = curve.slots
    theirs = slot_ranges(stored.named_slots() or slots)
    picked, count = [slot for name, _ in slots for slot in theirs[name]], sum(map(len, theirs.values()))
    for batch, sums in _intact_rows(database, stored, on_damage, only):
        if not stored.origin:
            if (tallies := _from_format_1(sums, batch)).shape[1] == count and not curve.distributions:
                yield BatchResult(batch, tallies[:, picked])
            continue
        parts = _parts(sums)
        moments, groups = (
            np.frombuffer(parts[name], _FLOAT).reshape(len(batch.powers), count, -1)[:, picked]
            if name in parts
            else None
            for name in _KNOWN_PARTS
        )
        try:
            sketches = {
                power: {
                    name: Sketch.from_bytes(parts[_sketch_name(row, name)]) for name in curve.distributions
                }
                for row, power in enumerate(batch.powers if curve.distributions else ())
            }
        except KeyError:
            continue  # the metric was only a mean then
        assert moments is not None
        yield BatchResult(batch, moments, {}, groups, sketches)
