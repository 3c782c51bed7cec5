"""P6's tables, under the names that an XER file gives them. A P6 XML file is seen through the same names."""

from abc import ABC, abstractmethod
from datetime import date, datetime

from decoder.formats.planners.calendars import Calendar, Hours, Week
from decoder.formats.planners.fields import Fields, scaled

Value = str | float | datetime | None

CONSTRAINT_COLUMNS = (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2"))
AS_LATE_AS_POSSIBLE = "CS_ALAP"


class Row(Fields):
    __slots__ = ()

    @abstractmethod
    def has(self, column: str) -> bool: ...

    @abstractmethod
    def set(self, column: str, value: Value) -> None:
        """Adds the column if the file lacks it. Reading still gives the old value."""

    def update(self, **values: Value) -> None:
        """Only the columns that the file has."""
        for column, value in values.items():
            if self.has(column):
                self.set(column, value)

    def scale(self, factor: float, *columns: str) -> None:
        for column in columns:
            if factor != 1 and (number := self.number(column)):
                self.set(column, scaled(number, factor))


class Tables(ABC):
    omits_early_dates = False  # Otherwise a file that has none was never scheduled.

    def __init__(self, source: str) -> None:
        self.source = source
        self._last_keys: dict[str, int] = {}

    @abstractmethod
    def rows(self, table: str) -> list[Row]: ...

    @abstractmethod
    def hours(self, calendar: Row) -> tuple[Week | None, dict[date, Hours]]:
        """A calendar's own week, if it has one, and its own exceptions."""

    @abstractmethod
    def add(self, table: str, values: dict[str, Value], before: Row | None = None) -> None:
        """A new row, by default the table's last. `rows` does not give it."""

    @abstractmethod
    def add_calendar(self, values: dict[str, Value], calendar: Calendar) -> None:
        """A new row of CALENDAR for a project, with these hours."""

    @abstractmethod
    def remove(self, row: Row) -> None: ...

    @abstractmethod
    def text(self) -> str:
        """The file, with the edits."""

    def by(self, table: str, column: str) -> dict[str, Row]:
        return {row.text(column): row for row in self.rows(table)}

    def grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        groups: dict[str, list[Row]] = {}
        for row in self.rows(table):
            groups.setdefault(row.text(column), []).append(row)
        return groups

    def next_key(self, table: str, column: str) -> int:
        """Another at each call."""
        if table not in self._last_keys:
            self._last_keys[table] = max((int(row.number(column) or 0) for row in self._all_rows(table)), default=0)
        self._last_keys[table] += 1
        return self._last_keys[table]

    def _all_rows(self, table: str) -> list[Row]:
        """With those that are not read, but whose keys are taken."""
        return self.rows(table)


def expense(key: int, project: str, task: str, name: str, cost: float) -> dict[str, Value]:
    """A row of PROJCOST."""
    return {
        "cost_item_id": key,
        "proj_id": project,
        "task_id": task,
        "cost_name": name,
        "act_cost": 0,
        "cost_per_qty": cost,
        "remain_cost": cost,
        "target_cost": cost,
        "cost_load_type": "CL_Uniform",
        "auto_compute_act_flag": "Y",
        "target_qty": 1,
    }
