"""One plan for the site: its schedule, dispatch list and costs, as a workbook or as three CSV files."""

import csv
import datetime
import io
from pathlib import Path

from decoder.errors import InputError
from decoder.model.plan import Plan
from islands.results.plan_tables import chain_table, dispatch_table, schedule_table, shortage_table
from islands.results.site import Site
from islands.results.study import Study
from islands.results.tables import Cell, Column, cost_table
from islands.results.workbook import workbook_bytes
from islands.storage.csv_text import safe_cell


def export_plan(
    site: Site, plan_id: str, plan: Plan, target: Path, overwrite: bool, all_moves: bool = False
) -> list[Path]:
    """Returns the files written. The extension of `target` chooses the format."""
    if target.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {target}: end the name in .xlsx or .csv; or, for P6 or MS Project, in .xer or .xml.")
    study = Study(site, plan)
    schedule, dispatch = schedule_table(study), dispatch_table(study, all_moves)
    costs = cost_table(site, {f"Plan {plan_id}": plan})
    if target.suffix.lower() == ".xlsx":
        sheets = {"Schedule": schedule, "Dispatch": dispatch, "Costs": costs, "Driving tasks": chain_table(study)}
        sheets |= {"Waiting": shortage_table(study)} if study.shortages else {}
        files = {target: workbook_bytes(sheets)}
    else:
        files = {
            target: csv_bytes(schedule),
            target.with_stem(f"{target.stem}-dispatch"): csv_bytes(dispatch),
            target.with_stem(f"{target.stem}-costs"): csv_bytes(costs),
        }
    save_files(files, overwrite)
    return list(files)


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
