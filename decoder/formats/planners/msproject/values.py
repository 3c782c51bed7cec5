"""The codes and the durations of MS Project's XML."""

import re

from decoder.formats.planners.xml_tree import Element

ROOT, NAMESPACE = "Project", "http://schemas.microsoft.com/project"
LINK_TYPES = ("FF", "FS", "SF", "SS")
AS_SOON_AS_POSSIBLE, AS_LATE_AS_POSSIBLE = "0", "1"
DO_NOT_LEVEL = 1000  # a priority
_NORMAL_PRIORITY = 500
FIXED_DURATION = "1"
REMAINING_WORK = "1"  # a type of timephased data
DAYS, ELAPSED_DAYS = "7", "8"  # formats of a duration or a lag
_AT_THE_START, _AT_THE_END = "1", "2"  # when a fixed cost is paid; otherwise it is prorated
FLAT_CONTOUR, EDITED_CONTOUR = "0", "8"
# The order of a task's fields, as far as the last one that may have to be added to it.
TASK_FIELDS = re.findall(
    r"\w+",
    """UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel OutlineNumber OutlineLevel Priority
    Start Finish Duration DurationFormat FreeformDurationFormat Work Stop Resume
    ResumeValid EffortDriven Recurring OverAllocated Estimated Milestone Summary DisplayAsSummary Critical IsSubproject
    IsSubprojectReadOnly SubprojectName ExternalTask ExternalTaskProject EarlyStart EarlyFinish LateStart LateFinish
    StartVariance FinishVariance WorkVariance FreeSlack TotalSlack StartSlack FinishSlack FixedCost FixedCostAccrual
    PercentComplete PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart ActualFinish ActualDuration
    ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork RemainingDuration RemainingCost
    RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV ConstraintType CalendarUID ConstraintDate
    Deadline""",
)

_ESTIMATED = 32  # is added to a format
_DURATION = re.compile(r"(-?)P(?:0Y)?(?:0M)?(?:([\d.]+)D)?(?:T(?:(-?[\d.]+)H)?(?:(-?[\d.]+)M)?(?:(-?[\d.]+)S)?)?")


def is_elapsed(element: Element, tag: str) -> bool:
    return (element.number(tag) or 0) % _ESTIMATED in (4, 6, 8, 10, 12, 20)


def is_percent(element: Element, tag: str) -> bool:
    return (element.number(tag) or 0) % _ESTIMATED in (19, 20)


def priority(task: Element) -> float:
    """By how much its levelling priority is above the normal one."""
    stated = task.number("Priority")
    return 0 if stated is None else stated - _NORMAL_PRIORITY


def exact_minutes(element: Element, tag: str) -> float | None:
    """Of a duration such as PT8H30M0S."""
    if not (text := element.text(tag)):
        return None
    match = _DURATION.fullmatch(text.replace(",", "."))
    try:
        days, hours, minutes, seconds = (float(part or 0) for part in (match.groups()[1:] if match else ()))
    except ValueError:
        element.refuse(tag, "a duration such as PT8H0M0S")
    return 0 if text.startswith("-") else max(0, 1440 * days + 60 * hours + minutes + seconds / 60)


def minutes(element: Element, tag: str) -> int | None:
    exact = exact_minutes(element, tag)
    return None if exact is None else element.bounded(tag, exact)


def duration_text(minutes: float) -> str:
    seconds = round(60 * minutes)
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"


def money(element: Element, tag: str) -> float | None:
    """Costs are in hundredths, though rates are not."""
    amount = element.number(tag)
    return None if amount is None else amount / 100


def fixed_cost_left(task: Element, share_left: float) -> float:
    """Of a task under way, of whose duration this share remains."""
    shares = {_AT_THE_START: 0, _AT_THE_END: 1}
    return (money(task, "FixedCost") or 0) * shares.get(task.text("FixedCostAccrual"), share_left)
