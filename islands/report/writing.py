"""Writes a result folder's report.html and plans.xlsx, and its risk.json."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from decoder.garbage import collector_paused
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from islands.all_cores import on_all_cores
from islands.report.crew_data import Data, sites_data
from islands.report.packing import pack_plan
from islands.report.page import block_of_plan, by_priority, page_bytes
from islands.report.page_data import plan_figures
from islands.results.choice import roles
from islands.results.crew_tables import crews_table
from islands.results.plan_tables import dispatch_table, schedule_table
from islands.results.records import Entry
from islands.results.saved import SavedRun, read_front
from islands.results.site import Site
from islands.results.sites import portfolio_sheets
from islands.results.study import Study
from islands.results.tables import Column, cash_flow_table, cost_table, date_column, front_table, risk_table, table
from islands.results.workbook import workbook_bytes
from islands.risk.records import RiskFile
from islands.storage.documents import as_json
from islands.storage.folder import REPORTS, RISK, ResultFolder

if TYPE_CHECKING:
    from islands.results.assessing import Assumptions

_MOST_TASKS_DETAILED = 100_000  # in all the schedules on the page that a search writes: some seconds' work
_FEWEST_DETAILED = 20


@collector_paused()
def write_report(folder: str, checked: Sequence[Plan] | None = None, problem: Problem | None = None) -> None:
    """`folder` is a path or an fsspec URL. InputError if it is damaged, and then nothing is written.

    A run that has just saved its front passes those plans as `checked`, and its `problem`, to spare reading them again.
    Somebody then waits, so the page of a large front holds the schedules of only some of its plans.
    """
    saved = SavedRun(folder, checked, problem)
    tasks = len(saved.site.nodes)
    detailed = by_priority(saved)
    if checked is not None:
        detailed = detailed[: max(_FEWEST_DETAILED, _MOST_TASKS_DETAILED // tasks)]
    jobs: list[Callable[[], Any]] = [partial(_workbook, saved)]  # The longest goes first.
    jobs += [partial(_page_part, saved, entry, position in detailed) for position, entry in enumerate(saved.shown)]
    if checked is None:
        for entry in saved.front:
            if entry not in saved.shown:
                saved.plan(entry)  # so that a damaged one is noticed
    if saved.buys_changes:
        _ = saved.change_lists.trimmer  # Made now, all the helpers share it.
    # Reading a plan may add a notice to the page, which another process could not do.
    sheets, *parts = map(operator.call, jobs) if checked is None else on_all_cores(operator.call, jobs, tasks)
    figures = [own for own, _ in parts]
    packed = {position: own for position, (_, own) in enumerate(parts) if own}
    page, workbook = REPORTS
    saved.store.write(page, page_bytes(saved, figures, packed))
    saved.store.write(workbook, sheets)


def page_with_plan(saved: SavedRun, entry: Entry) -> bytes:
    """The folder's page, with this plan's schedule also if that had been left out. It must be one that is shown."""
    page = saved.store.read(REPORTS[0]) or b""
    position = saved.shown.index(entry)
    if block_of_plan(position) in page:
        return page
    _, packed = _page_part(saved, entry, is_detailed=True)
    return page.replace(b"</main>", b"</main>" + block_of_plan(position, packed or ""), 1)


def _page_part(saved: SavedRun, entry: Entry, is_detailed: bool) -> tuple[Data, str | None]:
    """A plan's figures, and perhaps its packed tasks and moves."""
    plan = saved.plan(entry)
    figures = plan_figures(saved.site, plan)
    if not is_detailed:
        return figures, None
    study = Study(saved.site, plan)
    changes = saved.change_lists.of(study.network) if saved.buys_changes else None
    return figures, pack_plan(study, changes, sites_data(study, saved.alone, entry.id) if saved.sites else None)


def _workbook(saved: SavedRun) -> bytes:
    """The front, and the sheets of its notable plans. One with several roles has one set, named for the first."""
    site = saved.site
    notable = roles(saved.shown, saved.suggested)
    headed = {}
    sheets: dict[str, list[Column]] = {}
    for entry in filter(notable.__contains__, saved.shown):
        study = Study(site, saved.plan(entry))
        role = notable[entry][0].capitalize()
        headed[f"Plan {entry.id}: {', '.join(notable[entry])}"] = study.plan
        if saved.buys_changes:
            sheets[f"{role} changes"] = saved.change_lists.table(study.network, for_people=True)
        sheets[f"{role} schedule"] = schedule_table(study)
        sheets[f"{role} dispatch"] = dispatch_table(study)
        if study.cash_flow.parts:
            sheets[f"{role} cash flow"] = cash_flow_table(site, study.cash_flow)
        if study.crews.crews and saved.is_imported:
            sheets[f"{role} crews"] = crews_table(site, study.crews)
    summaries = {"Front": front_table(saved), "Costs": cost_table(site, headed)}
    if saved.sites:
        summaries |= portfolio_sheets(saved.suggested_study, saved.alone)
    if saved.risk:
        summaries["Risk"] = risk_table(site, saved.risk) + _record_columns(site, saved.risk)
    return workbook_bytes(summaries | sheets)


def _record_columns(site: Site, risk: RiskFile) -> list[Column]:
    """The record's P80, for the plans whose own figures give a much earlier one."""
    days = [plan.warning.duration.p80 if plan.warning else None for plan in risk.plans]
    return table(
        Column(f"P80 duration by the record ({site.day_kind})", "number", days),
        date_column(site, "P80 finish by the record", [None if day is None else site.finish(day) for day in days]),
        always=0,
    )


def write_risk(folder: str, assumed: "Assumptions", report: bool) -> tuple[SavedRun, RiskFile]:
    """Assesses the folder's plans, and writes risk.json; with `report`, the report too, which then shows the risk."""
    from islands.results.assessing import assess  # Late, as a search's report needs no replays.

    read_front(folder)  # first, as taking the lock would create a folder whose name is mistyped
    with ResultFolder(folder).locked() as files:
        saved = SavedRun(folder)
        found = saved.risk = assess(saved, assumed)
        files.write(RISK, as_json(found.model_dump()))
        if report:
            write_report(folder)
    return saved, found
