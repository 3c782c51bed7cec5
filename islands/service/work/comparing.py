"""Comparing jobs. A file for the client is written into the current folder."""

from pathlib import Path
from typing import Any

from islands.report.comparison_page import comparison_page
from islands.results.comparing import Case, Comparison
from islands.results.comparison_tables import OTHER_STATUS_DATES, comparison_workbook, effect_lines

_COMPARISON_WRITERS = {"html": comparison_page, "xlsx": comparison_workbook}


def do_compare(folders: list[str], labels: list[str], file_format: str | None) -> dict[str, Any]:
    comparison = Comparison(folders, labels)
    if file_format:
        target = Path(f"comparison.{file_format}")
        target.write_bytes(_COMPARISON_WRITERS[file_format](comparison))
        return {"file": target.name}
    return {
        "notices": [OTHER_STATUS_DATES] if comparison.has_other_status_dates else [],
        "jobs": [
            _case_data(comparison, case, Path(folder).name)
            for case, folder in zip(comparison.cases, folders, strict=True)
        ],
    }


def _case_data(comparison: Comparison, case: Case, job_id: str) -> dict[str, Any]:
    is_first = case is comparison.cases[0]
    effects = [] if is_first else comparison.effects(case)
    return {
        "id": job_id,
        "name": case.label,
        "front": [entry.model_dump() for entry in case.front],
        "differences": [row._asdict() for row in comparison.differences(case)],
        "effects": [" ".join(effect_lines(comparison, case, effect)) for effect in effects],
    }
