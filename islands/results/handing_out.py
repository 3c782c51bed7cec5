"""A chosen plan as the files that were asked for."""

import os
from dataclasses import dataclass
from pathlib import Path

from decoder.errors import InputError
from decoder.formats.writing import PLANNERS_SUFFIXES
from decoder.messages import Message
from islands.results.export import plan_files, save_files
from islands.results.look_ahead import LookAhead
from islands.results.records import Entry
from islands.results.saved import SavedRun
from islands.results.study import Study


@dataclass(frozen=True, kw_only=True)
class Output:
    """What `pick` is to write, and how much of the plan."""

    out: str | None = None
    overwrite: bool = False
    all_moves: bool = False
    hold: str | None = None
    look_ahead: float | None = None
    resource: str | None = None


def hand_out(saved: SavedRun, study: Study, entry: Entry, output: Output, ahead: LookAhead | None) -> list[str]:
    """Returns what to tell the planner."""
    target = None if output.out is None else Path(output.out)
    is_folder = bool(target and saved.is_imported and _is_folder(str(output.out)))
    if target and (is_folder or target.suffix.lower() in PLANNERS_SUFFIXES):
        from islands.results.write_back import write_back, write_back_each

        if ahead:
            says = "{--look-ahead} and {--resource} give a part of a plan."
            raise InputError(Message("part-of-a-plan", says, remedy="Write that as .xlsx or .csv."))
        write = write_back_each if is_folder else write_back
        return write(saved, study, target, output.overwrite, by_links=output.hold == "links")
    if output.hold:
        says = "{--hold} says how P6 or MS Project is to hold the plan."
        raise InputError(Message("nothing-to-hold", says, remedy="Add {--out} with an .xer or .xml file."))
    if not target:
        return []
    changes = None
    if saved.lists_changes:
        changes = saved.change_lists.table(study.network, for_people=target.suffix.lower() != ".csv")
    files = plan_files(study, entry.id, target, output.all_moves, ahead, changes)
    save_files(files, output.overwrite)
    return [f"Wrote {path}" for path in files]


def _is_folder(out: str) -> bool:
    """Any name with no ending is one. So is a name such as 2027.06."""
    return out.endswith(("/", os.sep)) or Path(out).is_dir() or not Path(out).suffix[1:2].isalpha()
