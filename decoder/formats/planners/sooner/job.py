"""A schedule's problem, with all that is known or guessed of its activities."""

from collections.abc import Sequence

from decoder.formats.planners.schedule import Activity
from decoder.formats.planners.sooner.places import spots_by_site
from decoder.formats.planners.sooner.prices import CrewCost, Prices
from decoder.formats.planners.sooner.site_work import SiteWork
from decoder.formats.planners.sooner.terms import Offer
from decoder.scheduling.pricing import by_direct_part
from decoder.scheduling.remaining import RemainingWork


class Job:
    """`activities` go by the ids of their tasks. A task that a what-if has added has none, and is offered nothing."""

    def __init__(self, work: RemainingWork, activities: Sequence[Activity], offer: Offer) -> None:
        self.work = work
        self.problem = work.problem
        self.offer = offer
        names = {task.id for task in self.problem.tasks}
        self.activities = {one.id: one for one in activities if one.id in names}
        self.site_work = SiteWork(list(self.activities.values()))
        self.spots = spots_by_site(list(self.activities.values()))
        self.begun = {row.task for row in self.problem.progress}
        self.finished = {row.task for row in self.problem.progress if row.finish is not None}

        self.crew_costs = dict(zip(work.names, map(self._crew_cost, range(len(work.tasks))), strict=True))
        on_site = (name for name, one in self.activities.items() if self.site_work.is_on_site(one))
        rates = [own.rate for own in self.problem.resources if own.renewable and own.kind == "labor" and own.rate]
        self.prices = Prices(self.crew_costs, on_site, rates, offer.gang_day)

    def _crew_cost(self, task: int) -> CrewCost:
        own = self.work.tasks[task]
        option = own.options[0]
        days = option.length / self.work.timeline.work_ticks_per_day(own.node.calendar_in(option.position))
        costs = by_direct_part(self.work.prices(own, option))
        return CrewCost(days, (costs["labor"] + costs["equipment"]) / days if days else 0)

    def is_offered(self, kind: str, name: str) -> bool:
        """As the planner says, or else if it is site work."""
        activity = self.activities[name]
        chosen = self.offer.terms(kind, activity).is_offered
        return self.site_work.is_on_site(activity) if chosen is None else chosen

    def trade(self, name: str) -> str:
        return self.spots[self.activities[name]].trade_words

    def place(self, name: str) -> str:
        return self.spots[self.activities[name]].place_words
