"""Why it slipped, in words."""

from typing import NamedTuple

from islands.results import wording
from islands.slip.causes import Cause, Share, Slip, total

_MOST_TASKS = 3  # that are named for one cause
_MOST_PROJECTS = 5
_TITLES = {
    Cause.PROGRESS: "slow progress",
    Cause.DURATION: "changed durations",
    Cause.LINK: "changed links",
    Cause.CONSTRAINT: "changed constraints",
    Cause.CALENDAR: "changed calendars",
    Cause.ADDED: "added work",
    Cause.REMOVED: "removed work",
    Cause.LIMITS: "limits and crews",
    Cause.CHOICES: "the plan's own choices",
    Cause.STORED: "stored dates that the logic does not explain",
}


class CauseRow(NamedTuple):
    title: str
    days: str
    tasks: str


def headline(slip: Slip) -> str:
    if not slip.late_projects:
        return _of_the_finish(slip)
    projects = [f"{name} {signed(days)}" for name, days in slip.late_projects.items()]
    return f"{_of_the_finish(slip)} Projects that end later: {wording.some(projects, _MOST_PROJECTS, '; ')}."


def _of_the_finish(slip: Slip) -> str:
    subject = "The fastest plan" if slip.is_of_plans else "The work"
    if slip.milestone:
        subject = wording.task(slip.milestone) + (" in the fastest plan" if slip.is_of_plans else "")
    if not slip.days:
        ending = ", as its delays and gains cancel out" if slip.shares else ""
        return f"{subject} still ends on {slip.after}{ending}."
    kind = "calendar " if slip.has_dates else ""
    gap = wording.days(abs(slip.days), 2).replace("day", f"{kind}day")
    when = f"{gap} {'later' if slip.days > 0 else 'sooner'}, on {slip.after} (was {slip.before})"
    causes = slip.by_cause()
    main = max(causes, key=lambda cause: total(causes[cause]) * slip.days)
    through = "through" if len(causes) == 1 else "mainly through"
    return f"{subject} ends {when}, {through} {_title(main, causes[main])}."


def cause_rows(slip: Slip) -> list[CauseRow]:
    """The largest first."""
    return [
        CauseRow(_title(cause, shares).capitalize(), signed(total(shares)), _tasks(shares))
        for cause, shares in slip.by_cause().items()
    ]


def cause_lines(slip: Slip) -> list[str]:
    return [f"{row.title}, {row.days}: {row.tasks}" for row in cause_rows(slip)]


def caveats(slip: Slip) -> list[str]:
    if slip.has_stale_dates:
        return [
            "The two files store the same dates, though their logic differs: one was not scheduled again. "
            "So the dates above are worked out from links, constraints and calendars."
        ]
    if Cause.STORED in slip.by_cause():
        return ["Stored dates differ from the logic where a file was levelled, held to a plan, or not scheduled again."]
    return []


def signed(days: float) -> str:
    return ("+" if days > 0 else "") + wording.figure(days, 2) + (" day" if abs(days) == 1 else " days")


def _title(cause: Cause, shares: list[Share]) -> str:
    return "fast progress" if cause == Cause.PROGRESS and total(shares) < 0 else _TITLES[cause]


def _tasks(shares: list[Share]) -> str:
    if len(shares) == 1:
        return wording.task(shares[0].task)
    named = [f"{wording.task(share.task)} {signed(share.days)}" for share in shares[:_MOST_TASKS]]
    if others := shares[_MOST_TASKS:]:
        named.append(f"{len(others):,} more {signed(total(others))}")
    return "; ".join(named)
