"""A crew's coming work and moves, on the terminal."""

import math

from islands.console.tables import table
from islands.console.text import out, say
from islands.results import wording
from islands.results.look_ahead import LookAhead
from islands.results.plan_tables import dispatch_list, planned_tasks
from islands.results.site import Site, name_of
from islands.results.study import Study


def show_look_ahead(study: Study, ahead: LookAhead, all_moves: bool) -> None:
    site = study.site
    whose = f" of {name_of(site.resources[ahead.resource])}" if ahead.resource else ""
    when = f", up to {wording.finish(site, ahead.until)}" if ahead.until < math.inf else ""
    work = []
    for task in planned_tasks(study, ahead):
        node = site.node(task.id)
        units = wording.figure(site.mode(task.id, task.mode).demand[ahead.resource]) if ahead.resource else ""
        dates = wording.start(site, task.start), wording.finish(site, task.finish)
        work.append([wording.task(node), node.location or "", *dates, units])
    _show(f"Work{whose}{when}", ["Task", "At", "Starts", "Ends", "Units"], work)
    moves = [
        [
            wording.start(site, site.days(leg.leaves)),
            f"{wording.figure(leg.units)} {name_of(site.resources[leg.resource])}",
            _place(site, leg.source, leg.origin),
            _place(site, leg.to, leg.destination),
            wording.start(site, site.days(leg.arrives)) if leg.travel else "",
            leg.note or "",
        ]
        for leg in dispatch_list(study, all_moves, ahead)
    ]
    _show(f"Moves{whose}{when}", ["Leaves", "What", "From", "To", "Arrives", "Note"], moves)


def _place(site: Site, task: str | None, location: str | None) -> str:
    name = (site.node(task).work.name or task) if task and task in site.positions else task
    return " at ".join(filter(None, (name, location)))


def _show(title: str, headings: list[str], rows: list[list[str]]) -> None:
    say("", f"{title}:" if rows else f"{title}: none.")
    if rows:
        out().print(table(headings, rows, ["Task", "At", "What", "From", "To", "Note"]), soft_wrap=False)
