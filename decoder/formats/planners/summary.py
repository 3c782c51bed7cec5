"""What a planner is told about a schedule file, on reading it and by `islands check`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from decoder.formats.planners.comparison import Comparison, Difference
from decoder.formats.planners.health import Point, health, health_in_a_line, health_lines
from decoder.formats.planners.limits import LIMITS_REMEDY, is_much_later
from decoder.formats.planners.opening import Scheduled
from decoder.formats.planners.original import AsFound
from decoder.formats.planners.own_plan import Overload, OwnPlan
from decoder.formats.planners.resources import Resources
from decoder.formats.planners.schedule import Schedule
from decoder.garbage import garbage_collected
from decoder.messages import joined
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork

_MOST_DIFFERENCES = 100
_MOST_BLAMED = 3


class Blame(NamedTuple):
    """The overloads of a file's own plan, the most to blame first, and a warning if the limits cost much time."""

    overloads: list[Overload]
    warning: str = ""


def blame_limits(
    tool: str, work: RemainingWork, own_plan: OwnPlan, overloads: list[Overload], chosen: Collection[str]
) -> Blame:
    """`chosen` are the resources whose limits are the planner's, and so no default of the tool's."""
    if not overloads:
        return Blame([])
    levelled = level(work)
    overloads = [_with_origin(one, tool, chosen) for one in overloads]
    overloads.sort(key=lambda overload: -levelled.waits[overload.resource])
    per_day = work.timeline.ticks_per_day
    days = (levelled.finish - own_plan.end) / per_day
    if not is_much_later(days, (own_plan.end - work.timeline.as_of) / per_day):
        return Blame(overloads)
    blamed = overloads[:_MOST_BLAMED]
    needs = "; ".join(
        f"{work.resources[one.resource].name or one.resource} needs {one.peak:.4g} of {one.limit:.4g}" for one in blamed
    )
    warning = joined(
        " ",
        f"its own plan exceeds its limits, and a first plan within them ends {days:,.0f} days later.",
        f"Most to blame: {needs}.",
        f"A limit of 1 is {tool}'s default." if any(one.default_of for one in blamed) else "",
        "" if all(one.is_chosen for one in blamed) else LIMITS_REMEDY,
    )
    return Blame(overloads, warning)


def _with_origin(overload: Overload, tool: str, chosen: Collection[str]) -> Overload:
    if overload.resource in chosen:
        return overload._replace(is_chosen=True)
    return overload._replace(default_of=tool) if overload.limit == 1 else overload


def summary(
    resources: Resources,
    work: RemainingWork,
    overloads: list[Overload],
    loadings: Collection[str],
    changes: Mapping[str, int],
) -> dict[str, str]:
    simplified = [f"{kind}: {count:,}" for kind, count in changes.items()]
    return {
        "limits": "\n".join(_limits(resources, work, overloads, loadings)),
        "simplified": "\n".join(simplified) or "nothing was left out or approximated",
    }


def file_facts(files: Sequence[AsFound]) -> dict[str, str]:
    """Of each file as its tool shows it: how well our dates agree with its own, and its health."""
    dates = []
    healths = []
    for file in files:
        with garbage_collected():
            agreement, points = _surveyed(file)
        if file.site:
            dates += [f"{file.site}: {agreement[0]}", *(f"  {line}" for line in agreement[1:])]
            healths.append(f"{file.site}: {health_in_a_line(points)}")
        else:
            dates += agreement
            healths += health_lines(points)
    if len(files) > 1:
        healths.append("a star marks a share above the DCMA's threshold")
    return {"dates": "\n".join(dates), "health": "\n".join(healths)}


def _surveyed(file: AsFound) -> tuple[list[str], list[Point]]:
    found = Scheduled(file.stored, file.source.name)
    return _agreement(file.stored, Comparison(found.schedule, found.work)), health(file.logic, found.work, like_p6=True)


def _agreement(schedule: Schedule, comparison: Comparison) -> list[str]:
    differences, comparable = comparison.differences(), comparison.comparable
    agreeing = f"{comparable - len(differences):,} of {comparable:,} open activities agree"
    lines = [f"{agreeing} with {schedule.tool}'s early dates, to the working minute"] if comparable else []
    if undated := len(comparison.early) - comparable:
        lines.append(f"{undated:,} have no early dates in the file; schedule it in {schedule.tool} to compare them")
    if finished := len(schedule.activities) - len(comparison.early):
        lines.append(f"{finished:,} are finished, and keep their actual dates")
    if differences:
        lines.append("these differ, as they do if the file was levelled, or was changed after it was scheduled:")
        lines += map(_difference, differences[:_MOST_DIFFERENCES])
    if rest := differences[_MOST_DIFFERENCES:]:
        lines.append(f"  and {len(rest):,} more: {', '.join(one.activity.id for one in rest)}")
    return lines


def _difference(one: Difference) -> str:
    verb, name = ("starts", "finishes")[one.edge], f"{one.activity.id} {one.activity.name[:40]}".strip()
    return f"  {name}: {verb} {one.ours:%Y-%m-%d %H:%M} here, {one.theirs:%Y-%m-%d %H:%M} in the file"


def _limits(
    resources: Resources, work: RemainingWork, overloads: list[Overload], loadings: Collection[str]
) -> list[str]:
    limited = {own.id: own for own in work.problem.resources if own.capacity is not None}
    fixed = {key: own.capacity for key, own in limited.items() if not own.flex}
    held = [resource for resource in resources.used if resource.kind != "material" and resource.id not in loadings]
    stated = {one: max((period.units for period in resources.stated[one]), default=None) for one in held}
    unlimited = [one for one in held if one.id not in limited]
    kinds: dict[str, Iterable[str]] = {
        "at the tool's default of 1": (one.id for one in held if stated[one] == fixed.get(one.id, 0) == 1),
        "exceeded by the file's own plan": (f"{one.resource} ({one.peak:.4g} of {one.limit:.4g})" for one in overloads),
        "raised to what one task alone needs": (
            f"{one.id} ({activity.id} needs {units:.4g} of {stated[one]:.4g})"
            for one, (activity, units) in resources.raised.items()
            if fixed.get(one.id) == units
        ),
        "no limit, as the file does not level it": (one.id for one in unlimited if not one.levelled),
        "no limit in the file": (one.id for one in unlimited if one.levelled and stated[one] is None),
        "no crew, but money or effort": loadings,
    }
    lines = [f"{kind}: {', '.join(names)}" for kind, found in kinds.items() if (names := list(found))]
    return [f"{len(limited):,} of {len(held):,} crews and machines have one", *lines] if held or loadings else []
