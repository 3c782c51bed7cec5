"""Faults in the list of risks."""

from collections.abc import Iterator

from decoder.model import limits
from decoder.model.problem import GROUP_SEPARATOR, Problem, Risk, is_in_group
from decoder.model.validation.faults import Fault, KeyPath, each_work, repeats, shown
from decoder.model.validation.references import linkable_ids


def risk_faults(problem: Problem) -> Iterator[Fault]:
    if not problem.risks:
        return
    yield from repeats("the id", ((("risks", n, "id"), risk.id) for n, risk in enumerate(problem.risks)))
    tasks = linkable_ids(problem)
    resources = dict.fromkeys(resource.id for resource in problem.resources)
    paths = {tuple(work.group) for _, work in each_work(problem)}
    groups = dict.fromkeys(sorted({name for path in paths for name in path}))
    for position, risk in enumerate(problem.risks):
        place = ("risks", position)
        yield from _effect_faults(place, risk)
        if not (risk.tasks or risk.groups or risk.resources):
            yield Fault(place, "hits nothing; name its tasks, groups or resources")
        for name in risk.tasks:
            if name not in tasks:
                yield Fault((*place, "tasks"), f"there is no task, activity or unit {shown(name)}", name, tasks)
        for name in risk.resources:
            if name not in resources:
                yield Fault((*place, "resources"), f"there is no resource {shown(name)}", name, resources)
        for name in risk.groups:
            if not any(is_in_group(path, name) for path in paths):
                last = name.rpartition(GROUP_SEPARATOR)[2]
                yield Fault((*place, "groups"), f"no work is in the group {shown(name)}", last, groups)


def _effect_faults(place: KeyPath, risk: Risk) -> Iterator[Fault]:
    if (risk.factor is None) == (risk.days is None):
        yield Fault(
            place, "needs one effect; give it either factor or days, such as days = { low = 5, likely = 10, high = 20 }"
        )
    for key, effect in (("factor", risk.factor), ("days", risk.days)):
        if effect is None:
            continue
        if not effect.low <= effect.likely <= effect.high:
            given = f"{effect.low:g}, {effect.likely:g} and {effect.high:g}"
            yield Fault((*place, key), f"low, likely and high are {given}; give them in rising order")
        elif key == "factor" and not (effect.low >= 0 and effect.high <= limits.DURATION_FACTOR):
            yield Fault(
                (*place, key),
                f"must be from 0 to {limits.DURATION_FACTOR} times the work's time, such as 1.2 for 20% more",
            )
        elif key == "days" and max(-effect.low, effect.high) > limits.RISK_DAYS:
            yield Fault((*place, key), f"must be at most {limits.RISK_DAYS:,} working days")
