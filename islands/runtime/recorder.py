"""What is saved and shown of a run, and when."""

import json
import time
from collections.abc import Callable
from typing import Any

from decoder.model.plan import Plan
from islands.events import note, warn
from islands.monitoring.watchers import Watchers
from islands.runtime.pacing import Pace
from islands.runtime.state import RunState
from islands.storage.documents import Documents, as_json
from islands.storage.folder import HISTORY, PROBLEM, REPORTS, STATUS, ResultFolder
from islands.storage.front_files import Entries, FrontFiles

# Each chore's greatest share of the search's wall time. Together they stay under a twentieth, after the first minute.
_FRONT_SHARE, _CHECKPOINT_SHARE, _STATUS_SHARE, _POST_SHARE = 0.02, 0.015, 0.005, 0.005
_POST_SECONDS, _STATUS_SECONDS = 0.25, 2.0
_FIRST_CHECKPOINT_SECONDS = 2.0
_FRONT_SECONDS = (1.0, 60.0)
_LONG_FINISH_SECONDS = 3


class Recorder:
    """With no folder nothing is written, but the front is still checked for those who watch."""

    def __init__(self, state: RunState, folder: ResultFolder | None, watchers: Watchers) -> None:
        self._state = state
        self._folder = folder
        self._watchers = watchers
        self._documents = Documents(state.problem)
        self._front = state.checked
        self._files = FrontFiles(folder, self._documents, self._describe) if folder else None
        self._post_pace = Pace(_POST_SHARE, turns=3, watched=True)
        self._status_pace = Pace(_STATUS_SHARE, turns=3, watched=True)
        self._checkpoint_pace = Pace(_CHECKPOINT_SHARE)
        self._front_pace = Pace(_FRONT_SHARE, expected_cost=2 * self._front.seconds_per_plan, watched=True)
        self._failing: set[str] = set()

    def begin(self, extras: dict[str, bytes]) -> None:
        """A failure here is raised: a run that cannot save should not start."""
        with self._checkpoint_pace.turn():
            self.save_checkpoint()
        if self._folder and self._files:
            self._folder.write(PROBLEM, self._state.problem_text)
            for name, content in extras.items():
                self._folder.write(name, content)
            self._files.restate()
            for outdated in REPORTS:
                self._folder.delete(outdated)
        self.save_status()

    def tend(self) -> None:
        """Do the chores that are due. One that cannot write is tried again later, and the search goes on."""
        state, left = self._state, self._state.seconds_left
        if self._post_pace.is_due(_POST_SECONDS):
            with self._post_pace.turn():
                self.post()
        if self._checkpoint_pace.is_due(self._checkpoint_interval(), left):
            self._attempt("checkpoint", self._checkpoint_pace, self.save_checkpoint)
        if self._status_pace.is_due(_STATUS_SECONDS, left):
            self._attempt("status", self._status_pace, self.save_status)
        has_readers = self._folder or state.settings.metrics_port is not None
        is_due = has_readers and self._front_pace.is_due(self._front_interval(), left)
        if is_due and ("front" in self._failing or not self._front.is_current()):
            self._attempt("front", self._front_pace, self._save_live_front)

    def post(self) -> None:
        self._watchers.post(self._state.status())

    def save_checkpoint(self) -> None:
        if self._folder:
            now = time.time()
            self._folder.checkpoints.save(self._state.checkpoint(now))
            self._state.tally.checkpoint_time = now
            self._state.saved_evaluations = self._state.archipelago.evaluations

    def save_status(self) -> None:
        status = self._state.status()
        self._watchers.post(status)
        if self._folder:
            self._folder.write(STATUS, as_json(status.to_data()))
            lines = (json.dumps(line) + "\n" for line in self._state.tally.history)
            self._folder.write(HISTORY, "".join(lines).encode())
        self._watchers.write_metrics_file()

    def save_final_front(self) -> list[Plan]:
        count = len(self._state.archipelago.front)
        if count * self._front.seconds_per_final_plan > _LONG_FINISH_SECONDS:
            note("finishing", f"Checking and writing the front: {count} plans.")
        rejected = self._front.rejected
        plans = self._front.final()
        if self._front.rejected > rejected:
            self.save_checkpoint()
        if self._files:
            self._files.save_final(plans)
        return list(plans.values())

    def _save_live_front(self) -> None:
        """As many new plans as this turn's share of time pays for, writing included; both ends in any case."""
        affordable = _FRONT_SHARE * self._front_interval() / max(2 * self._front.seconds_per_plan, 1e-6)
        plans = self._front.refresh(most_new=max(2, int(affordable)))
        if self._files:
            self._files.save_live(plans)
        else:
            self._describe([self._documents.entry(n, plan, None) for n, plan in enumerate(plans.values(), start=1)])

    def _checkpoint_interval(self) -> float:
        """Shorter in a young run, which would otherwise lose all of itself to a kill."""
        young = max(_FIRST_CHECKPOINT_SECONDS, self._state.tally.search_seconds / 4)
        return min(self._state.settings.checkpoint_interval, young)

    def _front_interval(self) -> float:
        shortest, longest = _FRONT_SECONDS
        return min(longest, max(shortest, self._state.tally.search_seconds / 10))

    def _describe(self, entries: Entries) -> dict[str, Any]:
        """Make front.json's contents, and serve them."""
        archipelago = self._state.archipelago
        front = self._documents.front(entries, self._state.summary(), archipelago.step_fronts(), archipelago.cost_bound)
        self._watchers.board.front = front
        return front

    def _attempt(self, what: str, pace: Pace, chore: Callable[[], None]) -> None:
        try:
            with pace.turn():
                chore()
        except OSError as error:
            if what not in self._failing:
                warn("save_failed", f"{error} What was saved before is whole; the search goes on.", saving=what)
            self._failing.add(what)
        else:
            if what in self._failing:
                note("save_recovered", f"The {what} is being saved again.", saving=what)
            self._failing.discard(what)
