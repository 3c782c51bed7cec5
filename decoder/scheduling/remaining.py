"""The work that is left to plan. Progress, pins and deadlines all become a window on each mode's start."""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

from decoder.model.assumed import AssumedPrices, Stay
from decoder.model.calendars import Span
from decoder.model.measures import Measure
from decoder.model.network import Arc, Node, expand, mode_ids, relinkings, stint_ticks, tasks_by_name
from decoder.model.problem import Activity, Problem, Task, pooled_resources
from decoder.model.timeline import Timeline
from decoder.scheduling import time
from decoder.scheduling.calendars import Calendars, as_lists
from decoder.scheduling.instance import NEVER
from decoder.scheduling.known_time import KnownTime
from decoder.scheduling.pricing import Price, mode_prices


class Fact(NamedTuple):
    """A row of progress. `start` and `finish` are in ticks; `start_day` and `finish_day` are as the row gives them.

    Links count from `finish`, which is rounded up. Costs and the plan's duration count to `ended`, which is not.
    """

    mode: int
    start: int
    finish: int | None
    ended: float | None
    start_day: float
    finish_day: float | None
    remaining: int
    resume: int


@dataclass(slots=True)
class Option:
    """A mode that a task may take, by its position in the file, and the window in which it may then start."""

    position: int
    length: int
    calendar: int
    earliest: int
    latest: int = NEVER


class Wait(NamedTuple):
    """A link from another open task, by its position among them. `calendar` is the number of the lags' calendar."""

    earlier: int
    from_finish: bool
    to_finish: bool
    lag: int
    max_lag: int | None
    calendar: int


@dataclass(slots=True)
class OpenTask:
    """`number` is its position in the whole network. `after_facts` are its links from actual dates, with those."""

    node: Node
    number: int
    started: bool
    options: list[Option]
    waits: list[Wait] = field(default_factory=list)
    after_facts: list[tuple[Arc, int]] = field(default_factory=list)


class OpenHammock(NamedTuple):
    """It is paid from the first start of `firsts` or, if there are none, from `as_of`.

    It ends at `done`, or with the last finish of `lasts`. Both lists are of open tasks. `rate` is for a working tick.
    `done_part` is what it works of the tick that begins at `done`, where an actual finish lies within that.
    """

    id: str
    firsts: list[int]
    lasts: list[int]
    done: int
    calendar: int
    rate: float
    done_part: float

    def span(self, edges: Sequence[tuple[int, int]], as_of: int) -> tuple[int, int]:
        """From when to when it is paid, where the open tasks have these starts and finishes."""
        opened = min((edges[task][0] for task in self.firsts), default=as_of)
        return opened, max([self.done, *(edges[task][1] for task in self.lasts)])

    def cost(self, table: time.Table, opened: int, closed: int) -> float:
        """For this `span`."""
        ticks: float = time.work_between(table, self.calendar, opened, closed)
        if closed == self.done:
            ticks += self.done_part
        return self.rate * max(0, ticks)


class RemainingWork:
    """`tasks` are the open ones. `facts` and `open_positions` go by position in the whole network, `nodes`.

    `lapsed` has the two tasks of each maximal lag that ran out before `as_of`, and so is dropped.
    It is the work with no measure `taken`. `taking` gives the same with some.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.timeline, self.nodes = problem, Timeline(problem), expand(problem)
        self.relinkings = relinkings(problem, self.nodes)  # by measure
        self.taken: list[int] = []
        self._untaken: RemainingWork | None = None  # in a copy. To hold itself would keep it in memory.
        self.facts = self._read_facts()
        self.last_actual_finish = max([0, *(fact.ended or 0 for fact in self.facts.values())])  # in ticks, not rounded
        self.resources = {resource.id: resource for resource in problem.resources}
        self.pooled = pooled_resources(problem)
        self.calendars = Calendars(problem, self.timeline)
        self.resource_calendars = [self.calendars.number(resource.calendar) for resource in problem.resources]
        self._common_modes = self._modes_of_whole_activities()
        self.tasks = [self._open(number) for number in range(len(self.nodes)) if self.is_open(number)]
        self.open_positions = {task.number: position for position, task in enumerate(self.tasks)}
        names = dict.fromkeys([None, *(name for node in self.nodes for name in _calendar_names(node))])
        names |= dict.fromkeys(hammock.calendar for hammock in problem.hammocks)
        names |= dict.fromkeys(arc.calendar for own in self.relinkings for _, arc in own.added)
        self.calendar_numbers = {name: self.calendars.number(name) for name in names}
        self.arrays = self.calendars.table()
        self.table = as_lists(self.arrays) if self.timeline.dated else None
        self.time = KnownTime(self.table)
        self._order: list[int] = []
        self._paid: dict[tuple[int, int, int], list[Price]] = {}
        self.lapsed: dict[tuple[str, str], None] = {}
        for task in self.tasks:
            self._link(task)
            self._bound(task)
        self.hammocks = self._hammocks()
        self.taking_turns = self._activities_taking_turns()

    def taking(self, measures: Collection[str]) -> "RemainingWork":
        """The same work, with the links that hold in a plan which takes just these measures."""
        untaken = self._untaken or self
        taken = [number for number, measure in enumerate(self.problem.measures) if measure.id in measures]
        if taken == self.taken:
            return self
        arcs: dict[int, list[Arc]] = {}
        for earlier, later in (pair for number in taken for pair in self.relinkings[number].dropped):
            arcs[later] = [arc for arc in arcs.get(later, untaken.nodes[later].arcs) if arc.earlier != earlier]
        for later, arc in (added for number in taken for added in self.relinkings[number].added):
            arcs[later] = [*arcs.get(later, untaken.nodes[later].arcs), arc]
        work = untaken.with_arcs(arcs)
        work.taken = taken
        return work

    def with_arcs(self, arcs: Mapping[int, list[Arc]]) -> "RemainingWork":
        """A copy in which these tasks, by their positions in the whole network, have these links and no others."""
        work = copy.copy(self)
        for name in ("options_by_mode", "followers", "max_lags", "crews"):
            vars(work).pop(name, None)
        work._untaken = self._untaken or self
        work._order = []
        work.nodes = list(self.nodes)
        work.tasks = list(self.tasks)
        for number, own in arcs.items():
            work.nodes[number] = replace(self.nodes[number], arcs=own)
            if self.is_open(number):
                work.tasks[self.open_positions[number]] = self.task_with(number, own)
        return work

    def task_with(self, number: int, arcs: list[Arc]) -> OpenTask:
        """An open task as it would be with these links and no others."""
        task = self._open(number)
        task.node = replace(task.node, arcs=arcs)
        self._link(task)
        self._bound(task)
        return task

    def is_open(self, number: int) -> bool:
        return number not in self.facts or self.facts[number].finish is None

    def sharing(self, measure: int) -> list[int]:
        """The open tasks of which a measure lets only so many be under way."""
        return [self.open_positions[number] for number in self.relinkings[measure].sharing if self.is_open(number)]

    @cached_property
    def crews(self) -> list[tuple[Measure, list[int], int]]:
        """Each measure taken that has `at_most`: with its open tasks, and how many of them may be under way."""
        taken = ((self.problem.measures[number], self.sharing(number)) for number in self.taken)
        return [(measure, tasks, measure.at_most.at_once) for measure, tasks in taken if measure.at_most]

    def stints(self, task: OpenTask, option: Option) -> dict[str, list[Span]]:
        """By resource: the ticks of the work that is left for which `during` asks for it."""
        if not task.node.work.modes[option.position].during:
            return {}
        return stint_ticks(self.timeline, task.node, option.position, option.length)

    def prices(self, task: OpenTask, option: Option) -> list[Price]:
        """What is left to pay for a task in this mode."""
        node = task.node
        per_day = self.timeline.work_ticks_per_day(node.calendar_in(option.position))
        stints = self.stints(task, option)
        stint_days = {name: sum(end - begin for begin, end in spans) / per_day for name, spans in stints.items()}
        material = node.quantity * node.work.material_cost if isinstance(node.work, Activity) else 0
        mode = node.work.modes[option.position]
        prices = mode_prices(mode, self.resources, option.length / per_day, stint_days, material, task.started)
        if task.started and not self.goes_on_as_begun(task, option):
            begun_in = node.work.modes[self.facts[task.number].mode]
            prices.append(("fixed", None, max(0, mode.cost - begun_in.cost)))
        return prices

    def paid(self, task: OpenTask, option: Option) -> list[Price]:
        """Its `prices` that are not zero. They are worked out once, so leave the list as it is."""
        key = (task.number, option.position, option.length)
        if key not in self._paid:
            self._paid[key] = [(part, name, amount) for part, name, amount in self.prices(task, option) if amount]
        return self._paid[key]

    @cached_property
    def assumed(self) -> AssumedPrices:
        return self._untaken.assumed if self._untaken else AssumedPrices(self.problem)

    @property
    def has_changes_to_buy(self) -> bool:
        """Whether a search is for the changes that a date needs, and not just for a fleet and its modes."""
        return bool(self.problem.measures) or self.problem.milestone is not None or self.assumed.are_of_changes

    @cached_property
    def names(self) -> list[str]:
        """The open tasks' ids."""
        return [task.node.id for task in self.tasks]

    @cached_property
    def milestone(self) -> int | None:
        """The position of the open task whose finish counts, or None if the last finish does."""
        return self.names.index(self.problem.milestone) if self.problem.milestone in self.names else None

    @cached_property
    def keys(self) -> list[str | None]:
        """The open tasks' keys."""
        return [key_of(task.node) for task in self.tasks]

    @cached_property
    def is_schedule(self) -> bool:
        """Whether it was read from P6 or MS Project files, whose activities all have keys. A what-if may add a few."""
        return self.timeline.dated and not self.problem.activities and 2 * sum(map(bool, self.keys)) > len(self.keys)

    @cached_property
    def stays(self) -> dict[int, Stay]:
        """By open task."""
        stays = self.assumed.stays
        return {task: stays[name] for task, name in enumerate(self.names) if name in stays} if stays else {}

    @cached_property
    def mode_names(self) -> list[list[str]]:
        """For each open task: the ids of its modes, by their positions."""
        return [mode_ids(task.node) for task in self.tasks]

    @cached_property
    def options_by_mode(self) -> list[dict[str, Option]]:
        """For each open task: its options, by the ids of their modes."""
        named = zip(self.tasks, self.mode_names, strict=True)
        return [{names[option.position]: option for option in task.options} for task, names in named]

    @cached_property
    def followers(self) -> list[list[tuple[int, Wait]]]:
        """For each open task: those that wait for it, each with its link."""
        followers: list[list[tuple[int, Wait]]] = [[] for _ in self.tasks]
        for later, task in enumerate(self.tasks):
            for wait in task.waits:
                followers[wait.earlier].append((later, wait))
        return followers

    @cached_property
    def max_lags(self) -> list[tuple[int, Wait, int]]:
        """The links that have a maximal lag: the later task, the link and that lag."""
        links = ((later, wait) for later, task in enumerate(self.tasks) for wait in task.waits)
        return [(later, wait, wait.max_lag) for later, wait in links if wait.max_lag is not None]

    @cached_property
    def working_days(self) -> list[tuple[int, float]]:
        """For each open task: the number of its own calendar, and the ticks of work in one of that calendar's days."""
        names = (task.node.calendar for task in self.tasks)
        return [(self.calendar_numbers[name], self.timeline.work_ticks_per_day(name)) for name in names]

    def goes_on_as_begun(self, task: OpenTask, option: Option) -> bool:
        """Whether it is under way, and in this mode."""
        return task.started and option.position == self.facts[task.number].mode

    def topological_order(self) -> list[int]:
        if len(self._order) != len(self.tasks):
            graph = {position: [wait.earlier for wait in task.waits] for position, task in enumerate(self.tasks)}
            self._order = list(TopologicalSorter(graph).static_order())
        return list(self._order)

    def lift_windows(self, names: Collection[str]) -> None:
        """Lets these tasks start as late as they like."""
        for task in self.tasks:
            for option in task.options if task.node.id in names else ():
                option.latest = NEVER

    def keep_one_open(self) -> None:
        """A search needs a task. Where all are finished, the last stands as a milestone that costs nothing."""
        if not self.tasks:
            number, fact = max(self.facts.items(), key=lambda item: item[1].ended or 0)
            option = Option(fact.mode, 0, time.ELAPSED, max(0, math.floor(fact.ended or 0)))
            self.tasks, self.open_positions = [OpenTask(self.nodes[number], number, True, [option])], {number: 0}

    def _hammocks(self) -> list[OpenHammock]:
        """Those that cost something, and are not over."""
        numbers = tasks_by_name(self.nodes) if self.problem.hammocks else {}
        hammocks = []
        for hammock in self.problem.hammocks:
            firsts = [number for name in hammock.from_ for number in numbers[name]]
            lasts = [number for name in hammock.to for number in numbers[name]]
            has_begun = any(number in self.facts for number in firsts)
            finishes = (self.facts[number].ended for number in lasts if number in self.facts)
            ended = max([self.timeline.as_of, *(finish for finish in finishes if finish is not None)])
            done = math.floor(ended)
            calendar = self.calendar_numbers[hammock.calendar]
            own = OpenHammock(
                id=hammock.id,
                firsts=[] if has_begun else [self.open_positions[number] for number in firsts],
                lasts=[self.open_positions[number] for number in lasts if number in self.open_positions],
                done=done,
                calendar=calendar,
                rate=hammock.cost / self.timeline.work_ticks_per_day(hammock.calendar),
                done_part=(ended - done) * time.work_between(self.table, calendar, done, done + 1),
            )
            if own.rate and (own.lasts or ended > self.timeline.as_of):
                hammocks.append(own)
        return hammocks

    def _activities_taking_turns(self) -> set[str]:
        """Those whose links alone do not keep them to their `crews`: in any order, or worked out of sequence."""
        names = {activity.id for activity in self.problem.activities if activity.order == "any"}
        for number in self.facts:
            activity = self.nodes[number].work
            if isinstance(activity, Activity):
                before = number - activity.crews
                if before in self.open_positions and self.nodes[before].work is activity:
                    names.add(activity.id)
        return names

    def _read_facts(self) -> dict[int, Fact]:
        timeline, facts = self.timeline, {}
        numbers = {node.id: number for number, node in enumerate(self.nodes)} if self.problem.progress else {}
        for row in self.problem.progress:
            node, start_day = self.nodes[numbers[row.task]], timeline.start_day(row.start)
            finish_day = None if row.finish is None else timeline.finish_day(row.finish)
            mode = 0 if row.mode is None else _mode_position(node, row.mode)
            facts[numbers[row.task]] = Fact(
                mode,
                timeline.round_up(start_day),
                None if finish_day is None else timeline.round_up(finish_day),
                None if finish_day is None else timeline.exact_ticks(finish_day),
                start_day,
                finish_day,
                timeline.work_ticks(row.remaining or 0, node.calendar_in(mode)),
                max(timeline.as_of, 0 if row.resume is None else timeline.start_tick(row.resume)),
            )
        return facts

    def _modes_of_whole_activities(self) -> dict[str, int]:
        """Where an activity takes one mode: the mode that its pins ask for, else the one that its facts agree on."""
        pinned, used = {}, dict[str, set[int]]()
        for number, node in enumerate(self.nodes):
            if isinstance(node.work, Activity) and node.work.same_mode:
                if number in self.facts:
                    used.setdefault(node.work.id, set()).add(self.facts[number].mode)
                elif node.pin and node.pin.mode is not None:
                    pinned[node.work.id] = _mode_position(node, node.pin.mode)
        return {name: min(modes) for name, modes in used.items() if len(modes) == 1} | pinned

    def _open(self, number: int) -> OpenTask:
        node, fact = self.nodes[number], self.facts.get(number)
        if fact:
            left = node.remaining.items()
            choices = [(mode, self.timeline.work_ticks(days, node.calendar_in(mode))) for mode, days in left]
        else:
            pinned = node.pin and node.pin.mode
            only = _mode_position(node, pinned) if pinned else self._common_modes.get(node.work.id)
            choices = list(enumerate(node.lengths)) if only is None else [(only, node.lengths[only])]
        earliest = fact.resume if fact else max(node.earliest, self.timeline.as_of)
        options = [
            Option(position, length, self._calendar(node, position, length), earliest) for position, length in choices
        ]
        return OpenTask(node, number, fact is not None, options)

    def _calendar(self, node: Node, position: int, length: int) -> int:
        if not length and isinstance(node.work, Task) and node.work.start_milestone:
            return self.calendars.number(node.calendar_in(position))
        return self.calendars.of_mode(node, position, length)

    def _link(self, task: OpenTask) -> None:
        """Links between open tasks stay links. One from an actual date narrows the window."""
        for arc in dict.fromkeys(task.node.arcs):
            fact, from_finish = self.facts.get(arc.earlier), arc.type[0] == "F"
            actual = (fact.finish if from_finish else fact.start) if fact else None
            if arc.from_remainder and arc.earlier in self.open_positions:
                actual = None
            if task.started and actual is None and self.problem.out_of_sequence == "override":
                continue
            to_finish = arc.type[1] == "F"
            leads_to_fact = task.started and not to_finish
            if actual is None:
                max_lag = None if leads_to_fact else arc.max_lag
                earlier = self.open_positions[arc.earlier]
                calendar = self.calendar_numbers[arc.calendar]
                task.waits.append(Wait(earlier, from_finish, to_finish, arc.lag, max_lag, calendar))
            elif not leads_to_fact:
                task.after_facts.append((arc, actual))
                self._follow_actual(task, arc, actual)

    def _follow_actual(self, task: OpenTask, arc: Arc, actual: int) -> None:
        table, calendar, to_finish = self.table, self.calendar_numbers[arc.calendar], arc.type[1] == "F"
        limit = self._end_of_max_lag(arc, actual)
        if limit is not None and limit < self.timeline.as_of:
            self.lapsed[self.nodes[arc.earlier].id, task.node.id] = None
            limit = None
        for option in task.options:
            start = time.linked_start(table, calendar, actual, arc.lag, to_finish, option.calendar, option.length)
            option.earliest = max(option.earliest, start)
            if limit is None:
                continue
            if to_finish:
                self._finish_by(option, limit)
            else:
                option.latest = min(option.latest, time.last_start(table, option.calendar, limit))

    def _end_of_max_lag(self, arc: Arc, actual: int) -> int | None:
        if arc.max_lag is None or arc.max_days is None:
            return None
        if self.timeline.dated:
            return time.latest_within(self.table, self.calendar_numbers[arc.calendar], actual, arc.max_lag)
        # The actual date may lie between two steps, and rounding it up must not lengthen the lag.
        fact = self.facts[arc.earlier]
        day = fact.finish_day if arc.type[0] == "F" and fact.finish_day is not None else fact.start_day
        return -self.timeline.round_up(-day - arc.max_days)

    def _finish_by(self, option: Option, finish: int) -> None:
        option.latest = min(option.latest, time.start_to_finish_by(self.table, option.calendar, finish, option.length))

    def _bound(self, task: OpenTask) -> None:
        deadline, pin = task.node.deadline, task.node.pin
        for option in task.options if deadline is not None or pin else ():
            if deadline is not None:
                self._finish_by(option, deadline)
            if pin and pin.start is not None and not task.started:
                start = time.next_start(self.table, option.calendar, self.timeline.start_tick(pin.start))
                option.earliest, option.latest = max(option.earliest, start), min(option.latest, start)


def key_of(node: Node) -> str | None:
    """What a task is known by from one version of its problem to the next, if not by its id."""
    return node.work.key or None if isinstance(node.work, Task) else None


def _calendar_names(node: Node) -> list[str | None]:
    if not node.calendar:
        return []
    return [node.calendar, *(arc.calendar for arc in node.arcs), *(mode.calendar for mode in node.work.modes)]


def _mode_position(node: Node, name: str) -> int:
    return mode_ids(node).index(name)
