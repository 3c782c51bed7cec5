"""MS Project's rows as a tree, and the links between them, which reach from a summary to the tasks under it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from decoder.errors import InputError
from decoder.formats.planners.calendars import ELAPSED, Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.msproject import values
from decoder.formats.planners.nesting import with_summaries
from decoder.formats.planners.schedule import Activity, Link, Schedule
from decoder.formats.planners.xml_tree import Element
from decoder.model import limits


@dataclass(eq=False)
class Row:
    """`above` are its summaries, from the top. `work` is its own activity, or all those under it."""

    element: Element
    above: list["Row"]
    calendar: Calendar
    is_summary: bool = False
    work: list[Activity] = field(default_factory=list)

    @property
    def is_active(self) -> bool:
        return all(row.element.flag("Active", True) for row in (*self.above, self))

    @property
    def is_outside(self) -> bool:
        return self.element.flag("ExternalTask")


def outline(root: Element) -> Iterator[tuple[Element, list[Element]]]:
    """Each row that is neither blank nor the whole project's, with its summaries."""
    tasks = [task for task in root.all("Tasks", "Task") if not task.flag("IsNull")]
    if all(task.text("ID") for task in tasks):
        tasks.sort(key=lambda task: task.number("ID") or 0)
    return with_summaries((task, task.number("OutlineLevel") or 1) for task in tasks if not _is_whole_project(task))


def _is_whole_project(task: Element) -> bool:
    is_on_top = not task.number("OutlineLevel") or task.flag("Summary")
    return task.text("UID") == "0" and is_on_top and (task.text("ID") or "0") == "0"


def add_links(schedule: Schedule, rows: dict[str, Row]) -> None:
    for row in rows.values():
        for element in row.element.all("PredecessorLink") if row.work else ():
            earlier = rows.get(element.text("PredecessorUID"))
            if earlier is None:
                _keep_own_dates(schedule, row)
            elif earlier.is_outside:
                _follow_outside(schedule, element, earlier, row)
            elif not earlier.is_active:
                schedule.links += _past_inactive(element, earlier, row, rows)
            elif earlier is row or earlier in row.above or row in earlier.above:
                schedule.count("links from a task to itself or its own summary (left out)")
            else:
                schedule.links += _links(schedule, element, earlier, row)
            if len(schedule.links) > limits.LINKS:
                raise InputError(
                    f"{element.place('PredecessorUID')}: the links of summary tasks come to over {limits.LINKS:,}, "
                    "which is the limit; put a milestone between large summaries"
                )
    broken = {link for link in schedule.links if _reaches_started_work(link) and link.is_broken_in_file()}
    schedule.count("links into work that started out of sequence, and does not wait (left out)", len(broken))
    schedule.links = [link for link in dict.fromkeys(schedule.links) if link not in broken]


def _reaches_started_work(link: Link) -> bool:
    is_under_way = link.later.actual_start and not link.later.actual_finish
    return link.holds_started_work or bool(is_under_way and link.edges[1] == FINISH)


def _keep_own_dates(schedule: Schedule, row: Row) -> None:
    """The file has nothing of the other project, but MS Project has counted the link in the row's dates."""
    schedule.count("links from work outside the file (kept as dates, where it has them)")
    first = min(row.work, key=lambda one: _date(one, START))
    if first.early and not any(one.actual_start for one in row.work):
        for activity in row.work:
            activity.wait_until(START, first.early[START])
        first.rests_on_dates = True


def _terms(element: Element, earlier: Row, later: Row) -> tuple[str, int, Calendar]:
    """A lag counts on the later task's calendar. It is in tenths of a minute, or per cent of the earlier task."""
    kind = element.text("Type") or "1"
    if kind not in ("0", "1", "2", "3"):
        element.refuse("Type", "a type of link")
    unit = (values.minutes(earlier.element, "Duration") or 0) / 100 if values.is_percent(element, "LagFormat") else 0.1
    calendar = ELAPSED if values.is_elapsed(element, "LagFormat") else later.calendar
    return values.LINK_TYPES[int(kind)], element.minutes("LinkLag", unit) or 0, calendar


def _links(schedule: Schedule, element: Element, earlier: Row, later: Row) -> list[Link]:
    """A summary starts with its first task and ends with its last. Which those are is taken from the file's dates."""
    kind, lag, calendar = _terms(element, earlier, later)
    sources, targets = earlier.work, later.work
    if kind[0] == "S" and len(sources) > 1:
        sources = [min(sources, key=lambda one: one.actual_start or _date(one, START))]
    if kind[1] == "F" and len(targets) > 1:
        targets = [max(targets, key=lambda one: _date(one, FINISH))]
    if (sources, targets) != (earlier.work, later.work):
        schedule.count("links from a summary's start or to its finish (moved to its first or last task)")
    return [Link(source, target, kind, lag, calendar) for source in sources for target in targets]


def _date(activity: Activity, edge: int) -> datetime:
    return activity.early[edge] if activity.early else activity.earliest


def _follow_outside(schedule: Schedule, element: Element, earlier: Row, later: Row) -> None:
    schedule.count("links from work outside the file (kept as dates, where it has them)")
    kind, lag, calendar = _terms(element, earlier, later)
    if dates := earlier.element.dates("Start", "Finish"):
        for activity in later.work:
            if not activity.actual_start:
                activity.wait_until(kind[1] == "F", calendar.after(dates[kind[0] == "F"], lag))


def _past_inactive(element: Element, inactive: Row, later: Row, rows: dict[str, Row]) -> list[Link]:
    """Since its 2013 version, MS Project joins the tasks on either side. The file's dates show whether it did."""
    sources, pending, seen = [], [inactive] if _terms(element, inactive, later)[0] == "FS" else [], {inactive, later}
    while pending:
        for link in pending.pop().element.all("PredecessorLink"):
            row = rows.get(link.text("PredecessorUID"))
            if row and row not in seen and _terms(link, row, later)[0] == "FS":
                seen.add(row)
                sources += row.work
                pending += [] if row.is_active else [row]
    links = (Link(source, target, "FS", 0, later.calendar) for source in sources for target in later.work)
    return [link for link in links if link.earlier is not link.later and not link.is_broken_in_file()]
