"""Several sweeps on made-up workers: who is served when, and that no order changes a result."""

import random
from contextlib import suppress
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from ris_sweep.batches.driver import Driver
from ris_sweep.batches.jobs import Work
from ris_sweep.batches.scheduler import Need, Scheduler
from ris_sweep.errors import SweepError
from ris_sweep.runs.rows import result_rows
from tests.engine.test_scheduler import ShuffledBackend
from tests.support.command import COIN
from tests.support.memory_engine import MemoryStore, plan_of, run_plan


class Bursts(ShuffledBackend):
    """All its tasks end at once."""

    def collect(self, wait):
        return [each for _ in list(self.tasks) for each in ShuffledBackend.collect(self, True)]


@pytest.fixture
def one_result_a_turn(monkeypatch):
    monkeypatch.setattr("ris_sweep.batches.driver._ADDING_IN_A_TURN_S", -1.0)


def sweep_of(*words, keep_going=lambda: True):
    work = Work(plan_of(*COIN, "grid=none", *words))
    scheduler = Scheduler(work.jobs(), MemoryStore())
    return SimpleNamespace(scheduler=scheduler, keep_going=keep_going, run=work.outcomes[0][1].run)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("backend", "workers"), [(ShuffledBackend, 9), (Bursts, 64)])
def test_sweeps_that_overlap_give_what_each_gives_alone(seed, backend, workers, one_result_a_turn):
    choose = random.Random(seed)
    plans = [
        plan_of(
            *COIN,
            f"grid.level_db={choose.sample([0, 5, 10, 15], 2)}",
            f"grid.bits={choose.sample([1, 2, 4], 2)}",
            f"stop.min_errors={choose.choice([30, 200])}",
        )
        for _ in range(6)
    ]
    store, works = MemoryStore(), [Work(plan) for plan in plans]
    sweeps = [SimpleNamespace(scheduler=Scheduler(w.jobs(), store), keep_going=lambda: True) for w in works]
    assert len(list(Driver(iter(sweeps), backend(seed, workers)).run())) == 6
    for plan, work in zip(plans, works, strict=True):
        work.compute_exact_values()
        assert list(result_rows(plan, work)) == run_plan(plan)[0]


@pytest.mark.parametrize(("draw_s", "power_s", "most"), [(0.0, 100.0, 2), (30.0, 0.01, 16), (0.0, 0.01, 16)])
def test_a_trial_keeps_its_powers_together_unless_each_is_slow(draw_s, power_s, most):
    run = Work(plan_of(*COIN, "scheme.batch=1", "grid.level_db=0:15", "trials=20")).outcomes[0][1].run
    counts = []
    while task := run.next_task(0.25, False, frozenset()):
        counts += [len(batch.powers) for batch in task.batches]
        run.cost.record(task, sum(draw_s + power_s * len(batch.powers) for batch in task.batches))
    assert (counts[0], counts[-2], sum(counts)) == (1, most, 20 * 16)


class SlowTrials(ShuffledBackend):
    def collect(self, wait):
        return [
            (task, replace(result, cpu_s=100.0) if task.curve.call_trials == 1 else result)
            for task, result in super().collect(wait)
        ]


@pytest.mark.parametrize("most_tasks", [100, 150])
def test_slow_and_awaited_trials_of_later_sweeps_get_their_shares(most_tasks):
    backend, seen = SlowTrials(0, 100), []
    backend.room = lambda: most_tasks - len(backend.tasks)

    def watch():
        seen.append(np.bincount([task.sweep for task in backend.tasks], minlength=3))
        return len(seen) < 3 * 800

    plain, slow, awaited = (
        sweep_of("trials=1e8", *words, keep_going=watch) for words in ([], ["scheme.batch=1"], ["seed=1"])
    )
    awaited.run.is_awaited = True
    list(Driver(iter([plain, slow, awaited]), backend).run())
    assert (seen[-100] >= np.floor(np.array([0.2, 0.4, 0.27]) * most_tasks) - 1).all()


def test_a_search_hurries_its_probes_and_the_grid_that_they_queue_behind():
    search = ("search.parameter=level_db", "search.target=0.1", "search.bracket=[0,40]")
    grid, searched = (Work(plan_of(*COIN, "grid=none", *words)) for words in ((), search))
    for works, is_awaited in (([grid], False), ([Work(plan_of(*COIN, "grid=none")), searched], True)):
        scheduler = Scheduler([job for work in works for job in work.jobs()], MemoryStore())
        scheduler.open_jobs(1)
        assert bool(scheduler.next_task(0.25, Need.AWAITED, {})) == is_awaited


def test_a_sweep_that_waits_for_a_later_ones_point_is_not_left_for_the_end():
    large, owner, waiter = sweep_of("trials=1e7", "seed=1"), sweep_of("trials=1e5"), sweep_of("trials=1e5")
    owner.scheduler.accounts.cpu_s = 1e9  # so the share of small sweeps passes it by
    driver = Driver(iter([large, owner, waiter]), ShuffledBackend(0, 64)).run()
    assert next(driver) is owner and large.scheduler.accounts.trials_computed < 1e7 / 2


def test_a_driver_that_is_behind_opens_no_further_sweep_on_a_small_cluster(one_result_a_turn):
    driver = Driver(iter([sweep_of("trials=1e5", f"seed={seed}") for seed in range(20)]), Bursts(0, 4))
    next(driver.run())
    assert len(driver.open) <= 2


def test_a_large_cluster_does_not_leave_a_small_sweep_for_the_end():
    large, small = sweep_of("trials=1e6"), sweep_of("trials=1e4", "seed=1")
    driver = Driver(iter([large, small]), ShuffledBackend(0, 32)).run()
    assert next(driver) is small and large.scheduler.accounts.trials_computed < 5e5


def test_a_sweep_whose_results_pile_up_leaves_the_workers_to_the_next(one_result_a_turn):
    first, second = sweep_of("trials=1e6"), sweep_of("trials=1e5", "seed=1")
    driver = Driver(iter([first, second]), Bursts(0, 36)).run()
    assert next(driver) is second


@pytest.mark.parametrize(("workers", "favourite", "task_s"), [(30, 0, 0.25), (100, 1, 2 * 0.4)])
def test_a_driver_that_cannot_fill_the_cluster_prefers_the_sweep_that_costs_it_least(
    workers, favourite, task_s, monkeypatch
):
    class SecondIsSlow(Bursts):
        def room(self):
            return self.count - len(self.tasks)

        def collect(self, wait):
            served.extend(task.sweep for task in self.tasks)
            return [(t, replace(r, cpu_s=1000.0 if t.sweep else 1.0)) for t, r in super().collect(wait)]

    monkeypatch.setattr("ris_sweep.batches.driver._ADDING_IN_A_TURN_S", 100.0)
    served = []
    sweeps = [sweep_of("trials=1e8", f"seed={seed}", keep_going=lambda: len(served) < 600) for seed in (0, 1)]
    asked = sweeps[favourite].run.next_task = Mock(wraps=sweeps[favourite].run.next_task)
    driver = Driver(iter(sweeps), SecondIsSlow(0, workers))
    assert driver._open_next() and driver._open_next()
    next(driver.run())
    assert served[-200:].count(favourite) > 150 and asked.call_args.args[0] == task_s


@pytest.mark.parametrize("fails", [False, True])
def test_results_that_wait_are_stored_when_the_sweep_is_cut_short(fails, one_result_a_turn):
    class Lost(Bursts):
        def collect(self, wait):
            if not self.tasks:
                raise SweepError("Lost the cluster.")
            return super().collect(wait)

    backend = Lost(0, 10)
    sweep = sweep_of("trials=1e6", "scheme.batch=1", keep_going=lambda: fails or not backend.submitted)
    with suppress(SweepError):
        list(Driver(iter([sweep]), backend).run())
    assert sweep.scheduler.accounts.trials_computed == len(backend.submitted) == 20


def test_workers_are_refilled_between_sweeps_that_end_together_but_not_for_ever():
    class EndsLater(Scheduler):
        finished = property(lambda _: len(turns) > 5)

    turns, backend = [], Bursts(0, 100)  # it never fills up
    large = sweep_of("trials=1e6", "scheme.batch=1", keep_going=lambda: not turns.append(0))
    others = [SimpleNamespace(scheduler=EndsLater([], None), keep_going=lambda: True) for _ in range(2)]
    driver = Driver(iter([*others, large]), backend).run()
    assert next(driver) is others[0]
    before = len(turns)
    assert next(driver) is others[1] and len(turns) - before == backend.room() / 50  # tasks a turn
