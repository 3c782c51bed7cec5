"""What `check` shows of a problem, so that a planner can see how the file was understood."""

import datetime
import math
from collections.abc import Iterable, Iterator

from decoder.errors import InfeasibleError
from decoder.formats.draft import Draft
from decoder.formats.planners.health import health, health_lines, logic_of_work
from decoder.model.calendars import DateRange, WorkCalendar, minutes_per_day, usual_shifts
from decoder.model.levels import limit_at, step_to_hire, steps_between_hires
from decoder.model.network import Node
from decoder.model.problem import Flex, Hammock, Problem, Project, Resource
from decoder.model.validation.feasibility import feasibility_faults
from decoder.model.validation.windows import moment_shown
from decoder.model.weekdays import DAY_MINUTES, WEEK
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode_work
from decoder.scheduling.remaining import RemainingWork

_MOST = 12


def checked_facts(problem: Problem, draft: Draft) -> dict[str, str]:
    """Each label's text, which may have several lines, or be empty. InfeasibleError where no plan can exist."""
    if reasons := list(feasibility_faults(problem)):
        raise InfeasibleError("\n".join(draft.describe(reasons)))
    of_the_file = draft.summary(problem)
    work = draft.work or RemainingWork(problem)
    if "health" not in of_the_file:
        of_the_file["health"] = "\n".join(health_lines(health(logic_of_work(work), work, like_p6=False)))
    return _problem_facts(work) | of_the_file


def _problem_facts(work: RemainingWork) -> dict[str, str]:
    problem = work.problem
    nodes = work.nodes
    least_days = max(bounds(encode_work(work).instance).duration, work.last_actual_finish) / work.timeline.ticks_per_day
    repeated = f"{len(nodes) - len(problem.tasks):,} from {len(problem.activities):,} repeated"
    flexible = [(resource, resource.flex) for resource in problem.resources if resource.flex]
    ranges = _some(_range(own, flex) for own, flex in flexible)
    fleets = math.prod(_count_of_limits(own, flex) for own, flex in flexible)
    places = list(dict.fromkeys(node.location for node in nodes if node.location is not None))
    groups = {tuple(node.work.group) for node in nodes} - {()}
    days = "calendar days" if problem.calendars else "days"
    return {
        "name": problem.name.replace("\n", " "),
        "tasks": f"{len(nodes):,}" + (f" ({len(problem.tasks):,} one-off, {repeated})" if problem.activities else ""),
        "groups": f"{len(groups):,}" if groups else "",
        "links": f"{sum(len(node.arcs) for node in nodes):,}",
        "windows": _windows(nodes),
        "projects": _with_lines(_project(project, problem.currency) for project in problem.projects),
        "locations": f"{len(places):,}" + (f" ({_some(places)})" if places else ""),
        "resources": _with_lines(_resource(resource, problem.currency) for resource in problem.resources),
        "fleet sizes": f"{f'{fleets:,}' if fleets < 10**9 else 'billions'} ({ranges or 'no flexible limit'})",
        "overheads": _overheads(problem),
        "hammocks": _with_lines(_hammock(own, problem.currency) for own in problem.hammocks)
        if problem.hammocks
        else "",
        **_time_facts(problem),
        "progress": _progress(problem),
        "duration": f"at least {least_days:,.10g} {days} (a lower bound)",
    }


def _range(resource: Resource, flex: Flex) -> str:
    steps = "whole units" if flex.whole_units else f"steps of {flex.step:,}"
    lowest = step_to_hire(resource, -flex.down)
    return f"{resource.id} {limit_at(resource, lowest):,} to {limit_at(resource, flex.up):,} in {steps}"


def _count_of_limits(resource: Resource, flex: Flex) -> int:
    return math.ceil((flex.up - step_to_hire(resource, -flex.down)) / steps_between_hires(resource)) + 1


def _some(texts: Iterable[str], separator: str = ", ") -> str:
    texts = [text.replace("\n", " ") for text in texts]  # A user's text must not begin a line of its own.
    return separator.join(texts[:_MOST] + ([f"and {len(texts) - _MOST:,} more"] if len(texts) > _MOST else []))


def _with_lines(lines: Iterable[str]) -> str:
    lines = list(lines)
    return _some([f"{len(lines):,}", *lines], "\n")


def _hammock(hammock: Hammock, currency: str) -> str:
    span = f"from {_some(hammock.from_)} to {_some(hammock.to)}"
    return f"{hammock.name or hammock.id}: {_money(hammock.cost, currency)} a working day, {span}"


def _money(amount: float, currency: str) -> str:
    return f"{amount:,.2f}".removesuffix(".00") + f" {currency}".rstrip()


def _windows(nodes: list[Node]) -> str:
    counts = {
        "with a deadline": sum(node.deadline is not None for node in nodes),
        "pinned": sum(node.pin is not None for node in nodes),
        "with a maximal lag": sum(any(arc.max_lag is not None for arc in node.arcs) for node in nodes),
    }
    return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)


def _project(project: Project, currency: str) -> str:
    moments = {"from": project.release or None, "due": project.promised, "deadline": project.deadline}
    costs = {
        "late": 0 if project.assumed else project.late_cost,
        "early bonus": project.early_bonus,
        "overheads": project.indirect_cost,
    }
    parts = [f"{what} {moment_shown(moment)}" for what, moment in moments.items() if moment is not None]
    parts += (f"{what} {_money(cost, currency)} a day" for what, cost in costs.items() if cost)
    return f"{project.id}: {', '.join(parts) or 'no dates or costs'}"


def _resource(resource: Resource, currency: str) -> str:
    limit = "no limit" if resource.capacity is None else f"limit {resource.capacity:,.10g}"
    rate = f"{_money(resource.rate, currency)} {'a day' if resource.renewable else 'a unit used'}"
    return f"{resource.id}: {limit}, {rate}"


def _overheads(problem: Problem) -> str:
    whole = f"{_money(problem.indirect_cost, problem.currency)} a day" if problem.indirect_cost else "none"
    return whole + (", besides the projects' own" if any(one.indirect_cost for one in problem.projects) else "")


def _time_facts(problem: Problem) -> dict[str, str]:
    calendar, steps = problem.calendar, problem.steps_per_day
    day_0 = {"day 0": f"{calendar.start} ({calendar.start:%A})" if calendar else "no date"}
    if problem.calendars:
        return day_0 | {"calendars": _with_lines(map(_calendar, problem.calendars))}
    return day_0 | {
        "working week": _days(calendar.workdays) if calendar else "",
        "holidays": _holidays(sorted(set(calendar.holidays))) if calendar else "",
        "rounding": "up to whole days" if steps == 1 else f"up to 1/{steps} of a day",
    }


def _days(days: Iterable[str]) -> str:
    return " ".join(day.title() for day in days)


def _holidays(holidays: Iterable[datetime.date | DateRange]) -> str:
    runs: list[list[datetime.date]] = []
    for day in holidays:
        first, last = (day.from_, day.last) if isinstance(day, DateRange) else (day, day)
        if runs and (first - runs[-1][1]).days == 1:
            runs[-1][1] = last
        else:
            runs.append([first, last])
    return _some(str(first) if first == last else f"{first} to {last}" for first, last in runs) or "none"


def _calendar(calendar: WorkCalendar) -> str:
    parts = [*_weekly_hours(calendar), f"{minutes_per_day(calendar) / 60:.3g} hours a day"]
    parts.append(f"holidays: {_holidays(calendar.holidays)}")
    parts += [f"exceptions: {len(calendar.exceptions):,}"] if calendar.exceptions else []
    return f"{calendar.id}: {'; '.join(parts)}"


def _weekly_hours(calendar: WorkCalendar) -> Iterator[str]:
    days: dict[str, list[str]] = {}
    for day, shifts in zip(WEEK, usual_shifts(calendar), strict=True):
        if shifts:
            days.setdefault(", ".join(f"{_clock(start)}-{_clock(end)}" for start, end in shifts), []).append(day)
    return (f"{_days(its_days)} {hours}" for hours, its_days in days.items())


def _clock(minute: int) -> str:
    return "{:02}:{:02}".format(*divmod(minute if minute <= DAY_MINUTES else minute - DAY_MINUTES, 60))


def _progress(problem: Problem) -> str:
    if problem.as_of is None:
        return ""
    finished = sum(row.finish is not None for row in problem.progress)
    return f"as of {moment_shown(problem.as_of)}: {finished:,} finished, {len(problem.progress) - finished:,} under way"
