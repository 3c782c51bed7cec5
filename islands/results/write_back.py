"""One plan for the planner's own tool: in a copy of the file that was solved, or in a new one."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from decoder.errors import InputError
from decoder.formats.planners.exporting import new_file, patched
from decoder.formats.planners.source import KEPT, Source
from decoder.formats.planners.writing import Export
from decoder.garbage import collector_paused, garbage_collected
from decoder.messages import Message, at
from islands.analysis.written_links import work_to_write
from islands.events import warn
from islands.results.export import save_files
from islands.results.holds import holding_of
from islands.results.saved import SavedRun, path_in
from islands.results.study import Study
from islands.storage.documents import read_document

_ABOUT = f"{KEPT}.json"
_REMEDY = "Restore it, or solve the schedule again."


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
    """Into one file. Returns what to tell the planner."""
    work = work_to_write(study.network, saved.site.work)
    plan = study.plan
    kept = kept_source(saved)
    holding = holding_of(study, by_links)
    with _refused_as(target):
        if kept and kept.source.suffix == target.suffix.lower():
            export = patched(kept.source, work, plan.tasks, holding)
            origin = f"a copy of {kept.name} with this plan"
        else:
            export = new_file(target, work, plan.tasks, plan.steps, holding)
            origin = "a new XER file" if target.suffix.lower() == ".xer" else "a new MS Project XML file"
    save_files({target: export.content}, overwrite)
    notes = _told(target, origin, export)
    if saved.sites:
        notes.append(
            Message(
                "sites-in-one-file", "It has all the sites.", remedy="For each site's own file, give {--out} a folder."
            )
        )
    return notes


@collector_paused()
def write_back_each(saved: SavedRun, study: Study, folder: Path, overwrite: bool, by_links: bool) -> list[str]:
    """Each file that was solved, under its own name. If one is refused, none is written."""
    if not saved.sites:
        kept = kept_source(saved)
        assert kept, "a folder is offered only where there are files"
        return write_back(saved, study, folder / _own_name(kept.name, kept.source, []), overwrite, by_links)
    work = work_to_write(study.network, saved.site.work)
    holding = holding_of(study, by_links)
    names = [site.file for site in saved.sites.sites]
    contents = {}
    told = []
    for site in saved.sites.sites:
        source = _kept_file(saved, site.kept, site.encoding)
        target = folder / _own_name(site.file, source, names)
        with garbage_collected(), _refused_as(target):
            export = patched(source, work, study.plan.tasks, holding, site, saved.sites.peaks)
        contents[target] = export.content
        told.append((target, f"a copy of {site.file} with this plan", export))
    save_files(contents, overwrite)
    return [line for facts in told for line in _told(*facts)]


def _own_name(name: str, source: Source, others: Collection[str]) -> Path:
    """An .mpp file comes back as XML, which is all that can be written."""
    path = Path(*(part for part in PurePosixPath(name).parts[-2:] if part not in ("/", "..")))
    if path.suffix.lower() == source.suffix:
        return path
    renamed = path.with_suffix(source.suffix)
    return path.with_name(path.name + source.suffix) if renamed.as_posix() in others else renamed


@contextmanager
def _refused_as(target: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(at(f"{target} was not written", fault) for fault in error.faults)) from None


def _told(target: Path, origin: str, export: Export) -> list[str]:
    for line in export.warnings:
        warn("warning", f"{target}: {line}")
    return [f"Wrote {target}, {origin}. Import it, and schedule it without levelling.", *export.notes]


def kept_source(saved: SavedRun) -> Kept | None:
    if (data := read_document(saved.store, _ABOUT)) is None:
        return None
    try:
        about = _About.model_validate(data)
    except ValidationError:
        raise InputError(f"{path_in(saved.store.location, _ABOUT)}: the file is damaged. {_REMEDY}") from None
    return Kept(about.name, _kept_file(saved, KEPT + about.suffix, about.encoding))


def _kept_file(saved: SavedRun, name: str, encoding: str) -> Source:
    path = path_in(saved.store.location, name)
    if (raw := saved.store.read(name)) is None:
        raise InputError(f"{path}: the file is missing. {_REMEDY}")
    return Source(path, ".xer" if name.endswith(".xer") else ".xml", raw, encoding)
