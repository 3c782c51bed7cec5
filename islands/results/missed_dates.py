"""The dates that a plan does not keep: projects' earlier finishes, due dates, and a file's contract dates."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from decoder.model.plan import Plan
from islands.results import wording
from islands.results.site import Site, name_of

_MOST_NAMED = 3


class Miss(NamedTuple):
    """A project or a task, by name, and how many days late it is."""

    name: str
    days: float


def missed_dates(site: Site, plan: Plan) -> list[str]:
    """A sentence for each kind of date that the plan misses. They belong in its headline."""
    finishes = site.project_finishes(plan)
    sentences = []
    if site.earlier and (slips := project_slips(site, plan)):
        later = _listed(f"{name} ends {wording.days(days, 2)} later" for name, days in slips)
        sentences.append(f"Against {site.earlier.label}, {later}.")
    if misses := _worst_first(_missed_due_dates(site, finishes)):
        late = _listed(f"{name} is {wording.days(days, 2)} late" for name, days in misses)
        sentences.append(f"{'A due date is' if len(misses) == 1 else f'{len(misses):,} due dates are'} missed: {late}.")
    if misses := _worst_first(_slipped_contract_dates(site, plan)):
        late = _listed(f"{name} is {wording.days(days, 2)} late" for name, days in misses)
        sentences.append(f"Against the file's constraints, {late}.")
    return sentences


def project_slips(site: Site, plan: Plan) -> list[Miss]:
    """The projects with open work that end later than in the earlier plan, the worst first."""
    if not site.earlier:
        return []
    before = site.project_finishes(site.earlier)
    now = site.project_finishes(plan)
    still_open = {task.node.work.project for task in site.work.tasks}
    compared = (key for key in now if key in before and key in still_open)
    return _worst_first(Miss(name_of(site.projects[key]), site.days_later(before[key], now[key])) for key in compared)


def _missed_due_dates(site: Site, finishes: dict[str, float]) -> Iterator[Miss]:
    for key, finish in finishes.items():
        project = site.projects[key]
        if (due := site.due(project)) is not None:
            yield Miss(name_of(project), site.days_later(due, finish))


def _slipped_contract_dates(site: Site, plan: Plan) -> Iterator[Miss]:
    """Those that the plan misses by more than the file's own plan does. Reading the file has warned of the others."""
    if not (site.earlier and site.earlier.contract_dates):
        return
    before = {task.id: task for task in site.earlier.tasks}
    now = {task.id: task for task in plan.tasks}
    for name, edge, day in ((one.task, one.edge, one.day) for one in site.earlier.contract_dates):
        if name in now and name in before:
            planned = getattr(now[name], edge)
            if site.days_later(getattr(before[name], edge), planned) > 0:
                yield Miss(wording.task(site.node(name)), site.days_later(day, planned))


def _worst_first(misses: Iterable[Miss]) -> list[Miss]:
    return sorted((miss for miss in misses if miss.days > 0), key=lambda miss: -miss.days)


def _listed(clauses: Iterable[str]) -> str:
    return wording.some(list(clauses), _MOST_NAMED, "; ")
