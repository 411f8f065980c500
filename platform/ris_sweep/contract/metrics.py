"""The kinds of result that a scheme can declare."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Metric:
    """What all kinds share. Declare a `Rate`, a `Mean` or an `Exact`.

    `label` and `unit` name the axis. With `iterations`, the scheme returns one value per iteration
    along a last axis of that length, numbered from `first_iteration`; the last is the final value.
    """

    label: str
    _: KW_ONLY
    unit: str = ""
    iterations: int = 0
    first_iteration: int = 1
    log_axis: bool = False


@dataclass(frozen=True, kw_only=True)
class Rate(Metric):
    """Errors over opportunities. The scheme returns each trial's error count.

    Counts may be fractional. `maximum` is the largest rate that one trial can have.
    """

    opportunities: int = 1
    maximum: float = 1.0
    log_axis: bool = True


@dataclass(frozen=True, kw_only=True)
class Mean(Metric):
    """The mean of a per-trial value.

    With `db`, the scheme returns linear values and the result is 10 log10 of their mean.
    `db` and `log_axis` both promise that no value is negative.
    """

    db: bool = False


@dataclass(frozen=True, kw_only=True)
class Exact(Metric):
    """A value that needs no trials, from `Scheme.exact`.

    `theory_of` names the simulated metric that it predicts; plots then draw it as a line there.
    """

    theory_of: str | None = None
