"""Comparing jobs. A file for the client is written into the current folder."""

import shutil
from pathlib import Path
from typing import Any

from islands.report.comparison_page import comparison_page
from islands.results.changes import Change, changes_of_files
from islands.results.comparing import Case, Comparison
from islands.results.comparison_tables import comparison_workbook, effect_lines, notices
from islands.results.slip_words import cause_lines, caveats, headline
from islands.service.uploads import free_name
from islands.service.voice import plain
from islands.slip.causes import Slip

_WRITERS = {"html": comparison_page, "xlsx": comparison_workbook}


def do_compare(folders: list[str], labels: list[str], file_format: str | None, milestone: str | None) -> dict[str, Any]:
    comparison = Comparison(folders, labels)
    changes = comparison.changes(milestone)
    if file_format:
        target = Path(f"comparison.{file_format}")
        target.write_bytes(_WRITERS[file_format](changes, comparison))
        return {"file": target.name}
    return {
        "notices": notices(comparison),
        "jobs": [
            _case_data(comparison, case, change, Path(folder).name)
            for case, change, folder in zip(comparison.cases, [None, *changes], folders, strict=True)
        ],
    }


def do_slip(files: list[str], encoding: str | None, as_page: bool) -> dict[str, Any]:
    """Why the second file ends later than the first."""
    # Copies, so that nothing names a folder of the server's.
    copies = [str(shutil.copyfile(file, free_name(Path(), Path(file).name))) for file in files]
    changes = changes_of_files(copies, None, encoding)
    if as_page:
        Path("slip.html").write_bytes(comparison_page(changes, None))
        return {"file": "slip.html"}
    slip = changes[0].slip
    return {
        "answer": plain(headline(slip)),
        "touches": list(map(plain, cause_lines(slip) + caveats(slip))),
        "missed": [],
    }


def _case_data(comparison: Comparison, case: Case, change: Change | None, job_id: str) -> dict[str, Any]:
    """The first job has no `change`, as it is the measure."""
    data = {"id": job_id, "name": case.label, "front": [entry.model_dump() for entry in case.front]}
    if change is None:
        return data | {"slip": None, "differences": [], "effects": []}
    return data | {
        "slip": _slip_data(change.slip),
        "differences": [row._asdict() for row in change.differences],
        "effects": [" ".join(effect_lines(comparison, case, effect)) for effect in comparison.effects(case)],
    }


def _slip_data(slip: Slip) -> dict[str, Any]:
    causes = [
        {"task": share.task.id, "name": share.task.work.name, "cause": share.cause, "days": share.days}
        for share in slip.shares
    ]
    return {
        "headline": headline(slip),
        "before": slip.before,
        "after": slip.after,
        "days": slip.days,
        "causes": causes,
    }
