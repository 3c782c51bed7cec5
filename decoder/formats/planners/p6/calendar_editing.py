"""The calendars of a P6 file that an activity can be given, and the new ones that a plan needs."""

from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.marks import digest
from decoder.formats.planners.p6.projects import CalendarSet
from decoder.formats.planners.p6.rows import calendar_row
from decoder.formats.planners.p6.tables import Tables
from decoder.formats.planners.schedule import Schedule


class CalendarEditor:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._rows = tables.by("CALENDAR", "clndr_id")
        self._hours = CalendarSet(tables, Schedule("P6"))
        self._names = [row.label("clndr_name") for row in self._rows.values()]
        self._in_use = {task.text("clndr_id") for task in tables.rows("TASK")}
        self._given: dict[tuple[Calendar, str], str] = {}

    def key_of(self, calendar: Calendar, project: str) -> str:
        """That of a calendar with these hours which the project may use. If there is none, it is added."""
        if (calendar, project) not in self._given:
            self._given[calendar, project] = self._alike(calendar, project) or self._add(calendar, project)
        return self._given[calendar, project]

    def _alike(self, calendar: Calendar, project: str) -> str | None:
        """Among those of activities, and our own of earlier months. The rest may be resources'."""
        for key in self._open_to(project):
            is_ours = self._rows[key].label("clndr_name").startswith(fitting.ADDED_CALENDAR)
            if (is_ours or key in self._in_use) and (hours := self._hours.get(key)) and hours.works_like(calendar):
                return key
        return None

    def _add(self, calendar: Calendar, project: str) -> str:
        """As the project's own. An import by default keeps the hours of a global calendar that it knows."""
        key = self._tables.next_key("CALENDAR", "clndr_id")
        name = fitting.added_calendar_name(calendar, self._names)
        self._names.append(name)
        own = {"clndr_name": name, "proj_id": project, "clndr_type": "CA_Project"}
        self._tables.add_calendar(calendar_row(calendar, key) | own, calendar)
        return str(key)

    def mark_name(self, key: str) -> str:
        """Empty for one that the file lacks."""
        return digest(self._rows[key].label("clndr_name")) if key in self._rows else ""

    def key_named(self, name: str, old_key: str, project: str) -> str | None:
        """An import gives new keys, so the old one only tells apart calendars of the same name."""
        if self.mark_name(old_key) == name:
            return old_key
        return next((key for key in self._open_to(project) if self.mark_name(key) == name), None)

    def _open_to(self, project: str) -> list[str]:
        """The project's own calendars, then the global ones."""
        return [key for owner in (project, "") for key, row in self._rows.items() if row.text("proj_id") == owner]
