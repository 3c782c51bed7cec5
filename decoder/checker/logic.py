"""The order of work under some measures: links, and how many tasks may be under way at once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from decoder.checker.calendars import ALWAYS, WorkTime
from decoder.checker.clock import Clock, counted, work_ticks
from decoder.checker.corrections import Corrected
from decoder.checker.jobs import Job, crew_predecessors, worked_units
from decoder.checker.timetable import Timetable
from decoder.model.measures import Measure
from decoder.model.problem import Activity, Link, Problem

_VERBS = {"S": "starts", "F": "finishes"}
_CREW_LINK = Link(id="the unit before")


class Wait(NamedTuple):
    """`earlier` is a task, or an activity, which stands for all its units. The lag is ticks of work on `calendar`."""

    earlier: str
    later: str
    lag: int
    calendar: WorkTime
    is_corrected: bool = False  # an earlier release let it pass
    from_remainder: bool = False


class Logic:
    """`waits` and `max_lags` go by the type of link, and hold only what still binds.

    `shared` has each measure's id with the unfinished tasks of its `at_most`, and how many may be under way.
    """

    def __init__(self, problem: Problem, jobs: Mapping[str, Job], clock: Clock, taken: Sequence[Measure] = ()) -> None:
        self._clock, self._jobs = clock, jobs
        self._facts = {name: job.fact for name, job in jobs.items() if job.fact}
        self._retains_logic = problem.out_of_sequence == "retain"
        self._has_exact_finishes = problem.finish_links == "exact"
        self._activities = {activity.id: activity for activity in problem.activities}
        self._units = {a.id: {u.location: name for name, u in worked_units(a).items()} for a in problem.activities}
        self._listed = {a.id: {unit.location for unit in a.units} for a in problem.activities}
        self._overlaps: dict[tuple[str, str], bool] = {}
        self.waits: dict[str, list[Wait]] = {"FS": [], "SS": [], "FF": [], "SF": []}
        self.max_lags: dict[str, list[tuple[Wait, float]]] = {kind: [] for kind in self.waits}  # with the day's length
        self.held_back: set[str] = set()  # started tasks that a link may keep waiting
        self._awaited_whole: set[str] = set()
        self._dropped: dict[str, set[str]] = {}  # by later task: those that it no longer waits for
        for pair in (pair for measure in taken for pair in measure.drop):
            for later in self.tasks_of(pair.to):
                self._dropped.setdefault(later, set()).update(self.tasks_of(pair.from_))
        for task in problem.tasks:
            for link in task.after:
                self._add_unless_dropped(link, link.id, task.id)
        for activity in problem.activities:
            self._add_activity(activity)
        self.shared: list[tuple[str, list[str], int]] = []
        self._activity_of = {name: key for key, units in self._units.items() for name in units.values() if taken}
        for measure in taken:
            self._add_measure(measure)
        # Its links keep an activity in fixed order to its crews, until a fact breaks them.
        self.taking_turns = [own for own in problem.activities if own.order == "any" or self._has_jumped(own)]

    def _has_jumped(self, activity: Activity) -> bool:
        pairs = crew_predecessors(activity).items()
        return any(later in self._facts and not self._jobs[earlier].is_finished for later, earlier in pairs)

    def tasks_of(self, name: str) -> list[str]:
        """An activity's units, or the one task."""
        return list(self._units[name].values()) if name in self._units else [name]

    def finish_calendars(self, of_lag: WorkTime, of_task: WorkTime) -> list[WorkTime]:
        """A finish may come before the moment that a link asks for, if none of these works between the two."""
        return [of_task, of_lag] if self._has_exact_finishes else [of_task]

    def faults(self, table: Timetable) -> Iterator[str]:
        for kind in self.waits:
            yield from self._broken_links(kind, table)
            yield from self._broken_max_lags(kind, table)
        for activity in self.taking_turns:
            for fault in self._crew_shortages(activity, table):
                yield fault if activity.order == "any" else Corrected(fault)
        for measure, names, at_once in self.shared:
            for under_way, day in self._crowding(names, at_once, table):
                yield f"measure '{measure}' has {under_way} tasks under way on {day}, but allows {at_once} at once"

    def broken_by_slips(self, table: Timetable, slipped: Mapping[str, tuple[int, int]]) -> Iterator[str]:
        """The one-off tasks that would break a link or an `at_most` if they alone moved to these later dates."""
        for kind, waits in self.waits.items():
            source, target = (int(end == "F") for end in kind)
            for wait in waits:
                if wait.earlier in slipped:
                    asked = wait.calendar.after(slipped[wait.earlier][source], wait.lag)
                    if not self._is_met(kind, asked, wait.later, wait.calendar, table):
                        yield wait.earlier
            for wait, _ in self.max_lags[kind]:
                moment = self._leading(kind, wait, wait.earlier, table)
                if wait.later in slipped and wait.calendar.between(moment, slipped[wait.later][target]) > wait.lag:
                    yield wait.later
        for _, names, at_once in self.shared:
            for name in slipped.keys() & names:
                start, finish = slipped[name]
                later = table._replace(start=table.start | {name: start}, finish=table.finish | {name: finish})
                if any(self._crowding(names, at_once, later)):
                    yield name

    def _leading(self, kind: str, wait: Wait, earlier: str, table: Timetable) -> int:
        """The moment of a link's earlier end."""
        if kind[0] == "F":
            return table.finish[earlier]
        if earlier in self._facts and not wait.from_remainder:
            return self._facts[earlier].start
        return table.start[earlier]

    def _is_met(self, kind: str, asked: int, later: str, calendar: WorkTime, table: Timetable) -> bool:
        """Whether the later end of a link is at the moment that it asks for, or after."""
        if kind[1] == "S":
            return table.start[later] >= asked
        finish = table.finish[later]
        judges = self.finish_calendars(calendar, table.option[later].calendar)
        return finish >= asked or not any(own.between(finish, asked) for own in judges)

    def _add_unless_dropped(self, link: Link, earlier: str, later: str) -> None:
        if later not in self._dropped:
            self._add(link, earlier, later)
            return
        for name in self.tasks_of(earlier):
            if name not in self._dropped[later]:
                self._add(link, name, later)

    def _add_measure(self, measure: Measure) -> None:
        """A link that it adds holds whatever any measure drops."""
        for new in measure.add:
            link = Link(id=new.from_, type=new.type, lag=new.lag, calendar=new.calendar)
            for later in self.tasks_of(new.to):
                awaited: Iterable[str] = [new.from_]
                if later in self._activity_of:
                    awaited = self._awaited_at(str(self._jobs[later].location), self._activity_of[later], new.from_)
                for earlier in awaited:
                    self._add(link, earlier, later)
        if measure.at_most:
            names = dict.fromkeys(task for name in measure.at_most.tasks for task in self.tasks_of(name))
            unfinished = [name for name in names if not self._jobs[name].is_finished]
            self.shared.append((measure.id, unfinished, measure.at_most.at_once))

    def _add(self, link: Link, earlier: str, later: str) -> None:
        one = earlier
        if earlier in self._units:
            if later in self._facts or link.max_lag is not None or link.from_remainder or not self._units[earlier]:
                for unit in self._units[earlier].values():
                    self._add(link, unit, later)
                return
            self._awaited_whole.add(earlier)
            one = next(iter(self._units[earlier].values()))
        actual = self._actual(link, earlier)
        is_started = later in self._facts
        leads_to_fact = is_started and link.type[1] == "S"
        if self._jobs[later].is_finished:
            return
        if is_started and actual is None and not self._retains_logic:  # Override lifts only what is still to come.
            return
        if leads_to_fact and actual is not None:
            return
        calendar, day_length = ALWAYS, float(self._clock.per_day)
        if self._clock.dated:
            name = link.calendar or self._jobs[one].calendar
            calendar, day_length = self._clock.calendar(name), self._clock.day_length(name)
        lag = work_ticks(link.lag, day_length) if link.lag else 0
        self.waits[link.type].append(
            Wait(earlier, later, lag, calendar, is_started and actual is not None, link.from_remainder)
        )
        if is_started and (actual is None or calendar.after(actual, lag) > self._clock.as_of):
            self.held_back.add(later)
        if link.max_lag is not None and not leads_to_fact:
            most = on_steps = -work_ticks(-link.max_lag, day_length)
            if actual is not None and not self._clock.dated:  # The actual date may lie between two steps.
                fact = self._facts[earlier]
                day = fact.start_day if link.type[0] == "S" else fact.finish_day or 0
                most = self._clock.round_down(day + link.max_lag) - actual
            has_lapsed = actual is not None and calendar.between(actual, self._clock.as_of) > most
            if not has_lapsed:
                is_corrected = is_started or most < max(lag, on_steps)
                wait = Wait(earlier, later, most, calendar, is_corrected, link.from_remainder)
                self.max_lags[link.type].append((wait, day_length))

    def _actual(self, link: Link, earlier: str) -> int | None:
        """The link's earlier end, if that has happened."""
        if (fact := self._facts.get(earlier)) and not (link.from_remainder and fact.finish is None):
            return fact.start if link.type[0] == "S" else fact.finish
        return None

    def _add_activity(self, activity: Activity) -> None:
        for later, earlier in crew_predecessors(activity).items():
            self._add(_CREW_LINK, earlier, later)
        for link in activity.after:
            for location, name in self._units[activity.id].items():
                for earlier in self._awaited_at(location, activity.id, link.id):
                    self._add_unless_dropped(link, earlier, name)

    def _awaited_at(self, location: str, waiting: str, target: str) -> Iterator[str]:
        """Follows a link back past the activities that have no work at the location."""
        trail = [(waiting, target)]
        passed = set()
        while trail:
            later, earlier = trail.pop()
            if not self._is_unit_to_unit(later, earlier):
                yield earlier
            elif location in self._units[earlier]:
                yield self._units[earlier][location]
            elif earlier not in passed:
                passed.add(earlier)
                trail += [(earlier, link.id) for link in self._activities[earlier].after]

    def _is_unit_to_unit(self, later: str, earlier: str) -> bool:
        if (later, earlier) not in self._overlaps:
            self._overlaps[later, earlier] = bool(self._listed[later] & self._listed.get(earlier, set()))
        return self._overlaps[later, earlier]

    def _broken_links(self, kind: str, table: Timetable) -> Iterator[str]:
        following = table.start if kind[1] == "S" else table.finish
        # Only an activity's last unit can bind, so links between whole activities need no pairs of units.
        last: dict[str, str] = {}
        leading = table.start if kind[0] == "S" else table.finish
        for wait in self.waits[kind]:
            earlier, later, lag, calendar, is_corrected, _ = wait
            if earlier in self._awaited_whole:
                if earlier not in last:
                    last[earlier] = max(
                        self._units[earlier].values(), key=partial(self._leading, kind, wait, table=table)
                    )
                earlier = last[earlier]
            moment = self._leading(kind, wait, earlier, table) if earlier in self._facts else leading[earlier]
            asked = calendar.after(moment, lag) if lag else moment
            if (actual := following[later]) < asked and not self._is_met(kind, asked, later, calendar, table):
                yield (Corrected if is_corrected else str)(
                    f"task '{later}' {_VERBS[kind[1]]} on {self._clock.day(actual)}, "
                    f"but its {kind} link to '{earlier}' allows {self._clock.day(asked)} at the earliest"
                )

    def _broken_max_lags(self, kind: str, table: Timetable) -> Iterator[str]:
        following = table.start if kind[1] == "S" else table.finish
        for wait, day_length in self.max_lags[kind]:
            earlier, later, most, calendar, is_corrected, _ = wait
            if (over := calendar.between(self._leading(kind, wait, earlier, table), following[later]) - most) > 0:
                yield (Corrected if is_corrected else str)(
                    f"task '{later}' {_VERBS[kind[1]]} on {self._clock.day(following[later])}, "
                    f"{counted(over / day_length, 'day' if calendar is ALWAYS else 'working day')} later than "
                    f"the maximal lag of its {kind} link to '{earlier}' allows"
                )

    def _crew_shortages(self, activity: Activity, table: Timetable) -> Iterator[str]:
        names = [name for name in self._units[activity.id].values() if not self._jobs[name].is_finished]
        for under_way, day in self._crowding(names, activity.crews, table):
            yield (
                f"activity '{activity.id}' has {under_way} units under way on {day}, "
                f"but its crews can work on {activity.crews}"
            )

    def _crowding(self, names: list[str], most: int, table: Timetable) -> Iterator[tuple[int, str]]:
        """How many of these tasks are under way, and when, at the first moment at which that is too many."""
        starts = sorted(table.start[name] for name in names)
        finishes = sorted(table.finish[name] for name in names)
        for tick in starts:
            under_way = bisect_right(starts, tick) - bisect_right(finishes, tick)
            if under_way > most:
                yield under_way, self._clock.day(tick)
                return
