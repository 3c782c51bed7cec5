"""Synthetic schedule files, written as P6 and MS Project write theirs, and ways to see what was read from them.

Unless a test says otherwise, work starts on Monday 1 March 2027 and goes on from Monday to Friday, 08:00 to 16:00.
"""

import datetime
import warnings

from decoder.errors import InputWarning
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.source import load
from decoder.formats.reading import read_with_draft
from islands.results.critical_path import Schedule

DAY_SHIFT = "(0||0(s|08:00|f|16:00)())"


def at(day, hour=8, minute=0):
    """A moment in March 2027."""
    return datetime.datetime(2027, 3, day, hour, minute)


def calendar(key, days="23456", shifts=DAY_SHIFT, exceptions=None, **columns):
    """Days count from Sunday as 1. `exceptions` has the shifts of days in March."""
    week = "".join(f"\x7f\x7f  (0||{day}()({shifts if day in days else ''}))" for day in "1234567")
    serials = {(at(day).date() - datetime.date(1899, 12, 30)).days: on for day, on in (exceptions or {}).items()}
    dates = "".join(f"(0||{n}(d|{serial})({on}))" for n, (serial, on) in enumerate(serials.items()))
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||VIEW(ShowTotal|Y)())(0||Exceptions()({dates}))))"
    return {"clndr_id": key, "clndr_name": f"calendar {key}", "day_hr_cnt": 99, "clndr_data": data} | columns


def project(key=1, data_date=None, **columns):
    row = {"proj_id": key, "proj_short_name": f"P{key}", "clndr_id": 1, "plan_start_date": at(1)}
    return row | {"last_recalc_date": data_date or at(1), "export_flag": "Y"} | columns


def activity(code, days=1, **columns):
    row = {"task_id": code, "proj_id": 1, "clndr_id": 1, "task_code": code, "task_name": f"Task {code}"}
    row |= {"task_type": "TT_Task", "target_drtn_hr_cnt": 8 * days, "remain_drtn_hr_cnt": 8 * days}
    return row | dict.fromkeys(("early_start_date", "early_end_date", "restart_date", "reend_date")) | columns


def started(code, start, days_left, **columns):
    return activity(code, 5, status_code="TK_Active", act_start_date=start, remain_drtn_hr_cnt=8 * days_left, **columns)


def finished(code, start, finish):
    return activity(code, status_code="TK_Complete", act_start_date=start, act_end_date=finish, remain_drtn_hr_cnt=0)


def link(earlier, later, kind="FS", days=0):
    return {"task_id": later, "pred_task_id": earlier, "pred_type": f"PR_{kind}", "lag_hr_cnt": 8 * days}


def resources(**limits):
    """The tables of these resources, each at 10 an hour."""
    rates = [
        {"rsrc_id": key, "max_qty_per_hr": n, "cost_per_qty": 10, "start_date": at(1)} for key, n in limits.items()
    ]
    rows = [{"rsrc_id": key, "rsrc_short_name": key, "rsrc_name": f"The {key}", "clndr_id": 1} for key in limits]
    return {"RSRC": rows, "RSRCRATE": rates}


def assignment(task, resource, units=1, days=1, **columns):
    row = {"task_id": task, "rsrc_id": resource, "remain_qty_per_hr": units, "remain_qty": 8 * days * units}
    return row | {"remain_cost": 80 * days * units, "restart_date": None, "reend_date": None} | columns


def xer(*activities, links=(), options=None, **tables):
    tables = {"PROJECT": [project()], "CALENDAR": [calendar(1), calendar(7, "1234567")]} | tables
    tables |= {"SCHEDOPTIONS": [{"schedoptions_id": 1, "proj_id": 1} | options]} if options else {}
    lines = ["ERMHDR\t20.12\t2027-03-01\tProject\tadmin\tadmin\tdb\tProject Management\tEUR"]
    for name, rows in (tables | {"TASK": activities, "TASKPRED": links}).items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *columns])] * bool(rows)
        lines += ["\t".join(["%R", *(_cell(row.get(column)) for column in columns)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""])


def _cell(value):
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime.datetime) else "" if value is None else str(value)


def xer_rows(text, table):
    lines = text.partition(f"%T\t{table}\r\n")[2].partition("%T\t")[0].split("\r\n")
    return [dict(zip(lines[0].split("\t"), line.split("\t"), strict=True)) for line in lines if line[:2] == "%R"]


def xml(tag, content, indent="\n"):
    """A list repeats its tag."""
    if isinstance(content, list):
        return "".join(xml(tag, part, indent) for part in content)
    if isinstance(content, dict):
        return f"{indent}<{tag}>{''.join(xml(*part, indent + '  ') for part in content.items())}{indent}</{tag}>"
    text = content.isoformat() if isinstance(content, datetime.datetime) else content
    return f"{indent}<{tag} />" if content is None else f"{indent}<{tag}>{text}</{tag}>"


def document(tag, namespace, content):
    body = xml(tag, content).replace(f"<{tag}>", f'<{tag} xmlns="{namespace}">', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>{body}\n'


def p6_xml(*activities, project=None, **top):
    hours = {"WorkTime": {"Start": "08:00:00", "Finish": "15:59:00"}}
    week = [{"DayOfWeek": day} | hours for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")]
    own = {"Name": "Site", "ObjectId": 1, "Type": "Global", "StandardWorkWeek": {"StandardWorkHours": week}}
    own["HolidayOrExceptions"] = {"HolidayOrException": {"Date": at(10, 0), "WorkTime": None}}
    head = {"DataDate": at(1), "Id": "P1", "Name": "Depot", "ObjectId": 1, "PlannedStartDate": at(1)}
    content = {"Calendar": own} | top | {"Project": head | {"Activity": list(activities)} | (project or {})}
    return document("APIBusinessObjects", "http://xmlns.oracle.com/Primavera/P6/V20.12/API/BusinessObjects", content)


def p6_activity(key, days=1, **fields):
    row = {"CalendarObjectId": 1, "Id": f"A{key}", "Name": f"Task {key}", "ObjectId": key, "Type": "Task Dependent"}
    row |= {"PlannedDuration": 8 * days, "RemainingDuration": 8 * days, "Status": "Not Started"}
    row |= {"ActualDuration": 0, "AtCompletionDuration": 8 * days}
    return dict(sorted((row | fields).items()))


def hours(count):
    return f"PT{count:g}H0M0S"


def ms_day(*times):
    shifts = [{"FromTime": first, "ToTime": last} for first, last in zip(times[::2], times[1::2], strict=True)]
    return {"DayWorking": int(bool(shifts))} | ({"WorkingTimes": {"WorkingTime": shifts}} if shifts else {})


def ms_calendar(key, days="23456", **fields):
    week = [{"DayType": day} | (ms_day("08:00:00", "16:00:00") if day in days else ms_day()) for day in "1234567"]
    return {"UID": key, "Name": f"calendar {key}", "IsBaseCalendar": 1, "WeekDays": {"WeekDay": week}} | fields


def ms_period(first, last):
    return {"TimePeriod": {"FromDate": f"{first}T00:00:00", "ToDate": f"{last}T23:59:00"}}


def ms_task(number, days=1, *links, level=1, **fields):
    """Its UID is not its ID."""
    row = {"UID": 100 + number, "ID": number, "Name": f"Task {number}", "OutlineLevel": level}
    return row | {"Duration": hours(8 * days), "DurationFormat": 7} | fields | {"PredecessorLink": list(links)}


def ms_link(earlier, kind="FS", lag=0, lag_format=7):
    code = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}[kind]
    return {"PredecessorUID": 100 + earlier, "Type": code, "LinkLag": lag, "LagFormat": lag_format}


def ms_assignment(task, resource, units=1, days=1, **fields):
    row = {"UID": 10 * task + abs(resource), "TaskUID": 100 + task, "ResourceUID": resource}
    return row | {"Units": units, "Work": hours(8 * days * units)} | fields


def msproject(*tasks, calendars=None, resources=(), assignments=(), **fields):
    content = {"Name": "Depot", "StartDate": at(1), "CalendarUID": 1} | fields
    content["Calendars"] = {"Calendar": calendars or [ms_calendar(1), ms_calendar(7, "1234567")]}
    content["Tasks"] = {"Task": [{"UID": 0, "ID": 0, "OutlineLevel": 0, "Summary": 1}, *tasks]}
    content |= {"Resources": {"Resource": list(resources)}, "Assignments": {"Assignment": list(assignments)}}
    return document("Project", "http://schemas.microsoft.com/project", content)


def save(folder, content):
    raw = content.encode() if isinstance(content, str) else content
    path = folder / ("site.xml" if b"?" in raw[:8] else "site.xer")
    path.write_bytes(raw)
    return path


class Rescheduled:
    """A file as its tool would schedule it, with our marked changes in place. An id gives the early dates."""

    def __init__(self, path, encoding=None):
        opened = Opened(load(path, encoding, []))
        comparison = Comparison(opened.schedule, opened.work)
        self.schedule = opened.schedule
        self.problem = opened.work.problem
        self.dates = {activity.id: dates for activity, dates in comparison.early.items()}
        self.differences = comparison.differences()

    def __getitem__(self, task):
        return self.dates[str(task)]


class Reading:
    """Indexed by a task's id, it gives the early start and finish."""

    def __init__(self, path, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            self.problem, self.draft = read_with_draft(path, **options)
        self.warnings = "\n".join(str(warning.message) for warning in caught)
        self.tasks = {task.id: task for task in self.problem.tasks}
        self.resources = {resource.id: resource for resource in self.problem.resources}
        self.dates = {row["id"]: (row["start_at"], row["finish_at"]) for row in Schedule(self.problem).tasks}

    def __getitem__(self, task):
        return self.dates[str(task)]

    @property
    def summary(self):
        return "\n".join(self.draft.summary(self.problem).values())
