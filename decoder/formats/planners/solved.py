"""A solved problem in the terms of one file that it was read from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from decoder.formats.planners.portfolio.records import SiteRecord
from decoder.formats.planners.schedule import Schedule
from decoder.model.plan import PlannedTask
from decoder.model.problem import Mode
from decoder.scheduling.remaining import OpenTask, RemainingWork


@dataclass
class Solved:
    """`names` has the file's id for each task of `work` that is its own. One that a what-if added keeps its id."""

    work: RemainingWork
    names: dict[str, str]
    site: SiteRecord | None = None

    @classmethod
    def of(cls, work: RemainingWork) -> "Solved":
        """Where it was read from that file alone."""
        return cls(work, {node.id: node.id for node in work.nodes})

    @classmethod
    def of_site(cls, work: RemainingWork, schedule: Schedule, site: SiteRecord) -> "Solved":
        in_file = {site.task_id(activity): activity.id for activity in schedule.activities}
        projects = set(site.projects.values())
        own = (node.id for node in work.nodes if node.id in in_file or node.work.project in projects)
        return cls(work, {name: in_file.get(name, name) for name in own}, site)

    @cached_property
    def open_tasks(self) -> dict[str, OpenTask]:
        """By the file's ids."""
        return {self.names[task.node.id]: task for task in self.work.tasks if task.node.id in self.names}

    @property
    def exchange_rate(self) -> float:
        return self.site.exchange_rate if self.site else 1

    def rows(self, tasks: Iterable[PlannedTask]) -> list[PlannedTask]:
        """Those of a plan that are the file's, under its ids."""
        return [PlannedTask(self.names[task.id], *task[1:]) for task in tasks if task.id in self.names]

    def demand_of(self, mode: Mode) -> dict[str, float]:
        """That of a mode of the file's own problem, by the solved one's resources."""
        demand = defaultdict[str, float](float)
        for name, units in mode.demand.items():
            demand[self.site.resources.get(name, name) if self.site else name] += units
        return demand
