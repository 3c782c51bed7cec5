"""Seeded synthetic schedules in which calendars, links, constraints, progress and limits all meet."""

import random

from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.editor import Change
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.source import load
from tests.planners import files
from tests.planners.files import at

_KINDS = ["FS", "FS", "FS", "SS", "SS", "FF", "SF"]
_P6_CONSTRAINTS = "CS_MSOA CS_MSOB CS_MSO CS_MEOA CS_MEOB CS_MEO CS_MANDSTART CS_MANDFIN CS_ALAP"
_SIZE = 12


def _links(draw, later):
    earlier = draw.sample(range(1, later), min(later - 1, draw.randint(0, 2)))
    return [(one, draw.choice(_KINDS), draw.choice([0, 0, 0, 1, 4, -1])) for one in earlier]


def random_xer(seed):
    draw, tasks, links, shares = random.Random(seed), [], [], []
    for key in range(1, _SIZE + 1):
        days, state = draw.randint(1, 5), draw.random() * (1 + key / 4)
        if state < 0.25:
            task = files.finished(key, at(1), at(draw.randint(2, 9), 16))
        elif state < 0.7:
            task = files.started(key, at(draw.randint(1, 5)), days)
        else:
            task = files.activity(
                key, days, task_type=draw.choice(["TT_Task"] * 4 + ["TT_Rsrc", "TT_Mile", "TT_FinMile"])
            )
        if draw.random() < 0.25:
            task |= {"cstr_type": draw.choice(_P6_CONSTRAINTS.split()), "cstr_date": at(draw.randint(9, 30), 12)}
        elif draw.random() < 0.1:
            task["expect_end_date"] = at(draw.randint(15, 30), 16)
        tasks.append(task | {"clndr_id": draw.choice([1, 1, 7])})
        links += [files.link(earlier, key, *terms) for earlier, *terms in _links(draw, key)]
        shares += [files.assignment(key, name, draw.choice([0.5, 1]), days) for name in "ab" if draw.random() < 0.4]
    override, lags = draw.choice("YNN"), draw.choice(["rcal_Predecessor", "rcal_Successor", "rcal_24Hour"])
    options = {"sched_progress_override": override, "sched_calendar_on_relationship_lag": lags}
    tables = {"PROJECT": [files.project(data_date=at(8))], "TASKRSRC": shares} | files.resources(a=1, b=1)
    return files.xer(*tasks, links=links, options=options, **tables)


def scheduled(folder, content):
    """Saves the file with its early dates stored in it, as the tool does."""
    opened = Opened(load(files.save(folder, content), None, []))
    for activity, dates in Comparison(opened.schedule, opened.work).early.items():
        opened.editor.move(activity, Change(dates))
    return files.save(folder, opened.edited().source.raw)


def random_msproject(seed):
    draw, tasks, shares = random.Random(seed), [], []
    for key in range(1, _SIZE + 1):
        days, state, fields = draw.randint(0, 5), draw.random() * (1 + key / 4), {"CalendarUID": draw.choice([-1, 7])}
        if state < 0.25:
            fields |= {"ActualStart": at(1), "ActualFinish": at(draw.randint(2, 5), 16)}
        elif state < 0.6 and days:
            fields |= {"ActualStart": at(draw.randint(1, 5)), "PercentComplete": 50, "Resume": at(8)}
        elif draw.random() < 0.1:
            fields |= {"Manual": 1, "Start": at(day := draw.randint(9, 20)), "Finish": at(day + days)}
        elif draw.random() < 0.3:
            fields |= {"ConstraintType": draw.randint(1, 7), "ConstraintDate": at(draw.randint(9, 30), 12)}
        links = [files.ms_link(earlier, kind, 4800 * lag) for earlier, kind, lag in _links(draw, key)]
        tasks.append(files.ms_task(key, days, *links, level=1 + (key in (8, 9, 10)), **fields))
        shares += [files.ms_assignment(key, one, draw.choice([0.5, 1]), days) for one in (1, 2) if draw.random() < 0.4]
    resources = [{"UID": one, "Name": f"R{one}", "Type": 1, "MaxUnits": 1, "CalendarUID": 1} for one in (1, 2)]
    return files.msproject(*tasks, resources=resources, assignments=shares, HonorConstraints=draw.randint(0, 1))
