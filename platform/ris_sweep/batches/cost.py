"""What a curve's trials were measured to cost. It sizes tasks, and never affects a result."""

import math
from dataclasses import dataclass, field

from ris_sweep.batches.task import Batch, Task

# Where a single trial takes longer than this over all its powers, they are spread over several tasks.
_LONGEST_SHARED_TRIAL_S = 2.0


@dataclass
class Cost:
    """CPU seconds in the latest task, or 0 before the first."""

    call_trials: int
    trial_s: float = 0.0
    point_trial_s: float = 0.0
    _trial_s_by_powers: dict[int, float] = field(default_factory=dict)

    def record(self, task: Task, cpu_s: float) -> None:
        self.trial_s = cpu_s / sum(batch.trials for batch in task.batches)
        self.point_trial_s = cpu_s / sum(batch.trials * len(batch.powers) for batch in task.batches)
        self._trial_s_by_powers[max(len(batch.powers) for batch in task.batches)] = self.trial_s

    def share_of_a_task(self, batch: Batch, task_s: float) -> float:
        """At most, since further powers may cost nothing. A call fills a task until one has been timed."""
        trial_s = max(self.trial_s, self.point_trial_s * len(batch.powers))
        return batch.trials * trial_s / task_s if trial_s else batch.trials / self.call_trials

    @property
    def may_be_slow(self) -> bool:
        """Whether one trial at one power may outlast a usual task, and so should start early."""
        return self.call_trials == 1 and (self.point_trial_s or math.inf) > _LONGEST_SHARED_TRIAL_S

    def most_powers_of_one_trial(self) -> int | None:
        """None for all."""
        if not self.point_trial_s:
            return 1 if self.may_be_slow else None
        # With room for two, a trial whose draws are the costly part gathers its powers again.
        longest_s = max(_LONGEST_SHARED_TRIAL_S, 2 * self._trial_s_by_powers.get(1, 0.0))
        most, took_s = max(self._trial_s_by_powers.items())
        return max(1, int(most * longest_s / took_s))
