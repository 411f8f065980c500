"""The error counts of (77)."""

from collections.abc import Hashable, Iterable, Sequence


def count_errors(sent: Sequence[Hashable], listed: Iterable[Hashable]) -> dict[str, float]:
    """One frame's errors out of len(sent). A message that is listed twice counts once."""
    messages = set(listed)
    missed = sum(message not in messages for message in sent)
    false = len(sent) * len(messages.difference(sent)) / max(1, len(messages))
    return {"pupe": missed + false, "missed_detection": missed, "false_alarm": false}
