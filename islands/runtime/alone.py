"""What each site of a portfolio needs when it is planned alone: the measure of what pooling saves.

Each site is asked the same question as the portfolio, with the same limits and prices. Its search starts from its own
plan and from its share of the pooled one, so that none of the pooled search's gains counts as pooling's.
"""

import dataclasses
import math
from functools import partial
from typing import Any

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.formats.planners.limits import steps_within
from decoder.formats.planners.portfolio.records import SiteRecord
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.model.validation.review import checked, given_data
from islands.all_cores import on_all_cores
from islands.archipelago.front import Horizon
from islands.archipelago.rounds import Archipelago
from islands.events import note
from islands.results.records import AloneFile, CrewAlone, SiteAlone
from islands.results.saved import SavedRun
from islands.results.site import Site
from islands.results.sites import shared_crews
from islands.results.study import Study
from islands.runtime.compiling import prepare_kernels
from islands.search.worker import Worker

Data = dict[str, Any]

_SHARE_OF_THE_SEARCH = 0.25  # A site is a far smaller problem than the portfolio.
_FEWEST_EVALUATIONS = 10_000  # With 3,000, a site of 4,000 tasks often keeps a unit or two that it could spare.
_MOST_EVALUATIONS = 100_000
_MOST_TASKS_PLACED = 400_000_000  # at all sites together: about a minute of one core


def plan_sites_alone(saved: SavedRun, own_plan: list[PlannedTask]) -> AloneFile | None:
    """None unless the run is of several sites that share a crew."""
    if not (saved.sites and shared_crews(saved.suggested_study)):
        return None
    tasks = len(saved.site.work.tasks)
    share = round(_SHARE_OF_THE_SEARCH * saved.search.evaluations)
    evaluations = min(max(share, _FEWEST_EVALUATIONS), _MOST_EVALUATIONS, _MOST_TASKS_PLACED // tasks)
    open_projects = {task.node.work.project for task in saved.site.work.tasks}
    sites = [site for site in saved.sites.sites if not open_projects.isdisjoint(site.projects.values())]
    note("sites_alone", f"Planning each of the {len(sites)} sites alone, to tell what pooling saves.")
    data = given_data(saved.site.problem)
    prepare_kernels(_new_search(_problem_of(data, sites[0]), saved.search.seed, None).briefing())
    work = partial(_alone, saved, data, own_plan, evaluations)
    found = dict(zip((site.name for site in sites), on_all_cores(work, sites, evaluations * tasks), strict=True))
    if unplanned := [name for name, own in found.items() if not own]:
        raise InfeasibleError(f"no plan was found for {listed(unplanned)}")
    return AloneFile(evaluations=evaluations, sites={name: own for name, own in found.items() if own})


def _new_search(problem: Problem, seed: int, finish: float | None) -> Archipelago:
    horizon = None if finish is None else Horizon(0, finish)
    return Archipelago(problem, method="best", seed=seed, islands=1, cores=1, held_steps={}, horizon=horizon)


def _alone(
    saved: SavedRun, data: Data, own_plan: list[PlannedTask], evaluations: int, site: SiteRecord
) -> SiteAlone | None:
    """Its cheapest plan that ends as soon as its own plan and the pooled one do, or else its fastest."""
    problem = _problem_of(data, site)
    names = {task.id for task in problem.tasks}
    highest = {own.id: own.flex.up for own in problem.resources if own.flex}
    pooled = saved.suggested_plan
    shares = ([task for task in tasks if task.id in names] for tasks in (pooled.tasks, own_plan))
    plans = [dataclasses.replace(pooled, tasks=tasks, steps=highest, transfers=[]) for tasks in shares if tasks]
    finish = saved.site.end_of_date(min(max(task.finish for task in plan.tasks) for plan in plans))
    search = _new_search(problem, saved.search.seed, finish)
    search.start_from(plans, [])
    worker = Worker(search.briefing())
    while not search.meets_bound and (orders := search.ready(evaluations)):
        for order in orders:
            search.accept(worker.run(order.payload, None))
    if not search.front:
        return None
    best = [*search.front[:1], *(elite for elite in search.front if elite.duration <= finish)][-1]
    return _figures(problem, Checker(problem).verify(search.plan(best)))


def _figures(problem: Problem, plan: Plan) -> SiteAlone:
    study = Study(Site(problem, plan.duration), plan)
    months = {crew.id: crew.after for crew in study.crews.crews}
    crews = {
        name: CrewAlone(units=max(own.units), unit_months=own.unit_months, waiting=own.paid or 0)
        for name, own in months.items()
    }
    return SiteAlone(finish=plan.duration, crews=crews)


def _problem_of(data: Data, site: SiteRecord) -> Problem:
    """The portfolio's data without the other sites, and all that ties this one to them."""
    projects = set(site.projects.values())
    tasks = [task for task in data["tasks"] if task.get("project") in projects]
    names = {task["id"] for task in tasks}
    own = {
        "projects": [project for project in data["projects"] if project["id"] in projects],
        "tasks": [
            task | {"after": [link for link in task.get("after", ()) if _id_of(link) in names]} for task in tasks
        ],
        "resources": [_for_these_tasks(resource, tasks) for resource in data.get("resources", ())],
        "progress": [row for row in data.get("progress", ()) if row["task"] in names],
        "hammocks": [row for row in data.get("hammocks", ()) if names.issuperset([*row["from"], *row["to"]])],
        "measures": [row for row in data.get("measures", ()) if names.issuperset(_tasks_of_measure(row))],
    }
    places = {task.get("location") for task in tasks} | {row.get("pool") for row in own["resources"]}
    own["transfers"] = [row for row in data.get("transfers", ()) if {row["from"], row["to"]} <= places]
    kept = {key: value for key, value in data.items() if key not in ("risks", "milestone", "activities")}
    return checked(kept | own, Problem)


def _id_of(link: Data | str) -> str:
    return link if isinstance(link, str) else link["id"]


def _tasks_of_measure(measure: Data) -> list[str]:
    links = [*measure.get("drop", ()), *measure.get("add", ())]
    return [link[end] for link in links for end in ("from", "to")] + measure.get("at_most", {}).get("tasks", [])


def _for_these_tasks(resource: Data, tasks: list[Data]) -> Data:
    """A fleet in whole units may fall to what one of these tasks needs, where another site's needs more."""
    flex = resource.get("flex", {})
    if not (flex.get("step") and flex.get("up")) or flex.get("down"):
        return resource
    most = max(mode.get("demand", {}).get(resource["id"], 0) for task in tasks for mode in task["modes"][:1])
    fewer = max(0, steps_within(resource["capacity"] - max(1, math.ceil(most)), flex["step"]))
    return resource | {
        "capacity": round(resource["capacity"] - fewer * flex["step"], 9),
        "flex": flex | {"up": flex["up"] + fewer},
    }
