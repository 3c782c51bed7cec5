"""The stages that put a plan into a schedule file: its dates and modes, its links, what holds it, and our marks."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from decoder.formats.planners import marking, marks
from decoder.formats.planners.comparison import difference
from decoder.formats.planners.constraints import START
from decoder.formats.planners.differences import WHAT_IF, Differences
from decoder.formats.planners.editor import Change
from decoder.formats.planners.fields import tidy
from decoder.formats.planners.hammocks import runs_with_time
from decoder.formats.planners.health import Point, health_changes, health_of_file
from decoder.formats.planners.holding import BY_CONSTRAINTS, Holding, crew_links, needed_holds
from decoder.formats.planners.link_marks import crew_links_mark
from decoder.formats.planners.marks import Entry
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.refusals import keeps_dates, refuse_other_dates
from decoder.formats.planners.relinking import Relinking, breaks, joint_of
from decoder.formats.planners.schedule import Activity, Dates, End
from decoder.model.validation.faults import listed


class Export(NamedTuple):
    """`notes` say what was done, and `warnings` where the file falls short of the plan."""

    content: bytes
    notes: list[str]
    warnings: list[str]


class Writing:
    """Edits a file in stages, and reads it again after each, as the tool would. `planned` goes by activity key."""

    def __init__(self, base: Opened, planned: Mapping[str, Dates]) -> None:
        self._base = base
        self._opened = base  # as the stages so far have left it
        self._planned = planned
        self._marks = defaultdict[str, dict[str, str]](dict)  # by activity key
        self._changes: dict[str, Change] = {}
        self._logic: Mapping[str, list[Entry]] = {}
        self._holding = BY_CONSTRAINTS
        self._held: set[str] = set()
        self._replaced: list[str] = []  # the ids of those that lost a constraint to a hold
        self.notes: list[str] = []
        self._warnings: list[str] = []

    def move_work(self, changes: Mapping[str, Change], found: Mapping[str, Dates | None]) -> int:
        """Writes the dates, modes and calendars. Returns how many activities differ from the file as it was found."""
        editor = self._base.editor
        moved = set()
        differing = 0
        outranking = self._outranking()
        for activity in self._base.schedule.activities:
            if activity.actual_finish:
                continue
            change = changes[activity.id]
            stored = [activity.early, activity.planned, found.get(activity.key, activity.planned)]
            as_planned = replace(activity, calendar=change.calendar) if change.calendar else activity
            are_kept = [bool(dates and not difference(as_planned, dates, change.dates)) for dates in stored]
            differing += not are_kept[-1]
            self._changes[activity.key] = change
            if change.mode or change.calendar or not all(are_kept):
                editor.move(activity, change._replace(mode=self._in_code_page(change.mode)))
                moved.add(activity)
            if change.calendar:
                editor.set_calendar(activity, change.calendar)
            self._release_constraints(as_planned, activity.key in outranking)
        if moved:
            spans = {one: changes[one.id].dates for one in self._base.schedule.activities}
            spans = {one: (one.actual_start or start, finish) for one, (start, finish) in spans.items()}
            editor.roll_up(spans)
            self._move_hammocks(spans, moved)
        self.notes += self._counts(differing) + editor.notes
        self._opened = self._base.edited()
        return differing

    def _counts(self, differing: int) -> list[str]:
        changes = self._changes.values()
        in_other_modes = sum(change.mode not in ("", WHAT_IF) for change in changes)
        notes = [f"Activities with new dates: {differing:,}. In another mode: {in_other_modes:,}."]
        if count := sum(change.mode == WHAT_IF for change in changes):
            notes.append(f"Given another duration or crew by a what-if: {count:,}.")
        if count := sum(change.calendar is not None for change in changes):
            notes.append(f"Given another calendar: {count:,}. None of your calendars was edited.")
        return notes

    def _in_code_page(self, name: str) -> str:
        fitted = self._base.source.fitted(name)
        if fitted != name:
            encoding = self._base.source.encoding
            self._warnings.append(
                f"The mode {name!r} is written as {fitted!r}, as {encoding} lacks some of its letters."
            )
        return fitted

    def _outranking(self) -> set[str]:
        """The keys of the activities that the plan puts before their links allow, as a constraint outranks those."""
        stored = self._base.stored.links
        ruled = self._base.schedule.links
        if len(ruled) == len(stored):
            return set()
        binding = set(map(joint_of, ruled))
        return {link.later.key for link in stored if joint_of(link) not in binding and breaks(self._planned, link)}

    def _release_constraints(self, activity: Activity, is_outranking: bool) -> None:
        """Those that would pull it away from the plan. One that must go on outranking links moves with it instead."""
        dates = self._planned[activity.key]
        for rule in activity.constraints:
            late = 0 if activity.actual(rule.edge) else activity.calendar.between(rule.date, dates[rule.edge])
            if late and rule.outranks_links and is_outranking:
                self._base.editor.move_constraint(activity, rule, dates[rule.edge])
            elif (late < 0 and rule.not_before) or (late > 0 and rule.not_after and rule.outranks_links):
                self._base.editor.release(activity, rule)

    def _move_hammocks(self, spans: Mapping[Activity, Dates], moved: set[Activity]) -> None:
        schedule = self._base.schedule
        leading = {link.earlier for link in schedule.links}

        def moments(ends: list[End]) -> list[datetime]:
            return [spans[activity][edge] for activity, edge in ends]

        for hammock in schedule.hammocks:
            if (
                hammock.starts
                and hammock.finishes
                and any(one in moved for one, _ in hammock.starts + hammock.finishes)
            ):
                start = max(min(moments(hammock.starts)), hammock.earliest)
                finish = max(moments(hammock.finishes))
                if (minutes := hammock.calendar.between(start, finish)) > 0:
                    dates = hammock.calendar.next_start(start), finish
                    factor = minutes / hammock.minutes if runs_with_time(hammock, leading) else 1
                    self._base.editor.move_hammock(hammock, dates, factor)

    def remember_peaks(self, field: str, peaks: Mapping[str, float]) -> None:
        above_zero = {name: peak for name, peak in peaks.items() if peak}
        for activity, text in marking.peak_marks(self._base.schedule, above_zero).items():
            self._marks[activity.key][field] = text

    def remember_finishes(self, finishes: Mapping[str, date]) -> None:
        for activity, text in marking.finish_marks(self._base.schedule, finishes).items():
            self._marks[activity.key][marks.PROJECT_FINISH] = text

    def relink(self, differences: Differences) -> None:
        """Writes the links in which the solved problem differs from the file."""
        relinking = Relinking(differences, self._opened, self._planned)
        relinking.write()
        self._logic = relinking.entries
        if relinking.entries:
            self._opened = self._opened.edited(may_loop=True)
            added = sum(map(len, relinking.added.values()))
            self.notes.append(f"Links of the file taken out: {len(relinking.dropped):,}. Put in: {added:,}.")
        gone = relinking.gone()
        left = [joint for joint in map(joint_of, self._opened.schedule.links if gone else []) if joint in gone]
        if names := [f"{earlier} to {later}" for earlier, later, _ in relinking.unwritten + left]:
            self._warnings.append(
                f"{self._base.stored.tool} has no way to write the change to the link from {listed(names)}. "
                "The dates hold without it."
            )

    def held(self, holding: Holding, health_before: list[Point] | None = None) -> Export:
        """Holds the plan, and marks all that was changed. InputError if it does not hold."""
        self._holding = holding
        opened = self._with_links(self._opened) if holding.moves is not None else self._opened
        opened = self._with_holds(opened)
        if not keeps_dates(opened, self._planned):
            # A hold shortens work that has an expected finish, so what follows that may now need one too.
            opened = self._with_holds(opened)
            refuse_other_dates(opened, self._planned)
        self.notes.append(f"Held by a start constraint or a resume date: {len(self._held):,}.")
        if replaced := list(dict.fromkeys(self._base.editor.replaced + self._replaced)):
            self._warnings.append(
                f"To hold the plan, the constraint on {listed(replaced)} was replaced. "
                "The file remembers it, and the next search has it back."
            )
        if health_before:
            self.notes += health_changes(health_before, health_of_file(opened))
        self._mark(opened)
        return Export(opened.source.edited(opened.file).raw, self.notes, list(dict.fromkeys(self._warnings)))

    def _with_holds(self, opened: Opened) -> Opened:
        holds = needed_holds(opened, self._planned)
        held = set(holds.held)
        for activity in dict.fromkeys(holds.fixed + holds.held):
            if activity in held:
                opened.editor.hold(activity, self._planned[activity.key][START])
                self._held.add(activity.key)
                self._give_reason(activity, self._holding.reason(activity.id))
            else:
                opened.editor.stop_floating(activity)
        self._replaced += opened.editor.replaced
        return opened.edited() if holds.held or holds.fixed else opened

    def _with_links(self, opened: Opened) -> Opened:
        links = crew_links(opened, self._planned, self._holding.moves or ())
        for link, move in links:
            self._marks[link.later.key][marks.LINKS] = crew_links_mark(opened.editor, [link])
            self._give_reason(link.later, move.reason)
            opened.editor.add_link(opened.editor.stored_link(link))
        self.notes.append(f"Links added along the crews' routes: {len(links):,}.")
        return opened.edited() if links else opened

    def _give_reason(self, activity: Activity, reason: str) -> None:
        self._marks[activity.key][marks.REASON] = self._base.source.fitted(tidy(reason))[: marks.LONGEST]

    def _mark(self, final: Opened) -> None:
        before = {one.key: one for one in self._base.stored.activities}
        texts: marking.Marks = {}
        no_room = []
        for activity in final.stored.activities:
            own = self._marks[activity.key]
            if not activity.actual_finish:
                own |= self._open_marks(before[activity.key], activity, final)
            if any(len(text) > marks.LONGEST for text in own.values()):
                no_room.append(activity.id)
            if own := {field: text for field, text in own.items() if 0 < len(text) <= marks.LONGEST}:
                texts[activity] = own
        if not final.editor.add_marks(texts):
            no_room = [activity.id for activity in texts]
        if no_room:
            self._warnings.append(
                f"The file has no room to mark our changes to {listed(no_room)}, so the next search takes them for "
                "your own. In MS Project, free some of the fields Text11 to Text30."
            )

    def _open_marks(self, old: Activity, new: Activity, final: Opened) -> dict[str, str]:
        """By field: those of an open activity, from what it was and what it now is."""
        base = self._base
        holds = base.editor.holds(old), final.editor.holds(new)
        texts = {marks.HOLD: marking.hold_mark(*holds, base.schedule.status_date)}
        progress = marking.progress_entries(new, base.schedule.status_date)
        change = self._changes.get(new.key)
        if change and change.mode:
            texts[marks.MODE] = marks.mark_text(marking.mode_entries(change, old.remaining, new.remaining) + progress)
        if change and change.calendar:
            entries = marking.calendar_entries(new.calendar, base.editor.calendar_words(old))
            texts[marks.CALENDAR] = marks.mark_text(entries + progress)
        if new.key in self._logic:
            for field in final.editor.marks(new).keys() & marks.LOGIC:  # left from before it started
                final.editor.clear_mark(new, field)
            parts = marks.mark_texts(self._logic[new.key] + progress)
            if len(parts) > len(marks.LOGIC):
                parts = ["".join(parts)]  # Half of such a mark would be wrong. As one text, it finds no room.
            texts |= zip(marks.LOGIC, parts, strict=False)
        return texts
