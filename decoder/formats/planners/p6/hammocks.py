"""P6's level-of-effort and WBS summary activities, and the work that each spans."""

from collections.abc import Iterator, Mapping

from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.hammocks import outer_ends
from decoder.formats.planners.p6.projects import CalendarSet, Rules
from decoder.formats.planners.p6.tables import Row, Tables
from decoder.formats.planners.schedule import Activity, End, Hammock, Names, Schedule
from decoder.model import limits


def read_hammocks(
    tables: Tables, schedule: Schedule, projects: Mapping[str, Rules], calendars: CalendarSet
) -> Iterator[Hammock]:
    """Those that are not finished, with no costs yet."""
    rows = [row for row in tables.rows("TASK") if row.text("task_type") in ("TT_LOE", "TT_WBS")]
    spans = _Spans(tables, schedule) if rows else None
    names = Names()
    for row in rows:
        rules = projects.get(row.text("proj_id"))
        if not (spans and rules) or row.text("status_code") == "TK_Complete" or row.text("act_end_date"):
            continue
        minutes = row.minutes("remain_drtn_hr_cnt", 60)
        hammock = Hammock(
            key=row.text("task_id"),
            id=names.unique(row.label("task_code") or row.text("task_id")),
            name=row.label("task_name"),
            calendar=calendars.get(row.text("clndr_id")) or rules.calendar,
            earliest=rules.data_date,
            minutes=max(0, (row.minutes("target_drtn_hr_cnt", 60) or 0) if minutes is None else minutes),
            has_begun=bool(row.text("act_start_date")),
        )
        spans.add_to(hammock, row, rules)
        yield hammock


class _Spans:
    def __init__(self, tables: Tables, schedule: Schedule) -> None:
        self._schedule = schedule
        self._activities = {activity.key: activity for activity in schedule.activities}
        self._into = tables.grouped("TASKPRED", "task_id")
        self._out_of = tables.grouped("TASKPRED", "pred_task_id")
        self._rows = tables.by("TASK", "task_id")
        self._parents = {row.text("wbs_id"): row.text("parent_wbs_id") for row in tables.rows("PROJWBS")}

    def add_to(self, hammock: Hammock, row: Row, rules: Rules) -> None:
        own = [activity for activity in self._schedule.activities if activity.project is rules.project]
        if row.text("task_type") == "TT_WBS":
            members = (activity for activity in own if self._is_under(activity, row.text("wbs_id")))
            hammock.starts, hammock.finishes = outer_ends(members, self._schedule)
        else:
            self._add_links(hammock)
        # With no link to its start, or once it has begun, it runs from the data date.
        if not hammock.starts or (hammock.has_begun and not any(one.actual_start for one, _ in hammock.starts)):
            begun = [End(activity, START) for activity in own if activity.actual_start]
            hammock.starts = begun[:1] or outer_ends(own, self._schedule)[0]

    def _add_links(self, hammock: Hammock) -> None:
        """A link at its start says when it begins, and one at its finish when it ends, whichever way it runs."""
        for links, other, its_end in ((self._into, "pred_task_id", 1), (self._out_of, "task_id", 0)):
            for link in links.get(hammock.key, []):
                kind = f"{link.text('pred_type').removeprefix('PR_').upper() or 'FS':2}"
                if activity := self._activities.get(link.text(other)):
                    end = End(activity, FINISH if kind[1 - its_end] == "F" else START)
                    (hammock.finishes if kind[its_end] == "F" else hammock.starts).append(end)
                self._schedule.count("lags of level-of-effort work (left out)", bool(link.number("lag_hr_cnt")))

    def _is_under(self, activity: Activity, element: str) -> bool:
        key = self._rows[activity.key].text("wbs_id")
        for _ in range(limits.GROUP_DEPTH):
            if key == element:
                return True
            if not (key := self._parents.get(key, "")):
                break
        return False
