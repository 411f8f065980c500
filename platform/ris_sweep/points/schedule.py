"""How a point's trials are cut into batches. Part of the seeding: a change here changes every result."""

import bisect
from functools import cache

import numpy as np

from ris_sweep.estimates.tally import GROUPS

# Past this many full calls a batch holds ten, which keeps the store and the driver's work small.
_CALLS_BEFORE_LARGE_BATCHES = 1000
_CALLS_PER_LARGE_BATCH = 10


def _power_of_ten(number: int) -> int:
    return int(10 ** (len(str(number)) - 1))


def batch_generator(seed: int, batch: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(batch,))))


def round_up_to_two_digits(trials: int) -> int:
    """
    >>> round_up_to_two_digits(1201)
    1300
    """
    step = max(1, _power_of_ten(trials) // 10)
    return -(-trials // step) * step


class BatchSchedule:
    """Batches start small, so that easy points stop early, and grow to the scheme's size.

    Their ends fall on round numbers, so `trials=2e5` after `trials=1e5` repeats nothing.

    >>> schedule = BatchSchedule(6000)
    >>> [schedule.start(batch) for batch in (0, 1, 10, 11, 19, 20)]
    [0, 100, 1000, 2000, 10000, 15000]
    """

    def __init__(self, batch_trials: int) -> None:
        decade = _power_of_ten(batch_trials)
        self.call_trials = max(step * decade for step in (1, 2, 5) if step * decade <= batch_trials)
        size = min(100, max(1, decade // 10))
        # Stretches of equal batches: where each begins, and its batches' size.
        self._first_trials, self._first_batches, self._sizes = [0], [0], [size]
        while size < self.call_trials:
            self._add_stretch(10 * size, min(10 * size, self.call_trials))
            size = self._sizes[-1]
        if size > 1:  # a call of one trial may take seconds, and ten would keep a whole cluster waiting
            self._add_stretch(_CALLS_BEFORE_LARGE_BATCHES * decade, _CALLS_PER_LARGE_BATCH * size)

    def _add_stretch(self, first_trial: int, size: int) -> None:
        batches = (first_trial - self._first_trials[-1]) // self._sizes[-1]
        self._first_batches.append(self._first_batches[-1] + batches)
        self._first_trials.append(first_trial)
        self._sizes.append(size)

    def start(self, batch: int) -> int:
        """The number of trials before `batch`."""
        stretch = bisect.bisect_right(self._first_batches, batch) - 1
        return self._first_trials[stretch] + (batch - self._first_batches[stretch]) * self._sizes[stretch]

    def batches_for(self, trials: int) -> int:
        """The fewest batches that hold `trials`."""
        stretch = bisect.bisect_right(self._first_trials, trials) - 1
        return self._first_batches[stretch] - (self._first_trials[stretch] - trials) // self._sizes[stretch]

    def round_up(self, trials: int) -> int:
        """The first end of a batch at or after `trials`."""
        return self.start(self.batches_for(trials))

    def groups(self, batch: int, trials: int) -> int:
        """Among how many groups a batch's trials are dealt. 1 once it is a small share of all trials."""
        return min(trials, GROUPS) if GROUPS * trials > self.start(batch) else 1

    def next_checkpoint(self, batch: int) -> int:
        """The first from `batch` on to reach a two-digit round number. Stopping is judged after it."""
        return self.batches_for(round_up_to_two_digits(self.start(batch) + 1)) - 1


schedule_for = cache(BatchSchedule)
