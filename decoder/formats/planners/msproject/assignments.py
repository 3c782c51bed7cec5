"""MS Project's resources, and what each task needs of them and costs."""

from datetime import datetime, time

from decoder.formats.planners.calendars import DAY, ELAPSED, Calendar
from decoder.formats.planners.limits import Period
from decoder.formats.planners.msproject import values
from decoder.formats.planners.msproject.calendars import CalendarSet
from decoder.formats.planners.schedule import (
    Activity,
    Assignment,
    Hammock,
    Names,
    Resource,
    Schedule,
    follow_resources,
    shared_calendar,
)
from decoder.formats.planners.xml_tree import Element

_NO_END_YEARS = (2049, 2149)  # "NA" is written as the last day of one of these
_TO_THE_END = 10**9  # minutes


def assignments_by_task(root: Element) -> dict[str, list[Element]]:
    found: dict[str, list[Element]] = {}
    for element in root.all("Assignments", "Assignment"):
        found.setdefault(element.text("TaskUID"), []).append(element)
    return found


def is_material(resource: Element) -> bool:
    return resource.text("Type") == "0"


def is_cost(resource: Element) -> bool:
    return resource.flag("IsCostResource") or resource.text("Type") == "2"


class Assignments:
    def __init__(self, root: Element, schedule: Schedule, calendars: CalendarSet, as_of: datetime) -> None:
        self._schedule, self._calendars, self.by_task = schedule, calendars, assignments_by_task(root)
        elements = [one for one in root.all("Resources", "Resource") if not one.flag("IsNull") and not is_cost(one)]
        elements = [one for one in elements if one.text("UID") != "0" or one.text("Name")]
        # Programs that do not know the flag write 0 for every resource.
        has_level_flags = any(one.flag("CanLevel") for one in elements)
        names, self._resources = Names(), {}
        for element in elements:
            resource = Resource(
                id=names.unique(element.label("Name") or f"resource {element.text('UID')}"),
                name="",
                kind="material" if is_material(element) else "labor",
                price=_price(element, as_of),
                has_other_prices=len({rate.text("StandardRate") for rate in _rates(element)}) > 1,
                limits=_limits(element),
                levelled=element.flag("CanLevel", True) or not has_level_flags,
            )
            self._resources[element.text("UID")] = resource, element.text("CalendarUID")
        schedule.resources = [resource for resource, _ in self._resources.values()]

    def add_to(self, activity: Activity, task: Element) -> None:
        elements, shares = self.by_task.get(activity.key, []), []
        parts = {}
        is_under_way = bool(activity.actual_start and not activity.actual_finish)
        for element in elements:
            cost, work = values.money(element, "Cost"), values.exact_minutes(element, "Work")
            if is_under_way:
                cost, work = values.money(element, "RemainingCost"), values.exact_minutes(element, "RemainingWork")
            resource, calendar_key = self._resources.get(element.text("ResourceUID"), (None, ""))
            if resource is None:
                activity.fixed_cost += cost or 0
                continue
            units = 1 if (stated := element.number("Units")) is None else stated
            if resource.kind == "material":  # Its quantity is written as hours of work.
                activity.assignments.append(Assignment(resource, work / 60 if work else units, cost))
                continue
            is_done = is_under_way and (work == 0 or bool(element.text("ActualFinish")))
            if units > 0 and work != 0 and not activity.actual_finish:
                minutes = element.bounded("Work", work / units) if work else activity.remaining
                calendar = self._calendar(activity, task, calendar_key)
                resource.calendar = self._calendars.get(calendar_key)
                delay = _delay_left(element, task, activity, calendar, minutes)
                shares.append((calendar, delay + minutes))
                if part := self._part(element, task, delay, minutes):
                    parts[len(activity.assignments)] = part
            activity.assignments.append(Assignment(resource, 0 if is_done else units, cost))
        if shares and activity.remaining and task.text("Type") != values.FIXED_DURATION:
            if all(calendar.works_like(shares[0][0]) for calendar, _ in shares):
                activity.calendar = shares[0][0]
            else:
                follow_resources(self._schedule, activity, shares)
            # A task lasts until its delayed assignments are done, whatever its duration says.
            ends = (delay + minutes for delay, minutes in parts.values() if delay and minutes < _TO_THE_END)
            activity.remaining = max([activity.remaining, *ends])
        if activity.early and not activity.actual_finish:
            self._span_splits(activity, elements, activity.calendar.between(*activity.early) - activity.remaining)
        activity.set_stints(parts)

    def price(self, hammock: Hammock) -> None:
        """Its crews and machines run with time. Its material and its cost resources do not."""
        for element in self.by_task.get(hammock.key, []):
            resource, _ = self._resources.get(element.text("ResourceUID"), (None, ""))
            cost = values.money(element, "RemainingCost" if hammock.has_begun else "Cost") or 0
            if resource is None or resource.kind == "material":
                hammock.lump_sum += cost
            else:
                hammock.cost += cost
                hammock.holds_units = True

    def _span_splits(self, activity: Activity, elements: list[Element], spare: int) -> None:
        """One resource may pause while others work, and a fixed duration counts its pauses: then nothing is `spare`."""
        if spare > 0 and (minutes := max((pause(one, activity.calendar) for one in elements), default=0)):
            self._schedule.count("split tasks (taken as unbroken, from start to finish)")
            activity.remaining += min(minutes, spare)

    def _calendar(self, activity: Activity, task: Element, key: str) -> Calendar:
        theirs, has_own = self._calendars.get(key), self._calendars.get(task.text("CalendarUID")) is not None
        if theirs is None or activity.calendar is ELAPSED or (has_own and task.flag("IgnoreResourceCalendar")):
            return activity.calendar
        return shared_calendar(activity.calendar, theirs) if has_own else theirs

    def _part(self, element: Element, task: Element, delay: int, minutes: int) -> tuple[int, int] | None:
        """Its delay and its minutes, unless it lasts as long as its task. Work that is not flat may last to the end."""
        contour = element.text("WorkContour") or values.FLAT_CONTOUR
        if contour not in (values.FLAT_CONTOUR, values.EDITED_CONTOUR):
            self._schedule.count("resource curves (taken as flat)")
        is_spread = element.text("Finish") and element.moment("Finish") == task.moment("Finish")
        if contour != values.FLAT_CONTOUR or (is_spread and task.text("Type") == values.FIXED_DURATION):
            return (delay, _TO_THE_END) if delay else None
        return None if is_spread and not delay else (delay, minutes)


def _delay_left(assignment: Element, task: Element, activity: Activity, calendar: Calendar, minutes: int) -> int:
    """The minutes for which an assignment of so many `minutes` still waits, once its task starts or goes on."""
    delay = assignment.minutes("Delay", 0.1) or 0
    if delay <= 0 or assignment.text("ActualStart"):
        return 0
    if not activity.actual_start:
        return delay
    # It counts from the task's actual start, also while nobody worked.
    until_stop = calendar.between(activity.actual_start, task.moment("Stop") or activity.actual_start)
    delay -= max(0, until_stop, activity.duration - activity.remaining)
    # Only the file's dates tell whether it also ran out in a pause, or was put off with the rest of the task.
    if finish := assignment.moment("Finish"):
        delay = min(delay, calendar.between(activity.earliest, finish) - minutes)
    return max(0, delay)


def days_of_work(assignment: Element) -> list[Element]:
    """How what remains of it is spread over time."""
    return [part for part in assignment.all("TimephasedData") if part.text("Type") == values.REMAINING_WORK]


def pause(assignment: Element, calendar: Calendar) -> int:
    """The working minutes in which the remaining work, once begun, stands still."""
    parts = days_of_work(assignment)
    is_worked = [part.text("Value").startswith("P") and bool(values.exact_minutes(part, "Value")) for part in parts]
    if True not in is_worked:
        return 0
    within = range(is_worked.index(True), len(parts) - is_worked[::-1].index(True))
    gaps = (parts[number].dates("Start", "Finish") for number in within if not is_worked[number])
    return sum(max(0, calendar.between(*gap)) for gap in gaps if gap)


def _rates(resource: Element) -> list[Element]:
    """Those of table A, which an assignment takes unless it names another."""
    return [rate for rate in resource.all("Rates", "Rate") if rate.text("RateTable") in ("", "0")]


def _price(resource: Element, as_of: datetime) -> float | None:
    for rate in _rates(resource):
        first, last = rate.date("RatesFrom"), rate.date("RatesTo")
        if (first or as_of.date()) <= as_of.date() <= (last or as_of.date()):
            return rate.number("StandardRate")
    return resource.number("StandardRate")


def _limits(resource: Element) -> list[Period]:
    """Between the periods in which it is available there is none of it."""
    periods = resource.all("AvailabilityPeriods", "AvailabilityPeriod")
    changes = {datetime.min: 0.0}
    for element in sorted(periods or [resource], key=lambda element: element.text("AvailableFrom")):
        first, last = element.date("AvailableFrom"), element.date("AvailableTo")
        units = element.number("AvailableUnits" if periods else "MaxUnits")
        changes[datetime.combine(first, time()) if first else datetime.min] = 1 if units is None else units
        if last and last.year not in _NO_END_YEARS and last.year < _NO_END_YEARS[-1]:
            changes[datetime.combine(last + DAY, time())] = 0
    return [Period(*change) for change in sorted(changes.items())]
