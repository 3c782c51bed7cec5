"""What a task waited for, in a planner's words."""

from typing import Literal, NamedTuple

from decoder.model.network import Arc, Node
from decoder.scheduling.remaining import Wait
from islands.analysis.drivers import Cause
from islands.analysis.journeys import Journey
from islands.analysis.network import Handover, PlanNetwork
from islands.results import wording
from islands.results.site import Site, name_of

_WEEKEND_DAYS = 3
_LONGEST_NAME = 50  # letters; a longer one would bury the rest of the sentence


class Reason(NamedTuple):
    kind: Literal["link", "crew", "journey", "calendar", "constraint", "start"]
    text: str


def reason(site: Site, network: PlanNetwork, task: int, cause: Cause) -> Reason:
    """The cause, then what calendars and the plan's own choice add to it."""
    kind, text = _cause(site, network, task, cause)
    own = network.options[task]
    start, finish = network.edges[task]
    could_start = min(start, site.work.time.next_start(own.calendar, cause.moment))
    if closed := _closure(site, cause.moment, could_start):
        kind = "calendar" if kind == "start" else kind
        text += f"; then {wording.days(closed, 2)} until {_calendars(site, network, task)}"
    calendar = site.work.tasks[task].node.calendar_in(own.position)
    work = site.work.tasks[task].node.work
    if held := site.work.time.work_between(own.calendar, could_start, start):
        why = "to be as late as possible" if getattr(work, "as_late_as_possible", None) else "by the plan"
        text += f"; then held back {_working_time(site, held, calendar)} {why}"
    if paused := site.work.time.work_between(site.work.calendar_numbers[calendar], start, finish) - own.length:
        text += f"; pauses {_working_time(site, paused, calendar)} for its resources' calendars"
    return Reason(kind, text)


def _working_time(site: Site, ticks: int, calendar: str | None) -> str:
    days = ticks / site.timeline.work_ticks_per_day(calendar)
    if days >= 1 or not site.timeline.dated:
        return wording.days(days, 2)
    return f"{ticks} min" if ticks < 60 else f"{wording.figure(ticks / 60, 1)} h"


def _cause(site: Site, network: PlanNetwork, task: int, cause: Cause) -> Reason:
    own = network.work.tasks[task]
    other = "" if cause.task is None else _brief(site.work.tasks[cause.task].node)
    when = wording.start(site, site.days(cause.moment)) if cause.task is None else ""
    match cause.kind, cause.detail:
        case "link", Wait() as wait:
            kind = "SF"[wait.from_finish] + "SF"[wait.to_finish]
            arcs = (arc for arc in own.node.arcs if arc.earlier == site.work.tasks[wait.earlier].number)
            return Reason("link", other + _link(site, next(a for a in arcs if (a.type, a.lag) == (kind, wait.lag))))
        case "actual", Arc() as arc:
            edge = "finish" if arc.type[0] == "F" else "start"
            return Reason("link", f"the actual {edge} of {_brief(site.nodes[arc.earlier])}{_link(site, arc)}")
        case "crew", Journey() as journey:
            return _arrival(site, journey, other)
        case "crew", Handover(resource, quantity, _, _):
            return Reason("crew", f"{name_of(site.resources[resource])} ({wording.figure(quantity)}) from {other}")
        case "away", Journey() as journey:
            return Reason("calendar", f"{_units(site, journey)}, back from time away")
        case "turn", _:
            whose = "" if network.plan.measures else " of its activity"
            return Reason("crew", f"a free crew{whose}, after {other}")
        case "max_lag", _:
            return Reason("constraint", f"its maximal lag to {other}")
        case "pin", _:
            return Reason("constraint", f"its pinned start, {when}")
        case "resume", _:
            return Reason("constraint", f"the day on which it may resume, {when}")
        case "earliest", _:
            is_own = site.timeline.start_tick(own.node.work.not_before) == cause.moment
            return Reason("constraint", f"its earliest start, {when}" if is_own else f"its project's release, {when}")
    if own.started:
        return Reason("start", "nothing: it is under way")
    return Reason("start", "day 0" if site.problem.as_of is None else f"the status date, {when}")


def _brief(node: Node) -> str:
    return node.id if len(node.work.name) > _LONGEST_NAME else wording.task(node)


def _link(site: Site, arc: Arc) -> str:
    lag = arc.lag / site.timeline.work_ticks_per_day(arc.calendar)
    if not lag:
        return "" if arc.type == "FS" else f", {arc.type}"
    return f", {arc.type} {'+' if lag > 0 else '-'} {wording.days(abs(lag), 2)}"


def _units(site: Site, journey: Journey) -> str:
    return f"{name_of(site.resources[journey.move.resource])} ({wording.figure(journey.move.quantity)})"


def _arrival(site: Site, journey: Journey, source: str) -> Reason:
    origin = source or ("its place" if journey.move.at else "the pool")
    if journey.origin is not None and not (source and journey.origin in source):
        origin += f" at {journey.origin}"
    text = f"{_units(site, journey)} from {origin}{', by way of the pool' if journey.move.via else ''}"
    if ticks := journey.ticks:
        text += f", with a journey of {_working_time(site, ticks, site.resources[journey.move.resource].calendar)}"
    return Reason("crew" if source else "journey", text)


def _closure(site: Site, ready: int, start: int) -> float:
    """The days that a task waits for working time, where that is more than everybody's night or weekend."""
    days = site.days(start - ready)
    others_work = site.work.time.work_between(site.work.calendar_numbers[None], ready, start) > 0
    return days if others_work or days > _WEEKEND_DAYS else 0


def _calendars(site: Site, network: PlanNetwork, task: int) -> str:
    if calendar := network.mode(task).calendar:
        return f"calendar {calendar} opens"
    demanded = (site.resources[key].calendar for key, units in network.mode(task).demand.items() if units)
    names = list(dict.fromkeys(filter(None, [site.work.tasks[task].node.calendar, *demanded])))
    return f"calendar {names[0]} opens" if len(names) == 1 else f"calendars {' and '.join(names)} are open"
