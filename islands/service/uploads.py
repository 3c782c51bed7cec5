"""Gathering all that a job needs into one folder, so that it depends on no other job."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from types import MappingProxyType
from typing import Any, BinaryIO, NamedTuple

from islands.service.data import DataFolder
from islands.service.records import OUTRANKING, ChoicesForm, Job, JobSettings, Recipe, Search, StopLimits
from islands.storage.folder import is_result

_UNSAFE = re.compile(r"[^\w ()\[\],.+&'#@=-]")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\b", re.IGNORECASE)
_LONGEST_STEM = 120  # bytes
_LONGEST_SUFFIX = 12
_READING = (*OUTRANKING, "sooner", "milestone", "encoding")


class Upload(NamedTuple):
    name: str  # as the client gave it
    content: BinaryIO


class Submission(NamedTuple):
    problems: list[Upload]
    choices: Upload | None
    settings: JobSettings
    form: ChoicesForm | None = None
    changes: Sequence[Upload] = ()  # files of them
    of_the_page: Mapping[str, Any] = MappingProxyType({})  # further fields of the recipe


def digest_of(sent: Submission) -> str:
    """It is the same for a request that is sent again."""
    said = [own.model_dump_json() for own in (sent.settings, sent.form) if own]
    for upload in filter(None, (*sent.problems, sent.choices, *sent.changes)):
        said += [upload.name, hashlib.sha256(upload.content.read()).hexdigest()]
        upload.content.seek(0)
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()


def safe_name(given: str) -> str:
    """A file name that means no folder, device, URL or hidden file on any system, and that its owner still knows."""
    name = PurePath(_UNSAFE.sub("_", re.split(r"[/\\]", given)[-1]).strip(" .") or "file")
    stem = _cut(name.stem, _LONGEST_STEM)
    if _WINDOWS_DEVICE.match(stem):
        stem = f"_{stem}"
    return stem + _cut(name.suffix, _LONGEST_SUFFIX)


def safe_stem(job_name: str) -> str:
    """A job's name as part of a file's. With a dot in it, a folder could be taken for a file."""
    return safe_name(re.sub(r"[./\\]", " ", job_name))


def free_name(folder: Path, name: str) -> str:
    """The name, or the like of it where the folder has one so named."""
    taken = {path.name.casefold() for path in folder.iterdir()}
    path = PurePath(name)
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{path.stem}-{count}{path.suffix}"
    return name


def gather(data: DataFolder, folder: Path, sent: Submission, parent: Job | None, earlier: Job | None) -> Recipe:
    """Fills the folder. A what-if takes all of its parent's; a new file takes only the choices and the settings."""
    if sent.problems:
        first, *others = [save_upload(upload, folder) for upload in sent.problems]
        recipe = Recipe(problem=first, other_sites=others, changes=[save_upload(own, folder) for own in sent.changes])
    else:
        assert parent
        recipe = parent.recipe.model_copy(deep=True)
        for name in (*recipe.problems, *recipe.changes):
            link_or_copy(data.uploads(parent.id) / name, folder / name)
        if recipe.earlier and not earlier:
            _copy_results(data.uploads(parent.id) / recipe.earlier, folder / recipe.earlier)
    if parent:
        recipe = recipe.model_copy(update={key: getattr(parent.recipe, key) for key in (*_READING, "search")})

    if sent.choices or sent.form:
        recipe = recipe.model_copy(update=dict.fromkeys(OUTRANKING))
        recipe.choices = sent.choices and save_upload(sent.choices, folder)
        recipe.form = sent.form
    elif parent and parent.recipe.choices:
        recipe.choices = free_name(folder, parent.recipe.choices)
        recipe.form = parent.recipe.form
        link_or_copy(data.uploads(parent.id) / parent.recipe.choices, folder / recipe.choices)

    settings = sent.settings
    if earlier:
        recipe.earlier = free_name(folder, f"job {safe_stem(earlier.name)}")  # Results call it by this name.
        recipe.earlier_plan = (settings.start_from or "").partition("/")[2] or None
        _copy_results(data.results(earlier.id), folder / recipe.earlier)
    if settings.changes:
        recipe.changes.append(free_name(folder, "changes.json"))
        (folder / recipe.changes[-1]).write_text(json.dumps(settings.changes), encoding="utf-8")
    given = settings.model_dump(include={*_READING, "freeze"}, exclude_none=True)
    recipe.without = list(dict.fromkeys([*recipe.without, *(settings.without or ())]))
    return recipe.model_copy(
        update=given | dict(sent.of_the_page) | {"search": changed_search(recipe.search, settings)}
    )


def changed_search(search: Search, changes: StopLimits) -> Search:
    """New limits replace all the old ones, as in `islands resume`."""
    given = changes.model_dump(include=set(Search.model_fields), exclude_none=True)
    has_new_limits = not given.keys().isdisjoint(StopLimits.model_fields)
    dropped = dict.fromkeys(StopLimits.model_fields) if has_new_limits else {}
    return search.model_copy(update=dropped | given)


def _cut(text: str, length: int) -> str:
    return text.encode()[:length].decode(errors="ignore")


def save_upload(upload: Upload, folder: Path) -> str:
    name = free_name(folder, safe_name(upload.name))
    with (folder / name).open("xb") as file:
        shutil.copyfileobj(upload.content, file)
    return name


def _copy_results(source: Path, target: Path) -> None:
    (target / "plans").mkdir(parents=True)
    for path in source.rglob("*"):
        name = path.relative_to(source).as_posix()
        if is_result(name):
            link_or_copy(path, target / name)


def link_or_copy(source: Path, target: Path) -> None:
    """These files are only ever replaced whole, so a second link to one is as good as a copy."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
