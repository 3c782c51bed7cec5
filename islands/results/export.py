"""One plan for the site, as a workbook or as CSV files: its schedule, dispatch list, costs, cash flow and crews."""

import csv
import datetime
import io
from pathlib import Path

from decoder.errors import InputError
from islands.results.crew_tables import crews_table
from islands.results.look_ahead import LookAhead
from islands.results.plan_tables import chain_table, dispatch_table, schedule_table, shortage_table
from islands.results.sites import portfolio_sheets
from islands.results.study import Study
from islands.results.tables import Cell, Column, cash_flow_table, cost_table
from islands.results.workbook import workbook_bytes
from islands.storage.csv_text import safe_cell


def plan_files(
    study: Study,
    plan_id: str,
    target: Path,
    all_moves: bool = False,
    ahead: LookAhead | None = None,
    changes: list[Column] | None = None,
) -> dict[Path, bytes]:
    """The extension of `target` chooses the format. `ahead` narrows the schedule and the dispatch list."""
    if target.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {target}: end the name in .xlsx or .csv; or, for P6 or MS Project, in .xer or .xml.")
    site = study.site
    schedule = schedule_table(study, ahead)
    dispatch = dispatch_table(study, all_moves, ahead)
    costs = cost_table(site, {f"Plan {plan_id}": study.plan})
    cash_flow = cash_flow_table(site, study.cash_flow)
    crews = crews_table(site, study.crews)
    if target.suffix.lower() == ".xlsx":
        sheets = {"Changes": changes} if changes else {}
        sheets |= {"Schedule": schedule, "Dispatch": dispatch, "Costs": costs, "Driving tasks": chain_table(study)}
        sheets |= {"Waiting": shortage_table(study)} if study.shortages else {}
        sheets["Cash flow"] = cash_flow
        sheets |= {"Crews": crews} if study.crews.crews else {}
        sheets |= portfolio_sheets(study, None) if site.site_of_project else {}
        return {target: workbook_bytes(sheets)}
    beside = {"dispatch": dispatch, "costs": costs, "cash-flow": cash_flow, "crews": crews}
    beside |= {"changes": changes} if changes else {}
    files = {target.with_stem(f"{target.stem}-{name}"): csv_bytes(columns) for name, columns in beside.items()}
    return {target: csv_bytes(schedule)} | files


def csv_bytes(columns: list[Column]) -> bytes:
    text = io.StringIO()
    rows = zip(*([column.heading, *column.cells] for column in columns), strict=True)
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a Windows code page


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return safe_cell(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "minutes")
    return "" if cell is None else str(cell).removesuffix(".0")


def save_files(files: dict[Path, bytes], overwrite: bool) -> None:
    try:
        if not overwrite and (taken := [path for path in files if path.exists()]):
            raise InputError(*(f"{path} exists. Choose another name, or add --overwrite." for path in taken))
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Choose another place for --out.") from None
