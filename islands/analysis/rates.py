"""How a plan's cost runs with time: what a longer task or wait adds, and what is spent by a given moment."""

import math
from collections import defaultdict
from typing import NamedTuple

from decoder.scheduling import time
from islands.analysis.network import PlanNetwork


class ProjectRates(NamedTuple):
    """A project with open `tasks`. If it has `begun`, its overheads run from as_of; it ends at `done` or later."""

    id: str
    tasks: list[int]
    begun: bool
    done: int
    overhead: float
    due: float
    late: float
    bonus: float


class Rates:
    """Money for each tick: of a task's work, of a journey's paid waiting, and of the whole plan."""

    def __init__(self, network: PlanNetwork) -> None:
        self._network = network
        work, resources, timeline = network.work, network.fleet.resources, network.work.timeline
        self.tasks: list[float] = []
        self._lump_sums: list[float] = []
        for task, option in zip(work.tasks, network.options, strict=True):
            labor, equipment, material, fixed = work.direct_costs(task, option)
            self.tasks.append((labor + equipment) / max(1, option.length))
            self._lump_sums.append(material + fixed)
        self.journeys = [own.move.quantity * network.fleet.idle_rate(own.move.resource) for own in network.journeys]
        flex = (step * flex.cost for key, step in network.plan.steps.items() if (flex := resources[key].flex))
        self.overhead = (work.problem.indirect_cost + math.fsum(flex)) / timeline.ticks_per_day
        self.projects = self._projects()

    def spent_by(self, moment: int) -> float:
        """Of the plan's cost, if all goes to plan. Lateness is never counted as spent."""
        network, table = self._network, self._network.work.table
        edges, as_of = network.edges, network.work.timeline.as_of
        parts = [self.overhead * max(0, min(network.end, moment) - as_of)]
        for task, (start, finish) in enumerate(edges):
            if start < moment:
                worked = time.work_between(table, network.options[task].calendar, start, min(finish, moment))
                parts += [self.tasks[task] * worked, self._lump_sums[task]]
        for journey, rate in zip(network.journeys, self.journeys, strict=True):
            start = edges[journey.to][0]
            parts.append(journey.move.quantity * journey.fare if start < moment else 0)
            if journey.source is None or journey.move.via:
                parts.append(rate * journey.ticks if start < moment else 0)
            elif (freed := edges[journey.source][1]) < moment:
                parts.append(rate * time.work_between(table, journey.calendar, freed, min(start, moment)))
        for project in self.projects:
            opened = as_of if project.begun else min(edges[task][0] for task in project.tasks)
            closed = max(edges[task][1] for task in project.tasks)
            parts.append(project.overhead * max(0, min(closed, moment) - opened))
        for hammock in network.work.hammocks:
            opened, closed = hammock.span(edges, as_of)
            parts.append(hammock.rate * max(0, time.work_between(table, hammock.calendar, opened, min(closed, moment))))
        return math.fsum(parts)

    def _projects(self) -> list[ProjectRates]:
        work, timeline = self._network.work, self._network.work.timeline
        members, done, per_day = defaultdict(list), dict[str | None, int](), timeline.ticks_per_day
        for position, task in enumerate(work.tasks):
            members[task.node.work.project].append(position)
        for number, fact in work.facts.items():
            key = work.nodes[number].work.project
            done[key] = max(done.get(key, 0), fact.finish or 0)
        return [
            ProjectRates(
                project.id,
                members[project.id],
                project.id in done,
                done.get(project.id, 0),
                project.indirect_cost / per_day,
                0 if project.due is None else timeline.finish_day(project.due) * per_day,
                0 if project.due is None else project.late_cost / per_day,
                0 if project.due is None else project.early_bonus / per_day,
            )
            for project in work.problem.projects
            if project.id in members
        ]
