"""Limits that may rise at a price, so that a bigger crew or a second gang has the hands that it needs."""

import math
import statistics
from collections import defaultdict
from collections.abc import Collection

from decoder.formats.changes import Change
from decoder.formats.planners.limits import HOLDING_SHARE
from decoder.formats.planners.sooner.job import Job
from decoder.model.changes import LIMIT

_STEPS_A_GANG = 2  # A step is half of the usual gang, which is what a bigger crew adds.
_MOST_STEPS = 8


def rising_limits(job: Job, chosen: Collection[str], days_to_go: float) -> Change:
    """Each may about double. Those that the planner has `chosen` stay, as do those that are flexible already."""
    users = defaultdict[str, list[tuple[str, float]]](list)
    for task in job.work.tasks:
        for name, units in task.node.work.modes[0].demand.items() if task.node.id in job.activities else ():
            if units and task.options[0].length and job.is_offered(LIMIT, task.node.id):
                users[name].append((task.node.id, units))

    keys = {}
    for resource in job.problem.resources:
        is_free = resource.renewable and not resource.flex and resource.id not in chosen
        if not (is_free and resource.capacity and users[resource.id]):
            continue
        gang = statistics.median(units for _, units in users[resource.id])
        step = math.ceil(max(gang / _STEPS_A_GANG, resource.capacity / _MOST_STEPS))
        terms = job.offer.terms(LIMIT, job.activities[users[resource.id][0][0]])
        price = job.prices.of(terms, [])
        daily = price.amount / max(1, days_to_go)
        if resource.kind == "equipment" and not terms.is_priced:  # A machine is hired for the whole job.
            daily = max(daily, HOLDING_SHARE * resource.rate * step)
        up = math.ceil(resource.capacity / step)
        keys[resource.id] = {"flex": {"step": step, "up": up, "cost": round(daily, 6), "assumed": price.is_assumed}}
    return Change({"resources": keys})
