"""The files that a planner has sent, before a job is made of them. A draft never changes, so its address is enough."""

import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePath
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from islands.service import refusals
from islands.service.data import DataFolder
from islands.service.forms import NewJobForm
from islands.service.records import Job, JobSettings
from islands.service.uploads import Submission, Upload, link_or_copy, safe_name, save_upload

_RECORD = ".draft.json"
_ID = re.compile(r"[0-9a-f]{16}")
_SCHEDULES = (".xer", ".xml", ".mpp")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


class Draft(BaseModel):
    """It builds on the job `after`, if any: as its next month, or else with the same files.

    `changes` are that job's what-ifs. `overview` is what the reader says of the files.
    """

    format: Literal[1] = 1
    id: str
    problems: list[str] = []
    choices: str | None = None
    changes: list[str] = []
    encoding: str | None = None
    after: str | None = None
    is_next_month: bool = False
    overview: dict[str, Any] = {}

    @property
    def is_schedule(self) -> bool:
        return all(map(_is_schedule, self.problems))


class Sent(NamedTuple):
    """Files to put in a new draft. They `replace` the problems of the draft that it is made from, or are added."""

    uploads: list[Upload]
    replace: bool = False
    without: str | None = None
    encoding: str | None = None


def _is_schedule(name: str) -> bool:
    return PurePath(name).suffix.lower() in _SCHEDULES


def load_draft(data: DataFolder, draft_id: str) -> Draft:
    try:
        if _ID.fullmatch(draft_id):
            return Draft.model_validate_json((data.draft(draft_id) / _RECORD).read_bytes())
    except (OSError, ValidationError):
        pass
    raise refusals.not_found("These files are no longer here. They are kept for a week, so send them again.")


def keep_draft(data: DataFolder, draft: Draft, folder: Path) -> None:
    (folder / _RECORD).write_text(draft.model_dump_json(), encoding="utf-8")
    shutil.move(folder, data.draft(draft.id))


def draft_of_job(job: Job, is_next_month: bool) -> Draft:
    """Its files are those among the job's uploads. A workbook that the form wrote is written again from the form."""
    recipe = job.recipe
    return Draft(
        id=job.id,
        problems=[] if is_next_month else recipe.problems,
        choices=None if recipe.form else recipe.choices,
        changes=recipe.changes,
        encoding=recipe.encoding,
        after=job.id,
        is_next_month=is_next_month,
    )


def new_draft(folder: Path, sent: Sent, base: Draft | None, base_folder: Path | None) -> Draft:
    """Fills the folder. Beside a schedule, a workbook is taken for the choices. A file replaces one of its name."""
    draft = (base or Draft(id="")).model_copy(update={"id": secrets.token_hex(8)}, deep=True)
    if sent.encoding is not None:
        draft.encoding = sent.encoding or None
    names = [safe_name(upload.name) for upload in sent.uploads]
    has_schedule = any(map(_is_schedule, [*names, *draft.problems]))
    are_choices = [has_schedule and PurePath(name).suffix.lower() in _WORKBOOKS for name in names]
    new_problems = [name for name, is_choices in zip(names, are_choices, strict=True) if not is_choices]
    can_join = all(map(_is_schedule, [*new_problems, *draft.problems]))
    if new_problems and (sent.replace or not can_join):
        draft.problems = []
    draft.problems = [name for name in draft.problems if name not in (sent.without, *new_problems)]
    if any(are_choices) or draft.choices == sent.without or not all(map(_is_schedule, new_problems)):
        draft.choices = None
    for name in filter(None, (*draft.problems, draft.choices, *draft.changes)):
        assert base_folder
        link_or_copy(base_folder / name, folder / name)
    for upload, is_choices in zip(sent.uploads, are_choices, strict=True):
        if is_choices:
            draft.choices = save_upload(upload, folder)
        else:
            draft.problems.append(save_upload(upload, folder))
    if not draft.problems:
        raise refusals.bad_input("There is no schedule among these files. Choose a P6 or MS Project file.")
    return draft


@contextmanager
def submission_of(data: DataFolder, draft: Draft, form: NewJobForm, start_from: str | None) -> Iterator[Submission]:
    """With a workbook, the form gives only what the page still shows."""
    if form.question == "sites" and len(draft.problems) < 2:
        raise refusals.bad_input("There is only one site's file. Add the others above.")
    settings = JobSettings(
        name=form.name,
        time_limit=form.seconds,
        sooner=form.question == "sooner",
        limits=form.limits if draft.choices else None,
        encoding=draft.encoding,
        parent=draft.after,
        start_from=start_from,
        freeze=form.freeze if start_from else None,
    )
    with ExitStack() as files:

        def upload(name: str) -> Upload:
            return Upload(name, files.enter_context((data.draft(draft.id) / name).open("rb")))

        yield Submission(
            problems=list(map(upload, draft.problems)),
            choices=upload(draft.choices) if draft.choices else None,
            settings=settings,
            form=None if draft.choices else form.choices(),
            changes=list(map(upload, draft.changes)) if form.keep_changes else (),
            of_the_page=form.model_dump(include={"question", "target", "ease_deadlines"}),
        )
