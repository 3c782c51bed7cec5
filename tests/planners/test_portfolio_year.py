"""A firm's year: each month all its files are solved together, written back and updated. Sites come and go."""

import datetime
from itertools import pairwise

import pytest

import decoder
from tests.faults.desk import Copy, Desk
from tests.planners import files
from tests.planners.monthly import P6, MsProject, enter_progress
from tests.workbooks import write_book

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]

START = datetime.datetime(2027, 3, 1, 8)
MONTH = datetime.timedelta(28)
TRADES = {"slab": 10, "walls": 14, "roof": 6}  # working days
JOINS_IN = 4  # the month in which the third site's file is first sent


def rows(houses):
    """Each task's number, name, trade and whether it follows the one before."""
    names = [(f"{trade} {house:02}", trade) for house in range(1, houses + 1) for trade in TRADES]
    return [(number, name, trade, trade != "slab") for number, (name, trade) in enumerate(names, start=1)]


def p6_estate(code, houses, start):
    tasks, links, shares = [], [], []
    for number, name, trade, follows in rows(houses):
        unstarted = {"status_code": "TK_NotStart", "act_start_date": None, "act_end_date": None}
        tasks.append(files.activity(number, TRADES[trade], task_name=name, **unstarted))
        links += [files.link(number - 1, number) | {"task_pred_id": number, "proj_id": 1, "pred_proj_id": 1}] * follows
        shares.append(files.assignment(number, trade, 1, TRADES[trade], taskrsrc_id=number, proj_id=1))
    head = files.project(data_date=start, proj_short_name=code, plan_start_date=start)
    return files.xer(*tasks, links=links, TASKRSRC=shares, PROJECT=[head], **files.resources(slab=1, walls=1, roof=1))


def ms_estate(houses):
    crews = {trade: number for number, trade in enumerate(TRADES, start=1)}
    tasks, shares = [], []
    for number, name, trade, follows in rows(houses):
        days = TRADES[trade]
        lengths = {"ActualDuration": files.hours(0), "RemainingDuration": files.hours(8 * days), "ConstraintType": 0}
        tasks.append(files.ms_task(number, days, *[files.ms_link(number - 1)] * follows, Name=name, **lengths))
        work = {"RemainingWork": files.hours(8 * days), "ActualWork": files.hours(0)}
        shares.append(files.ms_assignment(number, crews[trade], 1, days, **work))
    gangs = [{"UID": key, "Name": f"The {trade}", "Type": 1, "MaxUnits": 1} for trade, key in crews.items()]
    return files.msproject(*tasks, resources=gangs, assignments=shares, StatusDate=START)


def by_site(run, files_sent):
    """The tasks of the last plan, which shares the delay best, by their sites and their names."""
    known = {task.id: task for task in decoder.read(run.folder / "problem.json").tasks}
    sites = {}
    for task in run.plans[-1].tasks:
        sites.setdefault(known[task.id].location or files_sent[0].stem, {})[known[task.id].name] = task
    return sites


def assert_each_gang_has_time_to_travel(sites, now):
    for trade in TRADES:
        own = ((task, site) for site, tasks in sites.items() for name, task in tasks.items() if name.startswith(trade))
        route = sorted((task.start_at, task.finish_at, site) for task, site in own if task.finish_at > now)
        for (_, finish, origin), (start, _, site) in pairwise(route):
            assert start - finish > datetime.timedelta(0 if site == origin else 1), (trade, start)


@pytest.mark.parametrize("hold", ["links", "constraints"])
def test_twelve_months_in_which_one_site_ends_and_another_begins(tmp_path, command, hold):
    desk = Desk(tmp_path, command)
    choices = write_book(
        tmp_path / "choices.xlsx",
        Travel=[["from", "to", "days", "cost"], ["*", "*", 1, 100]],
        Projects=[["id", "weight"], ["MILL", 50]],
    )
    texts = {"mill.xer": p6_estate("MILL", 3, START), "park.xml": ms_estate(10)}
    starts = {"mill": {}, "park": {}, "quay": {}}
    earlier = []
    before = {}
    months_of = {site: [] for site in starts}
    for month in range(13):
        now = START + month * MONTH
        if month == JOINS_IN:
            texts["quay.xer"] = p6_estate("QUAY", 8, now)
        sent = tmp_path / f"sent-{month}"
        sent.mkdir()
        for name, text in texts.items():
            (sent / name).write_bytes(text.encode())
        run = desk.solve(*sorted(sent.iterdir()), "--with", choices, "--limits", "stated", "--no-report", *earlier)
        sites = by_site(run, list(sent.iterdir()))
        assert_each_gang_has_time_to_travel(sites, now)
        for site, tasks in sites.items():
            months_of[site].append(month)
            promised = {name: task.start_at for name, task in before.get(site, {}).items()}
            frozen = {name: start for name, start in promised.items() if now <= start < now + datetime.timedelta(10)}
            assert {name: tasks[name].start_at for name in frozen} == frozen

        back = tmp_path / f"back-{month}"
        plan_id = run.front["plans"][-1]["id"]
        desk.say("pick", run.folder, "--id", plan_id, "--out", back, "--hold", hold)
        earlier = ["--from", run.folder / f"plans/{plan_id}.json", "--freeze", 10]
        before = sites
        texts = {}
        for path in back.iterdir():
            copy, planned = Copy(path), sites[path.stem]
            unstarted = [own for own in copy.schedule.activities if not own.actual_start]
            assert [copy.scheduled[own.id][0] for own in unstarted] == [planned[own.name].start_at for own in unstarted]
            if any(task.finish_at > now for task in planned.values()):  # It is sent once more when it is finished.
                edited = (P6 if path.suffix == ".xer" else MsProject)(copy.text)
                enter_progress(edited, planned, starts[path.stem], now + MONTH)
                texts[path.name] = edited.text()

    assert months_of["mill"][-1] < 8
    assert months_of["quay"] == list(range(JOINS_IN, 13))
