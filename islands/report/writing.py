"""Writes a result folder's report.html and plans.xlsx, and its risk.json."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from decoder.formats.reading import collector_paused
from decoder.model.plan import Plan
from islands.report.packing import pack_plan
from islands.report.page import page_bytes
from islands.report.page_data import plan_figures
from islands.results.choice import roles
from islands.results.plan_tables import dispatch_table, schedule_table
from islands.results.saved import SavedRun, read_front
from islands.results.site import Site
from islands.results.study import Study
from islands.results.tables import Column, cash_flow_table, cost_table, date_column, front_table, risk_table, table
from islands.results.workbook import workbook_bytes
from islands.risk.records import RiskFile
from islands.storage.documents import as_json
from islands.storage.folder import REPORTS, RISK, ResultFolder

if TYPE_CHECKING:
    from islands.results.assessing import Assumptions


@collector_paused()
def write_report(folder: str, checked: Sequence[Plan] | None = None) -> None:
    """`folder` is a path or an fsspec URL. InputError if it is damaged, and then nothing is written.

    A run that has just saved its front passes those plans as `checked`, which spares reading and checking them again.
    """
    saved = SavedRun(folder)
    site = saved.site
    notable = roles(saved.shown, saved.suggested)
    at_hand = {} if checked is None else dict(zip(saved.front, checked, strict=True))
    figures = []
    packed = []
    headed = {}
    sheets: dict[str, list[Column]] = {}
    for entry in saved.front:
        plan = at_hand.get(entry) or saved.plan(entry)  # read one at a time, to save memory
        if entry not in saved.shown:
            continue
        study = Study(site, plan)
        figures.append(plan_figures(site, plan))
        packed.append(pack_plan(study))
        if entry in notable:  # A plan with several roles has one set of sheets, named for the first.
            role = notable[entry][0].capitalize()
            headed[f"Plan {entry.id}: {', '.join(notable[entry])}"] = plan
            sheets |= {f"{role} schedule": schedule_table(study), f"{role} dispatch": dispatch_table(study)}
            sheets |= {f"{role} cash flow": cash_flow_table(site, study.cash_flow)} if study.cash_flow.parts else {}
    summaries = {"Front": front_table(saved), "Costs": cost_table(site, headed)}
    summaries |= {"Risk": risk_table(site, saved.risk) + _record_columns(site, saved.risk)} if saved.risk else {}
    page, workbook = REPORTS
    saved.store.write(page, page_bytes(saved, figures, packed))
    saved.store.write(workbook, workbook_bytes(summaries | sheets))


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
