"""A P6 XML file, seen as the tables of an XER file. Baseline projects have a tag of their own, and are not seen."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property

from decoder.formats.planners.calendars import Calendar, Hours, Week, clock, day_hours
from decoder.formats.planners.fields import decimal
from decoder.formats.planners.p6.tables import Row, Tables, Value
from decoder.formats.planners.p6.xml_names import CODES, TABLES, WORDS
from decoder.formats.planners.xml_tree import Content, Document, Element
from decoder.model.weekdays import WEEK

ROOT = "APIBusinessObjects"
_CODED = (
    "task_type",
    "status_code",
    "cstr_type",
    "cstr_type2",
    "pred_type",
    "rsrc_type",
    "relationship_lag",
    "table_name",
)
# What a project's new rows follow, and what new field types do.
_WORK = ("Activity", "ResourceAssignment", "ActivityExpense")
_BEFORE_FIELD_TYPES = ("DisplayCurrency", "ProjectList", "UnitOfMeasure", "CostAccount", "Currency", "UDFType")
_AFTER_CALENDARS = ("WBS", "ProjectNote", "ActivityCodeType", "ActivityCode", "Activity")  # in a project
_DAY_NAMES = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


class _XmlRow(Row):
    """`given` has the columns that come from the element's place, or from a part of its text."""

    __slots__ = ("element", "given", "tags")

    def __init__(self, element: Element, tags: dict[str, str], **given: str) -> None:
        self.element, self.tags, self.given = element, tags, given

    def text(self, name: str) -> str:
        text = self.element.text(self.tags.get(name, ""))
        return CODES.get(text, text) if name.endswith(_CODED) and text else text or self.given.get(name, "")

    def place(self, name: str) -> str:
        return self.element.place(self.tags.get(name, name))

    def has(self, column: str) -> bool:
        return self.element.child(self.tags.get(column, "")) is not None

    def set(self, column: str, value: Value) -> None:
        if column in self.tags:
            self.element.document.set(self.element, self.tags[column], _text(value))


class P6XmlFile(Tables):
    omits_early_dates = True

    def __init__(self, document: Document) -> None:
        super().__init__(document.source)
        self._document = document
        self._rows: dict[str, list[Row]] = {}

    @property
    def currency(self) -> str:
        """Amounts are in the base currency, whichever is displayed."""
        currencies = self._document.root.all("Currency") + self._document.root.all("DisplayCurrency", "Currency")
        return next((one.label("Id") for one in currencies if one.number("ExchangeRate") == 1), "")

    @property
    def baselines(self) -> int:
        return len(self._document.root.all("BaselineProject"))

    def rows(self, table: str) -> list[Row]:
        if table not in self._rows:
            self._rows[table] = list(self._find(table))
        return self._rows[table]

    def _find(self, table: str) -> Iterator[Row]:
        root = self._document.root
        if table == "RSRCLEVELLIST":
            for project in root.all("Project"):
                for options in project.all("ScheduleOptions"):
                    for key in options.text("ResourceList").replace(",", " ").split():
                        yield _XmlRow(options, {}, schedoptions_id=project.text("ObjectId"), rsrc_id=key)
            return
        tag, tags = TABLES[table]
        for element in root.all(tag):
            yield _XmlRow(element, tags, external_flag=element.attribute("external"))
        for shift in root.all("Shift") if table == "SHIFTPER" else ():
            yield from (_XmlRow(period, tags, shift_id=shift.text("ObjectId")) for period in shift.all(tag))
        for project in root.all("Project"):
            key = project.text("ObjectId")
            for element in project.all(tag) if table != "UDFVALUE" else ():
                yield _XmlRow(element, tags, proj_id=key, schedoptions_id=key, **_progress_option(element))
            for activity in (
                project.all("Activity") if table in ("TASKACTV", "TASKRSRC", "PROJCOST", "UDFVALUE") else ()
            ):
                owner = activity.text("ObjectId")
                yield from (_XmlRow(one, tags, task_id=owner, fk_id=owner) for one in activity.all(tag))

    def _all_rows(self, table: str) -> list[Row]:
        tag, tags = TABLES[table]
        return self.rows(table) + [_XmlRow(one, tags) for one in self._document.root.all("BaselineProject", tag)]

    def hours(self, calendar: Row) -> tuple[Week | None, dict[date, Hours]]:
        assert isinstance(calendar, _XmlRow)
        usual = calendar.element.all("StandardWorkWeek", "StandardWorkHours")
        week = {day.text("DayOfWeek")[:3].lower(): _hours(day) for day in usual}
        unusual = calendar.element.all("HolidayOrExceptions", "HolidayOrException")
        dates = {moment.date(): _hours(day) for day in unusual if (moment := day.moment("Date"))}
        return tuple(week.get(day, ()) for day in WEEK) if week else None, dates

    def add(self, table: str, values: dict[str, Value], before: Row | None = None) -> None:
        tag, _ = TABLES[table]
        fields = _fields(table, values)
        root = self._document.root
        if isinstance(before, _XmlRow):
            self._document.add_before(before.element, tag, sorted(fields))
        elif table == "UDFVALUE":  # Its fields are not in the order of the alphabet.
            last = [one for one in self._activities[str(values["fk_id"])].children if one.tag != "Spread"][-1]
            self._document.add_after(last, tag, fields)
        elif table != "UDFTYPE":
            self._document.add_after(self._last_of_work(str(values["proj_id"]), tag), tag, sorted(fields))
        elif leading := [one for one in root.children if one.tag in _BEFORE_FIELD_TYPES]:
            self._document.add_after(leading[-1], tag, sorted(fields))
        else:
            self._document.add_before(root.children[0], tag, sorted(fields))

    def add_calendar(self, values: dict[str, Value], calendar: Calendar) -> None:
        week = [
            ("StandardWorkHours", [("DayOfWeek", name), *_work_times(calendar.week[day - 1])])
            for day, name in enumerate(_DAY_NAMES)
        ]
        dates = [
            ("HolidayOrException", [("Date", f"{day}T00:00:00"), *_work_times(hours)])
            for day, hours in calendar.unusual
        ]
        fields = sorted(_fields("CALENDAR", values | {"default_flag": 0}))
        content: Content = [*fields, ("StandardWorkWeek", week), ("HolidayOrExceptions", dates)]
        project = self._project(str(values["proj_id"]))
        following = next(one for one in project.children if one.tag in _AFTER_CALENDARS)
        self._document.add_before(following, "Calendar", content)

    def _project(self, key: str) -> Element:
        return next(one for one in self._document.root.all("Project") if one.text("ObjectId") == key)

    @cached_property
    def _activities(self) -> dict[str, Element]:
        return {one.text("ObjectId"): one for one in self._document.root.all("Project", "Activity")}

    def _last_of_work(self, project: str, tag: str) -> Element:
        return next(one for one in reversed(self._project(project).children) if one.tag == tag or one.tag in _WORK)

    def remove(self, row: Row) -> None:
        assert isinstance(row, _XmlRow)
        self._document.remove(row.element)

    def text(self) -> str:
        return self._document.text()


def _progress_option(element: Element) -> dict[str, str]:
    if not (option := element.text("OutOfSequenceScheduleType")):
        return {}
    flags = {"sched_retained_logic": "Retained Logic", "sched_progress_override": "Progress Override"}
    return {column: "Y" if option == words else "N" for column, words in flags.items()}


def _hours(day: Element) -> Hours:
    """P6 ends a shift with its last minute, as 15:59. Other programs write 16:00."""
    shifts = [shift for shift in day.all("WorkTime") if shift.text("Start") and shift.text("Finish")]
    spans = ((shift.minute_of_day("Start"), shift.minute_of_day("Finish")) for shift in shifts)
    return day_hours((start, end + (end % 5 == 4)) for start, end in spans)


def _work_times(hours: Hours) -> list[tuple[str, Content]]:
    """As `_hours` reads them."""
    shifts: list[tuple[str, Content]] = []
    for start, end in hours:
        last = end - 1 if end % 5 == 0 else end
        shifts.append(("WorkTime", [("Start", f"{clock(start)}:00"), ("Finish", f"{clock(last)}:00")]))
    return shifts


def _fields(table: str, values: dict[str, Value]) -> list[tuple[str, str]]:
    _, tags = TABLES[table]
    return [(tags[column], _text(value)) for column, value in values.items() if column in tags]


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return decimal(value) if isinstance(value, int | float) else WORDS.get(value or "", value or "")
