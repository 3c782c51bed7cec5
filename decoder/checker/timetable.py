"""A plan's task rows, matched to the problem's tasks and put into whole ticks."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from decoder.checker.calendars import ALWAYS
from decoder.checker.clock import Clock
from decoder.checker.jobs import Job, Option
from decoder.model.plan import PlannedTask


class Timetable(NamedTuple):
    """By task id: the chosen mode, and the start and finish in ticks. A started task's start is its remainder's."""

    mode: dict[str, str]
    option: dict[str, Option]
    start: dict[str, int]
    finish: dict[str, int]


def read_timetable(rows: Iterable[PlannedTask], jobs: Mapping[str, Job], clock: Clock, faults: list[str]) -> Timetable:
    """Enters each row whose task, mode and start make sense, and adds to `faults` whatever is wrong."""
    modes, options, starts, finishes = table = Timetable({}, {}, {}, {})
    unseen, per_day = dict(jobs), clock.per_day
    for name, mode, stated_start, stated_finish in rows:
        job = unseen.pop(name, None)
        if job is None:
            faults.append(f"task '{name}' is {'in the plan twice' if name in jobs else 'not in the problem'}")
        elif (option := job.options.get(mode)) is None:
            faults.append(_wrong_mode(name, mode, job))
        elif (fact := job.fact) and fact.finish is not None and fact.finish_day is not None:
            modes[name], options[name], starts[name], finishes[name] = mode, option, fact.start, fact.finish
            if not (
                clock.is_same_day(stated_start, fact.start_day) and clock.is_same_day(stated_finish, fact.finish_day)
            ):
                actual = f"from day {fact.start_day:.10g} to day {fact.finish_day:.10g}"
                faults.append(f"task '{name}' is finished: it ran {actual}, not {stated_start} to {stated_finish}")
        elif (start := clock.whole_tick(stated_start)) is None:
            tick = "minute" if clock.dated else f"step ({per_day} a day)"
            faults.append(f"task '{name}' starts at {stated_start}, which is no whole {tick}")
        else:
            finish = start + option.length
            if option.calendar is not ALWAYS or option.stretches:
                finish = option.done_by(start, option.length)
                if option.next_start(start) != start:
                    faults.append(f"task '{name}' starts on {clock.day(start)}, outside its working time")
            modes[name], options[name], starts[name], finishes[name] = mode, option, start, finish
            if start < job.earliest:
                faults.append(f"task '{name}' starts on {clock.day(start)}, before {clock.day(job.earliest)}")
            if stated_finish != finish / per_day and (stated := clock.whole_tick(stated_finish)) != finish:
                wrong = clock.day(stated) if clock.dated and stated is not None else stated_finish
                faults.append(f"task '{name}' in mode '{mode}' finishes on {clock.day(finish)}, not {wrong}")
    faults += [f"task '{name}' is missing from the plan" for name in unseen]
    return table


def _wrong_mode(name: str, mode: str, job: Job) -> str:
    if job.fact and len(job.options) == 1:
        return f"task '{name}' was started in mode '{next(iter(job.options))}', not '{mode}'"
    return f"task '{name}' has no mode '{mode}'; its modes are {', '.join(job.options)}"
