"""The constraints of an exported task table. They mean what they do in the tool's own file."""

from collections import defaultdict
from typing import Any, NamedTuple

from decoder.errors import InputError
from decoder.formats.planners.constraints import AS_LATE_AS_POSSIBLE, FINISH, KINDS, START, Kind
from decoder.formats.sheets.book import Book, Spot, put
from decoder.formats.sheets.exports import layout as exported
from decoder.formats.sheets.exports.outline import Entry
from decoder.formats.sheets.sheet import fold, is_blank
from decoder.formats.sheets.table import Table
from decoder.model.validation.faults import listed, shown
from decoder.model.values import Moment

_FREE = ("", "assoonaspossible")
_AS_LATE = (fold(AS_LATE_AS_POSSIBLE), "csalap")
_KINDS = {fold(name): kind for kind in KINDS for name in (kind.p6_code, kind.p6_name, kind.msproject_name) if name}


class Constraint(NamedTuple):
    task: dict[str, Any]
    kind: Kind
    date: Moment


def read_constraints(table: Table, entries: list[Entry]) -> list[Constraint]:
    """Sets the earliest starts. Returns the constraints that depend on the tasks' working time, for `settle`."""
    left_out = defaultdict[str, list[str]](list)
    waiting = []
    for entry in entries:
        name = table.value(entry.row, exported.CONSTRAINT) or ""
        spot = table.spot(entry.row, exported.CONSTRAINT_DATE)
        if fold(name) in _AS_LATE and entry.is_task:
            entry.work.setdefault("as_late_as_possible", "free_float" if _is_of_p6(table) else "total_float")
        elif (kind := _KINDS.get(fold(name))) and not is_blank(spot.cell):
            waiting += _read(table.book, entry, kind, spot)
        elif fold(name) not in _FREE:
            left_out[name].append(entry.work.get("id", ""))
    for name, ids in left_out.items():
        table.book.note(table.sheet.place, f"the constraint {shown(name)} was left out, for {listed(ids)}")
    return waiting


def _is_of_p6(table: Table) -> bool:
    return not table.columns.keys().isdisjoint((exported.STATUS, exported.WBS_CODE, exported.ACTIVITY_TYPE))


def _read(book: Book, entry: Entry, kind: Kind, spot: Spot) -> list[Constraint]:
    date = book.value(spot, "moment", (*entry.path, "not_before" if kind.not_before else "deadline"))
    if kind.edge == START and kind.not_before:
        put(entry.work, "not_before", date)
    if date is None or (kind.edge == START and not kind.not_after):
        return []
    tasks = [entry] if entry.is_task else entry.tasks
    return [Constraint(task.work, kind, date) for task in tasks]


def settle(book: Book, constraints: list[Constraint]) -> None:
    """Turns them into earliest starts, pins and deadlines, and leaves out those of the last two that no plan keeps."""
    # Late, as working time brings in numba.
    from decoder.formats.planners.late_constraints import missed_constraints
    from decoder.scheduling import time
    from decoder.scheduling.remaining import RemainingWork

    try:
        work = RemainingWork(book.draft.problem())
    except InputError:  # The caller reports its faults.
        return
    timeline = work.timeline
    open_tasks = {task.node.id: task for task in work.tasks if not task.started}
    wishes = {}
    for task, kind, date in constraints:
        if (own := open_tasks.get(task["id"])) is None:
            continue
        option = own.options[0]
        if kind.edge == FINISH and kind.not_before:
            start = time.start_to_finish_by(work.table, option.calendar, timeline.finish_tick(date), option.length)
            task["not_before"] = max(start, own.node.earliest) / timeline.ticks_per_day
        if kind.not_after and "deadline" not in task and "pin" not in task:
            wishes[task["id"]] = task
            if kind.edge == FINISH:
                task["deadline"] = date
            elif kind.not_before:
                task["pin"] = {"start": date}
            else:
                _, finish = time.span_from(work.table, option.calendar, timeline.start_tick(date), option.length)
                task["deadline"] = finish / timeline.ticks_per_day
    remedy = "to insist on it, give it as a 'Deadline'"
    with_all = book.draft.problem()
    book.draft.with_all_constraints = lambda: with_all
    for dropped in missed_constraints(RemainingWork(with_all), wishes, lambda: False, remedy):
        book.note(book.draft.source, dropped.note)
        for name in dropped.tasks:
            wishes[name].pop("deadline", None)
            wishes[name].pop("pin", None)
