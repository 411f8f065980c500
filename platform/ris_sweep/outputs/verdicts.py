"""Claims in words, for the report and for MLflow."""

from collections import Counter
from collections.abc import Iterable

VERDICTS = ("holds", "differs", "inconclusive")


def count_verdicts(verdicts: Iterable[str]) -> dict[str, int]:
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def counts_in_words(counts: dict[str, int]) -> str:
    """
    >>> counts_in_words({"holds": 5, "differs": 1, "inconclusive": 0})
    '5 hold, 1 differs'
    """
    return ", ".join(
        f"{count} {verdict if count == 1 else verdict.removesuffix('s')}"
        for verdict, count in counts.items()
        if count
    )


def number_in_words(value: float | None) -> str:
    return "" if value is None else f"{value:.4g}"


def interval_in_words(low: float | None, high: float | None) -> str:
    """Empty for an exact value, and for an unknown one."""
    if low == high:
        return ""
    if low is None or high is None:
        return f"above {number_in_words(low)}" if high is None else f"below {number_in_words(high)}"
    return f"{number_in_words(low)} to {number_in_words(high)}"
