"""What a what-if's search would have gained with no change at all.

A what-if starts from the earlier plans and searches on, so its plans beat them whatever was changed. At its end they
are offered to the earlier problem. The best that this then has for the earlier finish is the fair measure.
"""

from typing import Any

from decoder.errors import InputError
from decoder.formats import from_data, to_data
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from islands.results.comparing import Rebased
from islands.results.offering import Taker
from islands.results.records import Entry
from islands.results.site import Site
from islands.storage.documents import as_json, read_document
from islands.storage.folder import EARLIER, ResultFolder

_BASE = "base"
_SEARCHED_ON = "searched_on"


def what_if_keys(problem: Problem, entry: Entry) -> dict[str, Any]:
    """For earlier.json, from which a resumed run has them too: the earlier problem, and its plan's own figures."""
    return {_BASE: {"problem": to_data(problem), "duration": entry.duration, "cost": entry.cost}}


def record_fair_measure(folder: ResultFolder, problem: Problem, plans: list[Plan]) -> None:
    """Writes it into earlier.json, where the run is a what-if and has improved on the earlier plan."""
    try:
        earlier = read_document(folder.store, EARLIER) or {}
        if not (base := earlier.get(_BASE)):
            return
        site = Site(from_data(base["problem"], EARLIER), base["duration"])
    except InputError:  # The plans do not depend on this file, and the report says that it is damaged.
        return
    found = _found_for(Taker(site.problem, [(base["duration"], base["cost"])]), problem, plans)
    in_time = [plan for plan in found if site.days_later(base["duration"], plan.duration) <= 0]
    best = min(in_time, key=lambda plan: (plan.cost, plan.duration), default=None)
    earlier[_SEARCHED_ON] = None
    if best and best.cost <= base["cost"]:
        duration = Rebased(site, problem).duration(best.duration)
        earlier[_SEARCHED_ON] = {"duration": duration, "cost": best.cost, "assumed": site.assumed(best)}
    folder.write(EARLIER, as_json(earlier))


def _found_for(base: Taker, problem: Problem, plans: list[Plan]) -> list[Plan]:
    """The run's plans that improve the earlier problem's front."""
    found = [plan for _, plan in base.gains(plans, problem)]
    for plan in found:
        base.keep(plan)
    # A loosened plan that would also improve this run's front is no loss by the change: the search just missed it.
    what_if = Taker(problem, [(plan.duration, plan.cost) for plan in plans])
    loosened = (plan for _, plan in base.gains(plans, problem, loosened=True))
    return found + [plan for plan in loosened if not what_if.gains([plan], base.problem)]
