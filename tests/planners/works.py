"""Synthetic jobs as lists of named work, and the three kinds of file that hold them."""

from typing import NamedTuple

import xlsxwriter

from tests.planners import files

FLOOR_STEPS = [("Formwork", 6), ("Pour slab", 1), ("Cure slab", 4), ("Blockwork", 5), ("Plaster", 20), ("Painting", 6)]


class Work(NamedTuple):
    name: str
    days: float = 5
    after: tuple[str, ...] = ()
    crew: str = ""


def floors(steps=FLOOR_STEPS, count=3, place="floor {}", chained_from=3):
    """Each place's steps follow one another. From `chained_from` on, a step also follows itself in the place before."""
    works = []
    for number in range(1, count + 1):
        here, before = place.format(number), place.format(number - 1)
        for position, (trade, days) in enumerate(steps):
            after = [f"{steps[position - 1][0]} {here}"] if position else []
            if number > 1 and position >= chained_from:
                after.append(f"{trade} {before}")
            elif number > 1 and not position:
                after.append(f"{steps[chained_from - 1][0]} {before}")
            works.append(Work(f"{trade} {here}", days, tuple(after), "" if trade.startswith("Cure") else trade))
    return works


def tower():
    """Its plaster, chained from floor to floor, drives the finish."""
    first, *others = floors()
    approval = Work("Approve drawings", 10)
    return [approval, first._replace(after=(approval.name,)), *others, Work("Inspection", 5, (others[-1].name,))]


def _numbered(works):
    numbers = {work.name: number for number, work in enumerate(works, start=1)}
    links = [(numbers[earlier], numbers[work.name]) for work in works for earlier in work.after]
    crews = {crew: number for number, crew in enumerate(dict.fromkeys(filter(None, (w.crew for w in works))), start=1)}
    return list(enumerate(works, start=1)), links, crews


def as_xer(works):
    rows, links, crews = _numbered(works)
    keys = {"proj_id": 1, "pred_proj_id": 1}
    not_begun = {"status_code": "TK_NotStart", "act_start_date": None, "act_end_date": None}
    tables = files.resources(**dict.fromkeys(map(str, crews.values()), 1))
    for row, name in zip(tables["RSRC"], crews, strict=True):
        row |= {"rsrc_short_name": name, "rsrc_name": f"{name} gang", "rsrc_type": "RT_Labor"}
    return files.xer(
        *(files.activity(n, work.days, task_name=work.name, **not_begun) for n, work in rows),
        links=[files.link(*pair) | keys | {"task_pred_id": n} for n, pair in enumerate(links, start=1)],
        TASKRSRC=[files.assignment(n, crews[w.crew], 1, w.days, taskrsrc_id=n, proj_id=1) for n, w in rows if w.crew],
        PROJWBS=[{"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "Site"}],
        **tables,
    )


def as_p6_xml(works):
    """With no resources."""
    rows, links, _ = _numbered(works)
    relationships = [
        {"Lag": 0, "ObjectId": n, "PredecessorActivityObjectId": earlier, "SuccessorActivityObjectId": later}
        | {"Type": "Finish to Start"}
        for n, (earlier, later) in enumerate(links, start=1)
    ]
    activities = (files.p6_activity(n, work.days, Name=work.name, Id=str(n)) for n, work in rows)
    return files.p6_xml(*activities, project={"Relationship": relationships})


def as_msproject(works):
    rows, links, crews = _numbered(works)
    tasks = (
        files.ms_task(
            n,
            work.days,
            *(files.ms_link(earlier) for earlier, later in links if later == n),
            Name=work.name,
            ActualDuration=files.hours(0),
            RemainingDuration=files.hours(8 * work.days),
            ConstraintType=0,
        )
        for n, work in rows
    )
    resources = [{"UID": n, "ID": n, "Name": name, "Type": 1, "MaxUnits": 1} for name, n in crews.items()]
    shares = [
        files.ms_assignment(
            n, crews[work.crew], 1, work.days, RemainingWork=files.hours(8 * work.days), ActualWork=files.hours(0)
        )
        for n, work in rows
        if work.crew
    ]
    return files.msproject(*tasks, resources=resources, assignments=shares)


WRITERS = {"xer": as_xer, "p6 xml": as_p6_xml, "msproject": as_msproject}


def sooner_sheet(folder, *rows, settings=()):
    """A workbook of choices. Each row is a dict, by the headings of the sheet Sooner."""
    headings = list(dict.fromkeys(["kind", *(heading for row in rows for heading in row)]))
    sheets = {"Sooner": [headings, *([row.get(heading, "") for heading in headings] for row in rows)]}
    with xlsxwriter.Workbook(folder / "choices.xlsx") as workbook:
        for name, cells in (sheets | {"Settings": [("setting", "value"), *settings]}).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    return folder / "choices.xlsx"
