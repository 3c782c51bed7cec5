"""The calendars of an MS Project file that a task can be given, and the new ones that a plan needs."""

from dataclasses import replace

from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.marks import digest
from decoder.formats.planners.msproject.calendars import STANDARD, CalendarSet
from decoder.formats.planners.msproject.elements import calendar_element
from decoder.formats.planners.xml_tree import Document

_NO_CALENDAR = "-1"


class CalendarEditor:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._hours = CalendarSet(document.root)
        self._elements = {one.text("UID"): one for one in document.root.all("Calendars", "Calendar")}
        self._names = [one.label("Name") for one in self._elements.values()]
        self._last_key = max((int(one.number("UID") or 0) for one in self._elements.values()), default=1)
        self._given: dict[Calendar, str] = {}

    def key_of(self, calendar: Calendar) -> str:
        """That of a base calendar with these hours. If there is none, it is added."""
        if calendar not in self._given:
            self._given[calendar] = self._alike(calendar) or self._add(calendar)
        return self._given[calendar]

    def _alike(self, calendar: Calendar) -> str | None:
        for key, element in self._elements.items():
            if element.flag("IsBaseCalendar") and (hours := self._hours.get(key)) and hours.works_like(calendar):
                return key
        return None

    def _add(self, calendar: Calendar) -> str:
        self._last_key += 1
        name = fitting.added_calendar_name(calendar, self._names)
        self._names.append(name)
        content = calendar_element(replace(calendar, name=name), self._last_key)
        root = self._document.root
        if self._elements:
            self._document.add_after(root.all("Calendars", "Calendar")[-1], "Calendar", content)
        else:  # The first would be taken for the project's own, so the standard one goes before it.
            calendars = [("Calendar", calendar_element(STANDARD, 1)), ("Calendar", content)]
            self._document.add_before(root.all("Tasks")[0], "Calendars", calendars)
        return str(self._last_key)

    def mark_name(self, key: str) -> str:
        """Empty for a task that has no calendar of its own."""
        return digest(self._elements[key].label("Name")) if key in self._elements else ""

    def key_named(self, name: str, old_key: str) -> str | None:
        """MS Project may give new keys, so the old one only tells apart calendars of the same name."""
        if not name:
            return _NO_CALENDAR
        return next((key for key in (old_key, *self._elements) if self.mark_name(key) == name), None)
