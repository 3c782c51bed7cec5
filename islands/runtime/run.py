"""One start of a run, from opening a back end to the last file written."""

import time
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field

from decoder.errors import InfeasibleError
from decoder.formats.planners.portfolio.records import SITES
from decoder.garbage import collector_paused
from decoder.messages import Message, joined
from decoder.model.finish import finish_among
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from islands.archipelago.front import FOR_A_SCHEDULE_FILE, Horizon
from islands.archipelago.rounds import Archipelago
from islands.backends.base import Backend
from islands.backends.choice import open_backend
from islands.errors import Interrupted, RunError
from islands.events import note, warn
from islands.monitoring.watchers import Watchers, watching
from islands.result import OnProgress, Result
from islands.runtime.bounding import seek_cost_bound, stored_cost_bound
from islands.runtime.compiling import prepare_kernels
from islands.runtime.coordinator import Coordinator
from islands.runtime.infeasibility import why_no_plan
from islands.runtime.recorder import Recorder
from islands.runtime.signals import SignalWatch
from islands.runtime.state import RunState
from islands.runtime.tally import Tally
from islands.runtime.warm_start import still_feasible
from islands.settings import Settings
from islands.storage.checkpoints import Checkpoint
from islands.storage.documents import as_json
from islands.storage.folder import ALONE, ResultFolder
from islands.storage.own_plan import own_plan
from islands.system import quoted
from islands.version import build_id


@dataclass
class Run:
    """The folder is locked, and may be written. `began` is when start-up began, on the monotonic clock.

    A new run starts from the `earlier` plans, and writes `extras` into its folder by name.
    """

    problem: Problem
    problem_text: bytes
    settings: Settings
    folder: ResultFolder | None
    checkpoint: Checkpoint | None
    signals: SignalWatch
    began: float
    earlier: list[Plan] = field(default_factory=list)
    extras: dict[str, bytes] = field(default_factory=dict)
    on_progress: OnProgress | None = None

    def execute(self) -> Result:
        with watching(self.settings, self.on_progress) as watchers, ExitStack() as held:
            state, backend = self._prepare(held)
            recorder = self._open_records(state, watchers)
            try:
                if backend:
                    self._warm_up(state, backend)
                state.startup_seconds = time.monotonic() - self.began
                with ExitStack() as finishing:
                    with self.signals.deferred():
                        self._search(state, backend, recorder)
                        finishing.enter_context(collector_paused())  # A large front is millions of objects.
                        plans = self._save(state, recorder, held)
                    self._conclude(state, plans)
                    self._plan_sites_alone(state, plans)
                    self._write_report(plans)
            except BaseException as error:
                _note_failure(state, error)
                raise
            finally:
                state.phase = "ended"
                with suppress(OSError, RunError):  # It must not hide the failure that came first.
                    recorder.save_status()
        return Result(
            plans=plans,
            evaluations=state.archipelago.evaluations,
            search_seconds=state.tally.search_seconds,
            startup_seconds=state.startup_seconds,
            stopped_by=str(state.stopped_by),
            duration_lower_bound=state.archipelago.lower_bound,
            cost_lower_bounds=state.cost_lower_bounds,
        )

    def _prepare(self, held: ExitStack) -> tuple[RunState, Backend | None]:
        """The run's state, and a back end unless a resumed run has met its limits already."""
        if self.checkpoint:
            state = self._restore(self.checkpoint)
            state.check_optimum()
            if not state.limit_met():
                return state, self._open_backend(held)
            remedy = "Limits count from the run's start: give a larger one to extend it."
            note(
                "complete", f"This run has met its limit already. {'' if state.archipelago.proved_optimal else remedy}"
            )
            return state, None
        backend, settings = self._open_backend(held), self.settings
        in_file = own_plan(self.extras)
        archipelago = Archipelago(
            self.problem,
            method=settings.method,
            seed=settings.seed,
            islands=settings.islands,
            cores=backend.cores(),
            held_steps=settings.steps,
            horizon=self._horizon(in_file),
        )
        for remark in archipelago.notes:
            note("note", remark)
        if self.earlier:
            archipelago.start_from(self.earlier, still_feasible(self.problem, self.earlier))
        return RunState(self.problem, self.problem_text, settings, archipelago, own_plan=in_file), backend

    def _horizon(self, in_file: list[PlannedTask]) -> Horizon | None:
        share = self.settings.horizon
        if in_file:
            return Horizon(FOR_A_SCHEDULE_FILE if share is None else share, finish_among(self.problem, in_file))
        return None if share is None else Horizon(share)

    def _open_backend(self, held: ExitStack) -> Backend:
        backend = open_backend(self.settings)  # A cluster that refuses us does so now, before the folder is touched.
        held.enter_context(closing(backend))
        return backend

    def _restore(self, checkpoint: Checkpoint) -> RunState:
        if checkpoint.build != build_id():
            warn("other_build", f"Version {checkpoint.build} began this run; {build_id()} goes on from its plans.")
        in_file = own_plan(self.extras, self.folder)
        archipelago = Archipelago.restore(
            self.problem, checkpoint.search, checkpoint.build == build_id(), horizon=self._horizon(in_file)
        )
        if self.settings.horizon != checkpoint.settings.get("horizon"):
            archipelago.ask_again()
        tally = Tally(**checkpoint.tally)
        archipelago.cost_bound = stored_cost_bound(tally)
        done = f"{archipelago.evaluations:,} plans tried and {tally.search_seconds:,.1f} s"
        note("resumed", f"Resuming after {done}.", evaluations=archipelago.evaluations)
        return RunState(self.problem, self.problem_text, self.settings, archipelago, tally, in_file)

    def _open_records(self, state: RunState, watchers: Watchers) -> Recorder:
        if self.folder and not self.checkpoint:
            self.folder.clear()  # Only now, when the input has proved good, does an earlier run go.
        recorder = Recorder(state, self.folder, watchers)
        recorder.begin(self.extras)
        return recorder

    def _warm_up(self, state: RunState, backend: Backend) -> None:
        briefing = state.archipelago.briefing()
        prepare_kernels(briefing)  # Before the workers start, so that those on this machine find them cached.
        seek_cost_bound(state.archipelago, state.rules, state.tally)
        backend.start(briefing, state.islands)
        message = f"Searching {backend.place}. Cores: {backend.cores()}."
        note("searching", message, islands=state.islands, cores=backend.cores())

    def _search(self, state: RunState, backend: Backend | None, recorder: Recorder) -> None:
        if backend is None:
            state.stopped_by = state.limit_met()
            return
        state.phase = "searching"
        try:
            state.stopped_by = Coordinator(state, backend, recorder, self.signals).search()
        except RunError as error:
            # A scheduler signals Ray's processes along with ours: their death is then no failure.
            state.stopped_by, state.error = ("signal", None) if self.signals.received else ("error", str(error))

    def _save(self, state: RunState, recorder: Recorder, held: ExitStack) -> list[Plan]:
        """The checkpoint first, as it is quick and all else follows from it."""
        state.phase = "finishing"
        recorder.post()
        try:
            recorder.save_checkpoint()
            held.close()
            plans = recorder.save_final_front()
            self._measure_what_if(plans)
            recorder.save_status()
        except OSError as error:
            remedy = "What was saved before is whole. Once that is mended, carry on with `islands resume`."
            fault = Message("run-not-saved", "{error}", remedy=remedy, error=f"{state.error or ''} {error}".strip())
            raise RunError(fault) from error
        note("finished", f"The search has ended. Plans kept: {len(plans)}.", plans=len(plans), **state.summary())
        return plans

    def _measure_what_if(self, plans: list[Plan]) -> None:
        if self.folder and plans:
            from islands.runtime.searched_on import record_fair_measure  # Late, as it brings in the report's code.

            record_fair_measure(self.folder, self.problem, plans)

    def _conclude(self, state: RunState, plans: list[Plan]) -> None:
        saved = ""
        if self.folder:
            remedy = "The front so far and a checkpoint are saved. Carry on with: islands resume {folder}"
            saved = Message("run-saved", "", remedy=remedy, folder=quoted(self.folder.store.location))
        if self.signals.received:
            raise Interrupted(self.signals.received, saved)
        if state.error:
            raise RunError(joined("\n", state.error, saved))
        if not plans and state.checked.rejected:
            raise RunError("No plan of the front passed the checker. This is a bug; please report it.")
        if not plans:
            raise InfeasibleError(why_no_plan(self.problem, state.archipelago))

    def _plan_sites_alone(self, state: RunState, plans: list[Plan]) -> None:
        """It comes after the front is saved, so that a signal may cut it short."""
        if not (self.folder and SITES in self.folder.store.names()):
            return
        from islands.results.saved import SavedRun  # Late, as they bring in the report's code.
        from islands.runtime.alone import plan_sites_alone

        self.folder.delete(ALONE)
        try:
            if alone := plan_sites_alone(SavedRun(self.folder.store.url, plans, self.problem), list(state.own_plan)):
                self.folder.write(ALONE, as_json(alone.model_dump()))
        except Exception as error:  # The front is saved, and only a comparison is lost.
            warn("warning", f"The sites could not be planned alone, so what pooling saves is not told: {error}")

    def _write_report(self, plans: list[Plan]) -> None:
        if not (self.folder and self.settings.report):
            return
        from islands.report import write_report

        location = self.folder.store.location
        try:
            write_report(self.folder.store.url, plans, self.problem)
        except Exception as error:  # The front is saved, and a run of days must not count as failed for this.
            again = Message("report-not-written", "", remedy="Try again with: islands report {folder}", folder=location)
            warn("report_failed", joined("\n", f"The report was not written: {error}", again))


def _note_failure(state: RunState, error: BaseException) -> None:
    if isinstance(error, KeyboardInterrupt):
        state.stopped_by = state.stopped_by or "signal"
    else:
        state.stopped_by, state.error = state.stopped_by or "error", state.error or str(error)
