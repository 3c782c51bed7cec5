"""A schedule file as its tool would schedule it, with our marked changes in place or undone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from decoder.errors import InputError
from decoder.formats.planners.marking import undo_marks, unmarked_holds
from decoder.formats.planners.marks import HOLD, MODE
from decoder.formats.planners.own_plan import Found
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.source import Source, editor_of, read_schedule
from decoder.formats.planners.tool_rules import Ruled, with_tool_rules
from decoder.formats.planners.translation import work_of
from decoder.model.identity import matched_ids
from decoder.model.validation.faults import listed
from decoder.scheduling.remaining import RemainingWork


class Scheduled:
    """`stored` is a file's schedule as written, and `schedule` the same under the tool's rules."""

    def __init__(self, stored: Schedule, name: str) -> None:
        self.stored = stored
        self.name = name
        self._is_sound = False

    @cached_property
    def ruled(self) -> Ruled:
        return with_tool_rules(self.stored, self.name)

    @property
    def schedule(self) -> Schedule:
        return self.ruled.schedule

    @cached_property
    def work(self) -> RemainingWork:
        """Its open work, with no choices."""
        return work_of(self.schedule, self.ruled.as_of, self.name, self._is_sound)


class Opened(Scheduled):
    """A file as it stands, with its editor. `found` is its stored schedule before our marks were undone."""

    def __init__(self, source: Source, found: Schedule | None = None) -> None:
        self.source = source
        self.file = source.open()
        super().__init__(read_schedule(self.file, found), source.name)
        if not self.stored.activities:
            tool = self.stored.tool
            raise InputError(f"{source.name}: has no task to plan; add the work in {tool}, and export it again")
        self.editor = editor_of(self.file)

    def edited(self, may_loop: bool = False) -> "Opened":
        """The file with the editor's changes. It is searched for faults only if its links `may_loop` now."""
        edited = Opened(self.source.edited(self.file))
        edited._is_sound = not may_loop
        return edited


class Remembered(NamedTuple):
    """What a file's marks say of the planner's own plan, before one of ours replaced it.

    `peaks` go by resource, and `finishes` by project. `shared_peaks` are those of all the files planned with it.
    """

    peaks: Mapping[str, float] = {}
    shared_peaks: Mapping[str, float] = {}
    finishes: Mapping[str, date] = {}

    def own_finishes(self, stored: Mapping[str, date]) -> dict[str, date]:
        """From the projects' finishes as the file has them. Where our plan was sooner, the planner's still counts."""
        return {project: max(finish, self.finishes.get(project, finish)) for project, finish in stored.items()}


class Unmarked(NamedTuple):
    """A file as it was `found`, and its `base`: the same without our changes.

    `plan` has each activity as found, by key; it is empty where the file has no marks.
    If it `had_what_if` on links or calendars, its plan need not be feasible now that those are undone.
    """

    found: Opened
    base: Opened
    plan: dict[str, Found]
    remembered: Remembered
    notes: list[str]
    had_what_if: bool = False

    @classmethod
    def as_it_is(cls, found: Opened) -> "Unmarked":
        return cls(found, found, {}, Remembered(), [])

    @property
    def has_marks(self) -> bool:
        return self.base is not self.found

    def begun_our_way(self) -> set[str]:
        """The keys of the activities that keep a mode of ours, as some of their work was done in it."""
        started = (one for one in self.base.stored.activities if one.actual_start)
        return {one.key for one in started if MODE in self.base.editor.marks(one)}


def unmarked(source: Source) -> Unmarked:
    """Opens a file, and undoes what we have written into it."""
    found = Opened(source)
    if not found.editor.has_marks:
        return Unmarked.as_it_is(found)
    undone = undo_marks(found.editor, found.stored)
    base = Opened(source.edited(found.file), found.stored)
    plan = {one.key: Found(one.planned, undone.modes.get(one.key)) for one in found.stored.activities}
    notes = []
    if undone.unreadable:
        notes.append(
            f"our marks on {listed(undone.unreadable)} are damaged, or from a newer version, so what they mark "
            "was taken as your own; clear the fields named 'islands ...' there, or upgrade frc-islands"
        )
    if undone.rearranged:
        notes.append(
            f"the links or calendars that our plan gave {listed(list(dict.fromkeys(undone.rearranged)))} were undone; "
            "to plan with them, ask to finish sooner again, or give that what-if again"
        )
    if undone.without_calendar:
        notes.append(
            f"the calendar that {listed(undone.without_calendar)} had before our what-if is no longer in the file, "
            f"so ours was taken as your own; to go back, assign the old one in {found.stored.tool}"
        )
    remembered = Remembered(undone.peaks, undone.shared_peaks, undone.finishes)
    return Unmarked(found, base, plan, remembered, notes, had_what_if=bool(undone.rearranged))


@dataclass(frozen=True)
class EarlierFile:
    """The file that an earlier run solved, and each task's starts in that run's plans, by id."""

    source: Source
    starts: Mapping[str, Collection[datetime]]


def with_missing_marks(source: Source, earlier: EarlierFile) -> Source:
    """A file has no marks if an older version wrote it, or if they were not exported. The earlier run then tells."""
    now = Opened(source)
    if now.editor.has_marks:
        return source
    then = unmarked(earlier.source).base
    if type(then.editor) is not type(now.editor):
        return source
    missing = {}
    for activity, old in _same_activities(now.stored, then.stored):
        if not activity.actual_start:
            starts = earlier.starts.get(old.id, ())
            if text := unmarked_holds(now.editor, activity, then.editor.holds(old), starts):
                missing[activity] = {HOLD: text}
    now.editor.add_marks(missing)
    return source.edited(now.file) if missing else source


def _same_activities(now: Schedule, then: Schedule) -> list[tuple[Activity, Activity]]:
    earlier = {one.id: one for one in then.activities}
    ids = matched_ids([one.identity for one in then.activities], [one.identity for one in now.activities])
    current = {one.id: one for one in now.activities}
    return [(current[new], earlier[old]) for old, new in ids.items()]
