"""One sweep from plan to files: the steps of the engine, in order."""

import itertools
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ris_sweep.batches.jobs import Work
from ris_sweep.batches.scheduler import Scheduler
from ris_sweep.claims.expressions import check_claims, judge_claims
from ris_sweep.claims.verdicts import Verdict
from ris_sweep.contract.large_file import LargeInputFile
from ris_sweep.contract.parameters import InputFile
from ris_sweep.errors import SweepError
from ris_sweep.estimates.row import Row
from ris_sweep.figures.choose_plot import plot_spec
from ris_sweep.figures.plot_spec import PlotSpec
from ris_sweep.figures.tables import table_rows
from ris_sweep.interruption import Interrupted, interruptible, stop_requested
from ris_sweep.monitor import Heartbeat, Monitor, Observer
from ris_sweep.paths import Workspace, absolute, write_atomically
from ris_sweep.points.plan import Plan, make_plan
from ris_sweep.points.resolved import resolved_yaml
from ris_sweep.runs import describe
from ris_sweep.runs.folder import clear_run, new_folder, write_results
from ris_sweep.runs.pictures import load_matplotlib, write_figure
from ris_sweep.runs.record import RunRecord
from ris_sweep.runs.rows import cdf_rows, result_rows
from ris_sweep.store.database import Database, StoreError
from ris_sweep.store.schemes import SchemeStores
from ris_sweep.store.sweeps import list_entries, new_entry, save_entry
from ris_sweep.tracking.destination import destination
from ris_sweep.tracking.tracker import JobTracker, PlannedJob

_MOST_MESSAGES = 50
_POINTS_THAT_A_JOB_WEIGHS = 10
_FIRST_TURN_WITH_TASKS_OUT = 3


@dataclass(frozen=True)
class SweepResult:
    """`error` is what ended the sweep early, if anything; the files then hold what there was."""

    folder: Path
    record: RunRecord
    columns: list[str]
    rows: list[Row]
    verdicts: list[Verdict]
    traceback: str
    error: SweepError | None


@dataclass(frozen=True)
class _Prepared:
    plan: Plan
    spec: PlotSpec
    tables: list[Row]
    work: Work


def _prepare(plan: Plan) -> _Prepared:
    if plan.figure:
        check_claims(plan.figure)
    spec = plot_spec(plan)
    tables = [
        row
        for table in plan.tables
        for metric in [table.series.metric or spec.panels[0].metric]
        for row in table_rows(spec, plan.columns, table.label, metric, table.points)
    ]
    return _Prepared(plan, spec, tables, Work(plan))


def _reads_files(plan: Plan) -> bool:
    values = (value for series in plan.series for point in series.points for value in point.values.values())
    items = (item for value in values for item in (value if isinstance(value, list | tuple) else [value]))
    return bool(plan.tables) or any(isinstance(item, InputFile | LargeInputFile) for item in items)


class Sweep:
    """Making one checks the rest of the input and touches no file."""

    def __init__(self, plan: Plan) -> None:
        self.request, self.config, self.figure = plan.request, plan.config, plan.figure
        self.schemes, self.columns = plan.schemes, plan.columns
        self.workspace = Workspace(absolute(plan.config.workspace))
        is_typed = "tracking.experiment" in plan.request.typed_keys
        target = destination(plan.config.tracking, self.workspace, is_typed)
        self.job = PlannedJob(describe.run_name(plan), self.workspace, target)
        self._catalogue = plan.layers.catalogue
        self._prepared: _Prepared | None = _prepare(plan)
        self.weight = len(self._prepared.work.outcomes) + _POINTS_THAT_A_JOB_WEIGHS

    def set_aside(self) -> None:
        """Free its points, to plan them again at its start; unless a file could change meanwhile."""
        if self._prepared and not _reads_files(self._prepared.plan):
            self._prepared = None

    def take_prepared(self) -> _Prepared:
        prepared, self._prepared = self._prepared, None
        return prepared or _prepare(make_plan(self.request, self._catalogue))


class RunningSweep:
    """Making one records the run. The driver then feeds its scheduler, and `finish` writes its files."""

    def __init__(
        self, sweep: Sweep, database: Database, observer: Observer, tracker: JobTracker, folder: Path | None
    ) -> None:
        self._started, prepared = time.monotonic(), sweep.take_prepared()
        self.plan = plan = prepared.plan
        self._spec, self._tables, self._work = prepared.spec, prepared.tables, prepared.work
        self._tracker, self._workspace, self._turns = tracker, sweep.workspace, 0
        self.number = tracker.multirun.job if tracker.multirun else 0
        self._store = SchemeStores(database, plan.schemes, plan.config.reuse, observer.notice)
        self._record = record = describe.new_record(plan, self._spec, tracker.multirun)
        record.mlflow = sweep.job.destination.pending_run() if sweep.job.destination else None
        self._folder = folder = folder or new_folder(sweep.workspace, plan.name)
        clear_run(folder, observer.notice)
        record.write(folder)
        write_atomically(folder / "config.yaml", resolved_yaml(plan))
        killed = [e.id for e in list_entries(database, only_unfinished=True) if e.state == "killed"]
        entry = new_entry(record.id, record.name, folder)
        save_entry(database, entry)
        tracker.begin(record, folder, killed)

        self.scheduler = Scheduler(self._work.jobs(), self._store)
        self._heartbeat = Heartbeat(database, entry, plan, self._work, self._spec.metrics)
        self._show = partial(observer.progress, f"#{self.number} {record.name}" if tracker.multirun else "")
        self._monitor = Monitor(self.scheduler, self._heartbeat, self._show, tracker, self._started)
        with suppress(Interrupted), interruptible():
            self._work.compute_exact_values()

    def keep_going(self) -> bool:
        self._store.commit_if_due()
        self._monitor.report_if_due()
        self._turns += 1
        if self._turns == _FIRST_TURN_WITH_TASKS_OUT:
            load_matplotlib()  # while the workers set up
        limit_s = 60 * (self.plan.config.stop.max_minutes or math.inf)
        return not stop_requested() and time.monotonic() - self._started < limit_s

    def finish(self, error: SweepError | None = None) -> SweepResult:
        """`error` is what ended it early."""
        self._show(None)
        if not isinstance(error, StoreError):
            error = None if stop_requested() else error
            try:
                self._store.commit()
                self.scheduler.interrupt()
            except StoreError as store_error:
                error = store_error
        record = self._record
        describe.add_accounts(record, self.plan, self.scheduler.accounts, self._store)
        record.wall_s = round(time.monotonic() - self._started, 3)
        record.points_done = self._work.points_done()
        result = self._write_files(self._folder, record, error)
        if not isinstance(error, StoreError):
            self._heartbeat.beat(record.status)
        self._tracker.finish(record, self._folder, result.verdicts)
        return result

    def _write_files(self, folder: Path, record: RunRecord, error: SweepError | None) -> SweepResult:
        plan, outcomes = self.plan, self._work.outcomes
        describe.add_probe_trials(self._spec, self._work)
        rows = [*result_rows(plan, self._work), *self._tables, *cdf_rows(plan, self._work)]
        verdicts = judge_claims(plan, rows, self._spec.x, self._spec.y)
        write_results(folder, plan.columns, rows, verdicts if plan.figure else None)

        failed = [(series, failure) for series, outcome in outcomes if (failure := outcome.failed())]
        record.failures = [describe.failure_message(plan, *each) for each in failed[:_MOST_MESSAGES]]
        record.failures += [str(error)] if error else []
        record.warnings += list(itertools.islice(describe.warnings(self._work), _MOST_MESSAGES))
        interrupted = any(row.status == "interrupted" for row in rows)
        record.status = "failed" if record.failures else "interrupted" if interrupted else "finished"
        record.write(folder)
        write_figure(folder, self._spec, rows, self._workspace)
        traceback = failed[0][1].failure.traceback if failed else ""
        return SweepResult(folder, record, plan.columns, rows, verdicts, traceback, error)
