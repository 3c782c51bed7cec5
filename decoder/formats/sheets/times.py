"""Settles the times that were typed with a unit, once it is known whose calendar each counts on."""

import itertools
from collections.abc import Iterator
from typing import Any

from decoder.formats.sheets.book import Book
from decoder.formats.sheets.calendars import working_times
from decoder.formats.sheets.units import Days, Span
from decoder.model.calendars import ELAPSED
from decoder.model.validation.faults import KeyPath, shown

_Record = dict[str, Any]
_Works = dict[str, tuple[KeyPath, _Record]]


class Times:
    def __init__(self, book: Book, works: _Works) -> None:
        self.book, self.works = book, works
        self.is_dated = bool(book.data.get("calendars"))
        self.times = working_times(book)
        self.projects = {project.get("id"): project for project in book.data["projects"]}
        self.exact: list[float] = []
        self.is_converted = False

    def settle(self, is_export: bool) -> None:
        self._note_bare_lags()
        for path, work in self.works.values():
            for position, mode in enumerate(work["modes"]):
                if "hours" in mode and not self.is_dated:
                    self._hours_as_days((*path, "modes", position, "hours"), mode)
                self._settle_duration((*path, "modes", position, "duration"), work, mode)
                for stint in itertools.chain(*mode.get("during", {}).values()):
                    self._settle(stint, "from", self._calendar(work, mode))
                    self._settle(stint, "days", self._calendar(work, mode))
        for path, link in self._links():
            self._settle_lags(path, link, link["id"])
        for position, measure in enumerate(self.book.data["measures"]):
            for number, link in enumerate(measure.get("add", ())):
                self._settle_lags(("measures", position, "add", number), link, link.get("from", ""))
        for row in self.book.data.get("progress", ()):
            self._settle(row, "remaining", self._calendar(self._work(row.get("task", ""))))
        resources = {resource.get("id"): resource for resource in self.book.data["resources"]}
        for resource in resources.values():
            self._settle(resource.get("travel", {}), "days", resource.get("calendar"), is_planned=False)
        for row in self.book.data["transfers"]:
            self._settle(row, "days", resources.get(row.get("resource"), {}).get("calendar"))
        if (self.is_converted or is_export) and not self.is_dated and "steps_per_day" not in self.book.data:
            self._choose_steps()

    def _links(self) -> Iterator[tuple[KeyPath, _Record]]:
        for path, work in self.works.values():
            yield from (((*path, "after", position), link) for position, link in enumerate(work["after"]))

    def _work(self, name: str) -> _Record:
        """A task or an activity, also by the id of one of its units."""
        return (self.works.get(name) or self.works.get(name.rpartition("@")[0]) or ((), {"modes": []}))[1]

    def _calendar(self, work: _Record, mode: _Record | None = None) -> str | None:
        return (
            (mode or {}).get("calendar")
            or work.get("calendar")
            or self.projects.get(work.get("project"), {}).get("calendar")
        )

    def _settle(self, record: _Record, key: str, calendar: str | None, is_planned: bool = True) -> None:
        if isinstance(days := record.get(key), Days):
            record[key] = days.span.days(self.times.get(calendar, self.book.numbers.time))
            self.is_converted |= days.span.unit != "day"
        if days is not None and is_planned and (not isinstance(days, Days) or days.span.is_exact):
            self.exact.append(record[key])

    def _hours_as_days(self, path: KeyPath, mode: _Record) -> None:
        hours = mode.pop("hours")
        if "duration" in mode or "productivity" in mode:
            self.book.note_once(self.book.origins[path], "hours beside a duration or a productivity were left out")
        else:
            mode["duration"] = Days.of(Span(hours, "hour"), self.book.numbers.time)

    def _settle_duration(self, path: KeyPath, work: _Record, mode: _Record) -> None:
        if self.is_dated and isinstance(days := mode.get("duration"), Days) and days.span.is_elapsed:
            if len(work["modes"]) == 1:
                work.setdefault("calendar", ELAPSED)
            if self._calendar(work, mode) != ELAPSED:
                remedy = f"give the work the calendar {ELAPSED!r}, or give working days"
                self.book.fault(self.book.origins[path], f"is elapsed time, but the work has working hours; {remedy}")
        self._settle(mode, "duration", self._calendar(work, mode))

    def _settle_lags(self, path: KeyPath, link: _Record, earlier_id: str) -> None:
        earlier = self._work(earlier_id)
        for key in ("lag", "max_lag"):
            if isinstance(days := link.get(key), Days) and days.span.unit == "percent":
                link[key], self.is_converted = self._share(path, earlier_id, days), True
            elif isinstance(days, Days) and days.span.is_elapsed and self.is_dated:
                link.setdefault("calendar", ELAPSED)
        for key in ("lag", "max_lag"):
            self._settle(link, key, link.get("calendar") or self._calendar(earlier))

    def _share(self, path: KeyPath, earlier_id: str, share: float) -> float:
        earlier = self._work(earlier_id)
        durations = [mode.get("duration") for mode in earlier["modes"]]
        if len(set(durations)) > 1 or None in durations or ("id" in earlier and not durations):
            message = f"a lag in per cent needs {shown(earlier_id)} to have one duration in days; give the lag in days"
            self.book.fault(self.book.origins[path], message)
        return share * (durations[0] or 0) if durations else 0

    def _note_bare_lags(self) -> None:
        durations = (mode.get("duration") for _, work in self.works.values() for mode in work["modes"])
        bare = (path for path, link in self._links() if link.get("lag") and not isinstance(link["lag"], Days))
        if any(isinstance(days, Days) for days in durations) and (path := next(bare, None)):
            message = "the durations have units, but this lag has none; all such lags were read as days"
            self.book.note(self.book.origins[path], f"{message}; if they are hours, write them as 4h")

    def _choose_steps(self) -> None:
        """The fewest steps a day that round nothing, so that four hours do not become a day."""
        minutes = max(1, round(60 * self.book.numbers.time.hours_a_day))
        parts = {days % 1 for days in self.exact if abs(days) < 1e15}
        fitting = (n for n in range(1, minutes) if all(abs(part * n - round(part * n)) < 1e-9 for part in parts))
        self.book.data["steps_per_day"] = next(fitting, minutes)
