"""Why a plan cannot be written. A file that we write schedules to the plan's dates, or it is not written."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from decoder.errors import InputError
from decoder.formats.planners.comparison import Comparison, difference
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.relinking import breaks
from decoder.formats.planners.schedule import Activity, Dates
from decoder.formats.planners.solved import Solved
from decoder.messages import Message
from decoder.model.plan import PlannedTask
from decoder.model.validation.faults import listed, shown

_IN_THE_TOOL = "Make that change in {tool}, export the schedule and solve it again."
_AS_A_TABLE = "{--out plan.xlsx} gives the plan's dates as a table."


def named(activity: Activity) -> str:
    if activity.name in ("", activity.id):
        return shown(activity.id)
    return f"{shown(activity.name)} ({activity.id})"


def _refusal(opened: Opened, reason: str, remedy: str = _IN_THE_TOOL) -> InputError:
    says = "{tool} would not keep this plan, as {reason}."
    return InputError(Message("unwritable", says, remedy=remedy, tool=opened.stored.tool, reason=reason))


def refuse_other_work(base: Opened, solved: Solved, tasks: Sequence[PlannedTask]) -> None:
    """We add no activity to a planner's file, delete none, and report no progress."""
    if not solved.work.timeline.dated:
        raise _refusal(base, "a what-if removed all of the calendars")
    activities = base.schedule.activities
    finishes = {task.id: task.finish for task in tasks}
    if missing := [one.id for one in activities if one.id not in finishes]:
        raise _refusal(base, f"a what-if removed {listed(missing)}, and we delete no activity from your file")
    theirs = _actual_dates(Solved.of(base.work))
    ours = _actual_dates(solved)
    for activity in activities:
        if theirs.get(activity.id) != ours.get(activity.id):
            raise _refusal(base, f"a what-if changed the actual dates of {named(activity)}, and we report no progress")
    end = max(finishes[one.id] for one in activities)
    if last := [name for name, finish in finishes.items() if finish > end]:
        raise _refusal(base, f"it ends with {listed(last)}, which a what-if added, and we add no activity to your file")


def _actual_dates(solved: Solved) -> dict[str, list[datetime]]:
    """By id: the start of all work that has begun, and the finish if there is one."""
    work = solved.work
    dates = {}
    for number, fact in work.facts.items():
        if (name := solved.names.get(work.nodes[number].id)) is not None:
            dates[name] = [work.timeline.moment_of(tick) for tick in (fact.start, fact.finish) if tick is not None]
    return dates


def keeps_dates(written: Opened, planned: Mapping[str, Dates]) -> bool:
    """Whether the tool schedules the file to these dates, which go by activity key."""
    early = Comparison(written.schedule, written.work).early
    return not any(difference(activity, dates, planned[activity.key]) for activity, dates in early.items())


def refuse_other_dates(written: Opened, planned: Mapping[str, Dates]) -> None:
    """Unless the file keeps these dates. The first activity that has a known cause is named."""
    early = Comparison(written.schedule, written.work).early
    in_order = (
        written.schedule.activities[written.work.tasks[task].number] for task in written.work.topological_order()
    )
    astray = [one for one in in_order if difference(one, early[one], planned[one.key])]
    if not astray:
        return
    for activity in astray:
        if cause := _cause(written, activity, planned):
            raise _refusal(written, f"{cause}{_others(astray)}")
    first = astray[0]
    dates = f"{_span(early[first])}, where the plan has {_span(planned[first.key])}"
    raise _refusal(written, f"its rules would schedule {named(first)} {dates}{_others(astray)}", _AS_A_TABLE)


def _cause(written: Opened, activity: Activity, planned: Mapping[str, Dates]) -> str:
    """What in the file keeps this activity from its planned dates, if that is a thing that we do not change."""
    start, finish = planned[activity.key]
    if not activity.remaining and finish > start:
        return f"a what-if gives a duration to {named(activity)}, which has none in the file"
    if activity.remaining and finish == start:
        return f"a what-if takes away the whole duration of {named(activity)}"
    if activity.calendar.between(start, activity.not_before) > 0:
        limit = _what_sets(written, activity)
        return f"it starts {named(activity)} on {_moment(start)}, before {limit}, {_moment(activity.not_before)}"
    for link in written.schedule.links:
        if link.later is activity and breaks(planned, link):
            return f"it breaks the link from {named(link.earlier)} to {named(activity)}, which we cannot take out"
    return ""


def _what_sets(written: Opened, activity: Activity) -> str:
    status_date = written.schedule.status_date
    if status_date and activity.calendar.between(status_date, activity.not_before) == 0:
        return "the file's status date"
    return "the first date that its project, its summaries and outside links allow"


def _others(astray: Sequence[Activity]) -> str:
    return f". In all, {len(astray):,} activities would miss their dates" if len(astray) > 1 else ""


def _span(dates: Dates) -> str:
    return f"from {_moment(dates[START])} to {_moment(dates[FINISH])}"


def _moment(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes")
