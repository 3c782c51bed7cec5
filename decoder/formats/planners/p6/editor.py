"""Puts a plan into P6's tables."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property

from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.constraints import (
    AT_THE_LATEST,
    FINISH,
    FINISH_ON_OR_AFTER,
    IN_P6,
    START,
    START_ON_OR_AFTER,
)
from decoder.formats.planners.editor import PAUSE, Change, Editor, StoredLink
from decoder.formats.planners.marks import FIELDS, Entry, digest, moment_word, word_moment
from decoder.formats.planners.p6.calendar_editing import CalendarEditor
from decoder.formats.planners.p6.tables import AS_LATE_AS_POSSIBLE, CONSTRAINT_COLUMNS, Row, Tables, Value, expense
from decoder.formats.planners.schedule import Activity, Constraint, Dates, Hammock, Link

_STAGES = ("target", "remain", "total")
_TASK_AMOUNTS = ("work_qty", "work_cost", "equip_qty", "equip_cost")
_EXPECTED_FINISH = "expected"  # among the holds
_HALF_A_CENT = 0.005
_EXPENSE_AMOUNTS = ("remain_cost", "target_cost", "cost_per_qty")
_RESOURCE_DEPENDENT = "TT_Rsrc"


class P6Editor(Editor):
    def __init__(self, tables: Tables) -> None:
        super().__init__()
        self._tables = tables
        self._tasks = tables.by("TASK", "task_id")
        self._projects = tables.by("PROJECT", "proj_id")
        self._changed_projects: set[str] = set()
        self._materials = {row.text("rsrc_id") for row in tables.rows("RSRC") if row.text("rsrc_type") == "RT_Mat"}
        types = (row for row in tables.rows("UDFTYPE") if row.text("table_name") == "TASK")
        self._fields = {row.text("udf_type_id"): row.text("udf_type_label") for row in types}

    @cached_property
    def _assignments(self) -> dict[str, list[Row]]:
        return self._tables.grouped("TASKRSRC", "task_id")

    @cached_property
    def _expenses(self) -> dict[str, list[Row]]:
        return self._tables.grouped("PROJCOST", "task_id")

    @cached_property
    def _links(self) -> dict[str, list[Row]]:
        return self._tables.grouped("TASKPRED", "task_id")

    @cached_property
    def _calendars(self) -> CalendarEditor:
        return CalendarEditor(self._tables)

    @cached_property
    def _keys_by_name(self) -> dict[str, list[str]]:
        """By each of an activity's two names."""
        keys: dict[str, list[str]] = {}
        for key, task in self._tasks.items():
            for name in _link_names(task):
                keys.setdefault(name, []).append(key)
        return keys

    @cached_property
    def _marks(self) -> dict[str, dict[str, Row]]:
        """By activity key and field."""
        found: dict[str, dict[str, Row]] = {}
        for row in self._tables.rows("UDFVALUE") if self._fields else ():
            if (field := self._fields.get(row.text("udf_type_id"), "")) in FIELDS:
                found.setdefault(row.text("fk_id"), {})[field] = row
        return found

    def move(self, activity: Activity, change: Change) -> None:
        task, (start, finish) = self._tasks[activity.key], change.dates
        self._changed_projects.add(task.text("proj_id"))
        _set_dates(task, change.dates, is_started=activity.actual_start is not None)
        task.set("restart_date", start)
        task.set("reend_date", finish)
        task.update(early_start_date=start, early_end_date=finish)
        if activity.expected_finish:
            task.set("expect_end_date", finish)
        _scale(task, activity, change.time, "drtn_hr_cnt")
        _scale(task, activity, change.work, *_TASK_AMOUNTS)
        if change.calendar and task.text("task_type") == _RESOURCE_DEPENDENT:  # Its resources gave it its duration.
            task.set("remain_drtn_hr_cnt", round(activity.remaining * change.time) / 60)
        for row in self._assignments.get(activity.key, []):
            if not row.text("act_end_date"):
                self._move_assignment(row, activity, change)
        if change.extra_cost:
            self._change_expenses(task, change.mode, change.extra_cost)

    def _change_expenses(self, task: Row, name: str, cost: float) -> None:
        """Sets an expense of just the opposite amount to nothing, if there is one. Otherwise a cost is an expense.

        No row is removed, as an import that updates a project deletes no expenses.
        """
        key = task.text("task_id")
        rows = self._expenses.get(key, [])
        for row in reversed(rows):
            if abs((row.number("remain_cost") or 0) + cost) < _HALF_A_CENT:
                row.update(**dict.fromkeys(_EXPENSE_AMOUNTS, 0))
                return
        if cost <= 0:
            return
        for row in rows:
            if row.label("cost_name") == name and not any(map(row.number, _EXPENSE_AMOUNTS)):
                row.update(**dict.fromkeys(_EXPENSE_AMOUNTS, cost))
                return
        number = self._tables.next_key("PROJCOST", "cost_item_id")
        self._tables.add("PROJCOST", expense(number, task.text("proj_id"), key, name, cost))

    def move_hammock(self, hammock: Hammock, dates: Dates, factor: float) -> None:
        task = self._tasks[hammock.key]
        hours = hammock.calendar.between(*dates) / 60
        for row in (task, *self._assignments.get(hammock.key, [])):
            _set_dates(row, dates, hammock.has_begun)
            row.update(early_start_date=dates[START], restart_date=dates[START], remain_drtn_hr_cnt=hours)
            row.update(early_end_date=dates[FINISH], reend_date=dates[FINISH])
            if row.text("rsrc_id") not in self._materials:
                stages = ("remain",) if hammock.has_begun else _STAGES
                amounts = ("qty", "cost", "work_qty", "work_cost", "equip_qty", "equip_cost")
                row.scale(factor, *(f"{stage}_{amount}" for stage in stages for amount in amounts))
        if not hammock.has_begun:
            task.update(target_drtn_hr_cnt=hours, total_drtn_hr_cnt=hours)

    def _move_assignment(self, row: Row, activity: Activity, change: Change) -> None:
        start, finish = dates = change.share(activity, row.dates("restart_date", "reend_date"))
        _set_dates(row, dates, is_started=bool(activity.actual_start))
        row.update(restart_date=start, reend_date=finish)
        row.scale(change.time, "remain_drtn_hr_cnt", "relag_drtn_hr_cnt")
        if not activity.actual_start:
            row.scale(change.time, "target_lag_drtn_hr_cnt")
        if row.text("rsrc_id") in self._materials:
            _scale(row, activity, 1 / change.time, "qty_per_hr")
        else:
            _scale(row, activity, change.crew, "qty_per_hr")
            _scale(row, activity, change.work, "qty", "cost")

    def set_calendar(self, activity: Activity, calendar: Calendar) -> None:
        task = self._tasks[activity.key]
        task.set("clndr_id", self._calendars.key_of(calendar, task.text("proj_id")))
        if task.text("task_type") == _RESOURCE_DEPENDENT:
            task.set("task_type", "TT_Task")

    def calendar_words(self, activity: Activity) -> Entry:
        task = self._tasks[activity.key]
        key = task.text("clndr_id")
        return self._calendars.mark_name(key), key, task.text("task_type")

    def restore_calendar(self, activity: Activity, words: Entry) -> bool:
        task = self._tasks[activity.key]
        name, old_key, kind = words
        key = self._calendars.key_named(name, old_key, task.text("proj_id"))
        if key is None:
            return False
        task.set("clndr_id", key)
        if kind == _RESOURCE_DEPENDENT:
            task.set("task_type", kind)
        return True

    def release(self, activity: Activity, constraint: Constraint) -> None:
        """The date by which it was to be done stays, as a constraint that pulls nothing."""
        task = self._tasks[activity.key]
        kept = []
        for code, date in _constraints(task):
            if not _stands_for(code, date, constraint):
                kept.append((code, date))
            elif constraint.not_after:
                kept.append((AT_THE_LATEST[constraint.edge].p6_code, date))
        _set_constraints(task, kept)
        self.replaced.append(activity.id)

    def move_constraint(self, activity: Activity, constraint: Constraint, date: datetime) -> None:
        task = self._tasks[activity.key]
        for type_column, date_column in CONSTRAINT_COLUMNS:
            if _stands_for(task.text(type_column), task.moment(date_column), constraint):
                task.set(date_column, date)
        self.replaced.append(activity.id)

    def stop_floating(self, activity: Activity) -> None:
        task = self._tasks[activity.key]
        _set_constraints(task, [one for one in _constraints(task) if one[0] != AS_LATE_AS_POSSIBLE])
        self.replaced.append(activity.id)

    def hold(self, activity: Activity, start: datetime) -> None:
        task = self._tasks[activity.key]
        if activity.actual_start:
            task.set("suspend_date", max(self._last_worked(task) or start, activity.actual_start))
            task.set("resume_date", start)
            return
        # A finish milestone has no start to constrain. Beside the new one, P6 allows one "on or before".
        kind = (FINISH_ON_OR_AFTER if task.text("task_type") == "TT_FinMile" else START_ON_OR_AFTER).p6_code
        before = _constraints(task)
        others = [one for one in before if one[0] != kind]
        late = ((IN_P6[old], date) for old, date in others if old in IN_P6 and IN_P6[old].not_after)
        kept = [(AT_THE_LATEST[old.edge].p6_code, date) for old, date in late][:1]
        _set_constraints(task, [(kind, start), *kept] if before and before[0][0] == kind else [*kept, (kind, start)])
        if kept != others or len(others) < len(before):
            self.replaced.append(activity.id)

    def _last_worked(self, task: Row) -> datetime | None:
        """Of started work: the data date, unless it was suspended and has not gone on since."""
        project = self._projects.get(task.text("proj_id"))
        data_date = project.moment("last_recalc_date") if project else None
        resumed = task.moment("resume_date")
        if resumed and data_date and resumed < data_date:
            return data_date
        return task.moment("suspend_date") or data_date

    def roll_up(self, dates: dict[Activity, Dates]) -> None:
        ends: dict[str, datetime] = {}
        for activity, (_, finish) in dates.items():
            key = self._tasks[activity.key].text("proj_id")
            ends[key] = max(finish, ends.get(key, finish))
        for key in self._changed_projects & self._projects.keys():
            self._projects[key].update(scd_end_date=ends[key])

    def holds(self, activity: Activity) -> list[Entry]:
        task = self._tasks[activity.key]
        holds: list[Entry] = [(code, moment_word(date)) for code, date in _constraints(task)]
        if task.text("resume_date") or task.text("suspend_date"):
            holds.append((PAUSE, moment_word(task.moment("suspend_date")), moment_word(task.moment("resume_date"))))
        if date := task.moment("expect_end_date"):
            holds.append((_EXPECTED_FINISH, moment_word(date)))
        return holds

    def set_holds(self, activity: Activity, holds: list[Entry]) -> None:
        task = self._tasks[activity.key]
        dates = {kind: list(map(word_moment, words)) for kind, *words in reversed(holds)}
        stopped, resumes = dates.pop(PAUSE, [None, None])
        (expected,) = dates.pop(_EXPECTED_FINISH, [None])
        constraints = [(code, date) for code, (date,) in reversed(dates.items())]
        _set_constraints(task, constraints)
        for column, date in {"suspend_date": stopped, "resume_date": resumes, "expect_end_date": expected}.items():
            task.set(column, date)

    def holds_at(self, start: datetime) -> list[Entry]:
        return [(kind.p6_code, moment_word(start)) for kind in (START_ON_OR_AFTER, FINISH_ON_OR_AFTER)]

    def link_name(self, key: str) -> str:
        return "~".join(_link_names(self._tasks[key]))

    def keys_named(self, name: str, later: Activity) -> list[str]:
        code, _, digested = name.rpartition("~")
        project = self._tasks[later.key].text("proj_id")
        linked = {link.earlier for link in self.links_to(later.key)}

        def is_in_project(key: str) -> bool:
            return self._tasks[key].text("proj_id") == project

        # Copies of a project have the same ids, and may have the same GUIDs.
        by_code = [key for key in self._keys_by_name.get(code, []) if is_in_project(key) or key in linked]
        by_digest = sorted(self._keys_by_name.get(digested, []), key=is_in_project, reverse=True)
        return by_digest + by_code

    def allows_both(self, one: str, other: str) -> bool:
        return one != other

    def stored_link(self, link: Link) -> StoredLink:
        return StoredLink(link.earlier.key, link.later.key, link.type, link.lag)

    def links_to(self, key: str) -> list[StoredLink]:
        return [_stored_link(row) for row in self._links.get(key, [])]

    def add_link(self, link: StoredLink, before: StoredLink | None = None) -> None:
        values: dict[str, Value] = {
            "task_pred_id": self._tables.next_key("TASKPRED", "task_pred_id"),
            "task_id": link.later,
            "pred_task_id": link.earlier,
            "proj_id": self._tasks[link.later].text("proj_id"),
            "pred_proj_id": self._tasks[link.earlier].text("proj_id"),
            "pred_type": f"PR_{link.type}",
            "lag_hr_cnt": link.lag / 60,
        }
        self._tables.add("TASKPRED", values, self._rows_of(before)[0] if before else None)

    def remove_link(self, link: StoredLink) -> None:
        for row in self._rows_of(link):
            self._tables.remove(row)

    def _rows_of(self, link: StoredLink) -> list[Row]:
        return [row for row in self._links[link.later] if _stored_link(row) == link]

    @property
    def has_marks(self) -> bool:
        return bool(self._marks)

    def marks(self, activity: Activity) -> dict[str, str]:
        rows = self._marks.get(activity.key, {})
        return {field: row.text("udf_text") for field, row in rows.items() if row.text("udf_text")}

    def clear_mark(self, activity: Activity, field: str) -> None:
        self._tables.remove(self._marks[activity.key][field])

    def add_marks(self, texts: Mapping[Activity, Mapping[str, str]]) -> bool:
        keys = {field: key for key, field in self._fields.items()}
        for activity, own in texts.items():
            project = self._tasks[activity.key].text("proj_id")
            for field, text in own.items():
                if field not in keys:
                    keys[field] = self._add_field(field)
                if field in self._marks.get(activity.key, {}):
                    self.clear_mark(activity, field)
                owner = {"udf_type_id": keys[field], "fk_id": activity.key, "proj_id": project}
                self._tables.add("UDFVALUE", {**owner, "udf_date": None, "udf_number": None, "udf_text": text})
        return True

    def _add_field(self, label: str) -> str:
        key = str(self._tables.next_key("UDFTYPE", "udf_type_id"))
        names = {"udf_type_id": key, "table_name": "TASK", "udf_type_name": f"user_field_{key}"}
        self._tables.add(
            "UDFTYPE", {**names, "udf_type_label": label, "logical_data_type": "FT_TEXT", "super_flag": "N"}
        )
        return key


def _set_dates(row: Row, dates: Dates, is_started: bool) -> None:
    """P6 moves the planned dates along until work starts."""
    row.update(end_date=dates[FINISH])
    if not is_started:
        row.update(start_date=dates[START], target_start_date=dates[START], target_end_date=dates[FINISH])


def _scale(row: Row, activity: Activity, factor: float, *amounts: str) -> None:
    """Each amount has a column for each stage. Once work has started, what was planned and what is done stay."""
    for amount in amounts:
        if not activity.actual_start:
            row.scale(factor, *(f"{stage}_{amount}" for stage in _STAGES))
        elif factor != 1 and (left := row.number(f"remain_{amount}")):
            row.scale(factor, f"remain_{amount}")
            if total := row.number(f"total_{amount}"):
                row.set(f"total_{amount}", total + left * (factor - 1))


def _stored_link(row: Row) -> StoredLink:
    kind = row.text("pred_type").removeprefix("PR_")[:2].upper() or "FS"
    return StoredLink(row.text("pred_task_id"), row.text("task_id"), kind, row.minutes("lag_hr_cnt", 60) or 0)


def _stands_for(code: str, date: datetime | None, constraint: Constraint) -> bool:
    return code in IN_P6 and date is not None and Constraint.of(IN_P6[code], date) == constraint


def _constraints(task: Row) -> list[tuple[str, datetime | None]]:
    return [(task.text(kind), task.moment(date)) for kind, date in CONSTRAINT_COLUMNS if task.text(kind)]


def _set_constraints(task: Row, constraints: list[tuple[str, datetime | None]]) -> None:
    for columns, values in zip(CONSTRAINT_COLUMNS, [*constraints, ("", None), ("", None)], strict=False):
        for column, value in zip(columns, values, strict=True):
            task.set(column, value)


def _link_names(task: Row) -> tuple[str, str]:
    """Either may change, so a mark has both: the planner can renumber activities, and an import gives new keys."""
    key = task.text("guid") or task.text("task_id")
    return task.label("task_code"), digest(key)
