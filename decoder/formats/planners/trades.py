"""The trades that recur from place to place, and the links that make one work without gaps."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from decoder.formats.changes import Change, Data
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Activity
from decoder.formats.planners.sooner.places import spots_by_site
from decoder.formats.planners.unbroken import Unbroken
from decoder.formats.sheets.book import Book, Spot
from decoder.model.validation.faults import hint, listed, shown
from decoder.scheduling.critical_path import early_edges
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.remaining import RemainingWork

Row = tuple[Spot, dict[str, Any]]  # of the sheet Trades


class Trade(NamedTuple):
    """The same work in several places of one project. Each of its `gangs` is some open tasks, in their order."""

    name: str
    first: Activity
    gangs: list[list[int]]
    idle_days: float

    @property
    def tasks(self) -> int:
        return sum(map(len, self.gangs))


class WithoutGaps(NamedTuple):
    change: Change
    facts: str
    warnings: list[str]


def trades_of(work: RemainingWork, activities: Sequence[Activity]) -> list[Trade]:
    """Their order is that of the early dates, which do not depend on what we have written back."""
    edges = early_edges(work, [task.options[0] for task in work.tasks])
    spots = spots_by_site(activities)
    alike = defaultdict[object, list[int]](list)
    for task in _by_start(work, edges):
        activity = activities[work.tasks[task].number]
        if activity.remaining and spots[activity].place:
            alike[activity.project, spots[activity].trade].append(task)
    trades = []
    for tasks in alike.values():
        gangs = _gangs(work, edges, tasks)
        if len(gangs) < len(tasks):
            first = activities[work.tasks[tasks[0]].number]
            idle = sum(_idle_days(work, edges, *step) for gang in gangs for step in pairwise(gang))
            trades.append(Trade(spots[first].trade_words, first, gangs, idle))
    return trades


def _by_start(work: RemainingWork, edges: Edges) -> Iterator[int]:
    """But each after all that it is linked to, so that links in this order close no loop."""
    graph = TopologicalSorter({task: [wait.earlier for wait in own.waits] for task, own in enumerate(work.tasks)})
    graph.prepare()
    ready: list[tuple[int, int]] = []
    while graph.is_active():
        for task in graph.get_ready():
            heapq.heappush(ready, (edges[task][0], task))
        _, task = heapq.heappop(ready)
        graph.done(task)
        yield task


def _gangs(work: RemainingWork, edges: Edges, tasks: list[int]) -> list[list[int]]:
    """As few as the file's dates need. A task goes to the gang that it is linked to, or else the one freed last."""
    gangs: list[list[int]] = []
    for task in tasks:
        linked = {wait.earlier for wait in work.tasks[task].waits}
        free = [gang for gang in gangs if edges[gang[-1]][1] <= edges[task][0]]
        if free and not work.tasks[task].started:
            max(free, key=lambda gang: (gang[-1] in linked, edges[gang[-1]][1])).append(task)
        else:
            gangs.append([task])
    return gangs


def _idle_days(work: RemainingWork, edges: Edges, earlier: int, later: int) -> float:
    calendar, per_day = work.working_days[later]
    return work.time.work_between(calendar, edges[earlier][1], edges[later][0]) / per_day


def trades_chosen(choices: Choices) -> list[Row]:
    rows = ((Spot(table.sheet, row), record(table, row, ())) for table, row in choices.rows(layout.TRADES))
    return [(spot, given) for spot, given in rows if given.get("without_gaps") and "trade" in given]


def without_gaps(work: RemainingWork, activities: Sequence[Activity], rows: list[Row], book: Book) -> WithoutGaps:
    """Each step of a gang becomes a link that allows no wait, unless the file's own links force one."""
    unbroken = Unbroken(work)
    links: dict[str, Data] = {}
    facts = []
    warnings = []
    for trade in _named(trades_of(work, activities), rows, book):
        steps = [step for gang in trade.gangs for step in pairwise(gang)]
        broken = []
        for earlier, later in reversed(steps):
            if unbroken.join(earlier, later):
                links[work.names[later]] = _linked_at_once(work, earlier, later)
            else:
                broken.append(work.names[later])
        gangs = f"{len(trade.gangs):,} {'gang' if len(trade.gangs) == 1 else 'gangs'}"
        where = f" at {site}" if (site := trade.first.project.site) else ""
        facts.append(
            f"{trade.name}{where}: {trade.tasks:,} tasks, by {gangs}, idle for {trade.idle_days:,.0f} days in the file"
        )
        if broken:
            warnings.append(
                f"{shown(trade.name)}{where} must still pause before {listed(broken[::-1])}, "
                "for work in between, work under way or a constraint"
            )
    if (days := unbroken.days_lost()) >= 1:
        warnings.append(f"with its trades working without gaps, it ends at least {days:,.0f} days later")
    return WithoutGaps(Change({"tasks": links}), "\n".join(facts), warnings)


def _named(trades: list[Trade], rows: list[Row], book: Book) -> list[Trade]:
    chosen: dict[int, Trade] = {}
    for spot, given in rows:
        in_project = matching([trade.first for trade in trades], {"project": given.get("project")})
        found = [number for number in in_project if plain(trades[number].name) == plain(given["trade"])]
        chosen |= {number: trades[number] for number in found}
        if not found:
            ending = hint(given["trade"], [trade.name for trade in trades])
            book.note(
                spot, f"no trade {shown(given['trade'])} has tasks to do in turn, so the row was left out{ending}"
            )
    return list(chosen.values())


def _linked_at_once(work: RemainingWork, earlier: int, later: int) -> Data:
    """The later task's links, with one that allows no working time between the two, beyond a lag that is there."""
    node = work.tasks[later].node
    name = work.names[earlier]
    links = [link.model_dump(exclude_defaults=True) for link in node.work.after]
    present = [link for link in links if link["id"] == name and "type" not in link and link.get("lag", 0) >= 0]
    if present:
        longest = max(present, key=lambda link: link.get("lag", 0))
        longest["max_lag"] = longest.get("lag", 0)
    else:
        links.append({"id": name, "max_lag": 0})
    return {"after": links}
