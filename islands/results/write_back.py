"""One plan for the planner's own tool: in a copy of the file that was solved, or in a new one."""

from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from decoder.errors import InputError
from decoder.formats.planners.exporting import new_file, patched
from decoder.formats.planners.holding import CrewMove
from decoder.formats.planners.source import KEPT, Source
from decoder.formats.reading import collector_paused
from decoder.messages import at
from decoder.scheduling import time
from islands.analysis.network import turn_waits
from islands.analysis.written_links import work_to_write
from islands.events import warn
from islands.results.export import save_files
from islands.results.saved import SavedRun, path_in
from islands.results.study import Study
from islands.storage.documents import read_document

_ABOUT = f"{KEPT}.json"


class _About(BaseModel):
    name: str
    suffix: Literal[".xer", ".xml"]
    encoding: str


class Kept(NamedTuple):
    """The file that a run solved, with the name that it had."""

    name: str
    source: Source


@collector_paused()
def write_back(saved: SavedRun, study: Study, target: Path, overwrite: bool, by_links: bool) -> list[str]:
    """Returns what to tell the planner."""
    work = work_to_write(study.network, saved.site.work)
    plan = study.plan
    kept = kept_source(saved)
    moves = _crew_moves(study) if by_links else []
    try:
        if kept and kept.source.suffix == target.suffix.lower():
            export = patched(kept.source, work, plan.tasks, moves)
            origin = f"a copy of {kept.name} with this plan"
        else:
            export = new_file(target, work, plan.tasks, plan.steps, moves)
            origin = "a new XER file" if target.suffix.lower() == ".xer" else "a new MS Project XML file"
    except InputError as error:
        raise InputError(*(at(f"{target} was not written", fault) for fault in error.faults)) from None
    save_files({target: export.content}, overwrite)
    for line in export.warnings:
        warn("warning", f"{target}: {line}")
    return [f"Wrote {target}, {origin}. Import it, and schedule it without levelling.", *export.notes]


def _crew_moves(study: Study) -> list[CrewMove]:
    network = study.network
    work = network.work
    moves = []
    for task, wait in network.crew_waits + turn_waits(network.turns):
        ready = time.after(work.table, wait.calendar, network.edges[wait.earlier][1], wait.lag)
        # In an undated problem a day's end is the next one's start, and a link counts from the evening.
        moment = work.timeline.finish_at(study.site.days(ready)) if work.timeline.origin else None
        moves.append(CrewMove(work.tasks[wait.earlier].node.id, work.tasks[task].node.id, moment))
    return moves


def kept_source(saved: SavedRun) -> Kept | None:
    if (data := read_document(saved.store, _ABOUT)) is None:
        return None
    remedy = "Restore it, or solve the schedule again."
    try:
        about = _About.model_validate(data)
    except ValidationError:
        raise InputError(f"{path_in(saved.store.location, _ABOUT)}: the file is damaged. {remedy}") from None
    path = path_in(saved.store.location, name := KEPT + about.suffix)
    if (raw := saved.store.read(name)) is None:
        raise InputError(f"{path}: the file is missing. {remedy}")
    return Kept(about.name, Source(path, about.suffix, raw, about.encoding))
