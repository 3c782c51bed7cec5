"""A synthetic estate of houses as its planner keeps it: the first file, and each month's edits to our copy.

The edits are made on the text, with none of the product's writers.
"""

import datetime
import re
import xml.etree.ElementTree as ET

from tests.planners import files
from tests.planners.files import at

HOUSES = 12
TRADES = {"slab": 21, "walls": 28, "roof": 16}  # working days
NAMES = [f"{trade} {house}" for house in range(1, HOUSES + 1) for trade in TRADES]
ACCESS = datetime.datetime(2027, 10, 4, 8)  # the planner's own constraint, on the last house's slab
_CREWS = {trade: number for number, trade in enumerate(TRADES, start=1)}
_GATED = f"slab {HOUSES}"
_NAMESPACE = "http://schemas.microsoft.com/project"


def _rows():
    for number, name in enumerate(NAMES, start=1):
        trade = name.split()[0]
        yield number, name, trade, TRADES[trade]


def working_days(start, finish):
    days = (start.date() + datetime.timedelta(n) for n in range((finish.date() - start.date()).days))
    return sum(day.weekday() < 5 for day in days)


def enter_progress(edited, planned, starts, now):
    """All has gone to plan. `starts` keeps the actual starts."""
    edited.set_status_date(now)
    for name, task in planned.items():
        if task.start_at < now:
            start = starts.setdefault(name, task.start_at)
            days_left = working_days(now, task.finish_at) + 1 if task.finish_at > now else 0
            edited.report(name, start, task.finish_at, days_left, now)


class P6:
    suffix = ".xer"

    @staticmethod
    def first_file():
        tasks, links, shares = [], [], []
        for number, name, trade, days in _rows():
            gate = {"cstr_type": "CS_MSOA", "cstr_date": ACCESS} if name == _GATED else {}
            columns = {"task_name": name, "status_code": "TK_NotStart", "act_start_date": None, "act_end_date": None}
            tasks.append(files.activity(number, days, **columns | gate))
            links += (
                [files.link(number - 1, number) | {"task_pred_id": number, "proj_id": 1, "pred_proj_id": 1}]
                if trade != "slab"
                else []
            )
            shares.append(files.assignment(number, _CREWS[trade], 1, days, taskrsrc_id=number, proj_id=1))
        crews = files.resources(**dict.fromkeys(map(str, _CREWS.values()), 1))
        return files.xer(*tasks, links=links, TASKRSRC=shares, **crews)

    def __init__(self, text):
        self._head = text.splitlines()[0]
        self._tables = {name: files.xer_rows(text, name) for name in re.findall(r"%T\t(\w+)", text)}

    def _task(self, name):
        return next(row for row in self._tables["TASK"] if row["task_name"].startswith(name))

    def set_status_date(self, moment):
        self._tables["PROJECT"][0]["last_recalc_date"] = f"{moment:%Y-%m-%d %H:%M}"

    def report(self, name, start, finish, days_left, now):
        row = self._task(name)
        row |= {"act_start_date": f"{start:%Y-%m-%d %H:%M}", "remain_drtn_hr_cnt": str(8 * days_left)}
        row |= {"status_code": "TK_Active" if days_left else "TK_Complete"}
        row |= {"act_end_date": "" if days_left else f"{finish:%Y-%m-%d %H:%M}"}
        for share in self._tables["TASKRSRC"]:
            if share["task_id"] == row["task_id"]:
                share |= {"remain_qty": str(8 * days_left), "remain_cost": str(80 * days_left)}
                share |= {"restart_date": "", "reend_date": ""}

    def rename(self, name):
        row = self._task(name)
        row |= {"task_name": f"{row['task_name']}, revised", "task_code": f"R{row['task_code']}"}

    def insert_row(self, key, name, now):
        new = files.activity(key, 1, task_name=name, status_code="TK_NotStart")
        self._tables["TASK"].insert(
            0, dict.fromkeys(self._tables["TASK"][0], "") | {k: str(v or "") for k, v in new.items()}
        )

    def text(self):
        lines = [self._head]
        for name, rows in self._tables.items():
            lines += (
                [f"%T\t{name}", "\t".join(rows[0]), *("\t".join(["%R", *list(row.values())[1:]]) for row in rows)]
                if rows
                else []
            )
        return "\r\n".join([*lines, "%E", ""])


class MsProject:
    suffix = ".xml"

    @staticmethod
    def first_file():
        tasks, shares = [], []
        for number, name, trade, days in _rows():
            gate = {"ConstraintType": 4, "ConstraintDate": ACCESS} if name == _GATED else {"ConstraintType": 0}
            links = [files.ms_link(number - 1)] if trade != "slab" else []
            lengths = {"ActualDuration": files.hours(0), "RemainingDuration": files.hours(8 * days)}
            tasks.append(files.ms_task(number, days, *links, Name=name, **lengths | gate))
            work = {"RemainingWork": files.hours(8 * days), "ActualWork": files.hours(0), "Cost": 8000 * days}
            shares.append(files.ms_assignment(number, _CREWS[trade], 1, days, **work))
        resources = [{"UID": key, "Name": trade, "Type": 1, "MaxUnits": 1} for trade, key in _CREWS.items()]
        return files.msproject(*tasks, resources=resources, assignments=shares, StatusDate=at(1))

    def __init__(self, text):
        self._root = ET.fromstring(text.replace(f' xmlns="{_NAMESPACE}"', "").encode())

    def _task(self, name):
        return next(task for task in self._root.iter("Task") if task.findtext("Name", "").startswith(name))

    @staticmethod
    def _set(element, **fields):
        for tag, value in fields.items():
            child = element.find(tag)
            child = ET.SubElement(element, tag) if child is None else child
            child.text = value.isoformat() if isinstance(value, datetime.datetime) else str(value)

    def set_status_date(self, moment):
        self._set(self._root, StatusDate=moment)

    def report(self, name, start, finish, days_left, now):
        task = self._task(name)
        done = working_days(start, now) if days_left else working_days(start, finish) + 1
        self._set(task, ActualStart=start, Start=start, Finish=finish, Duration=files.hours(8 * (done + days_left)))
        self._set(task, ActualDuration=files.hours(8 * done), RemainingDuration=files.hours(8 * days_left))
        self._set(task, PercentComplete=100 * done // (done + days_left))
        self._set(task, **{"Stop": now, "Resume": now} if days_left else {"ActualFinish": finish})
        for share in self._root.iter("Assignment"):
            if share.findtext("TaskUID") == task.findtext("UID"):
                self._set(share, Work=task.findtext("Duration"), ActualWork=task.findtext("ActualDuration"))
                self._set(share, RemainingWork=task.findtext("RemainingDuration"), ActualStart=start, Finish=finish)

    def rename(self, name):
        self._task(name).find("Name").text += ", revised"

    def insert_row(self, key, name, now):
        """At the top, so that every row gets another number."""
        for task in list(self._root.iter("Task"))[1:]:
            self._set(task, ID=int(task.findtext("ID")) + 1)
        lengths = {"ActualDuration": files.hours(0), "RemainingDuration": files.hours(8)}
        dates = {"Start": now, "Finish": now.replace(hour=16)}
        new = files.ms_task(1, UID=key, Name=name, **lengths | dates, ConstraintType=4, ConstraintDate=now)
        self._root.find("Tasks").insert(1, ET.fromstring(files.xml("Task", new).strip()))

    def text(self):
        body = ET.tostring(self._root, "unicode").replace("<Project>", f'<Project xmlns="{_NAMESPACE}">', 1)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
