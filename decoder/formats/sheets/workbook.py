"""Opens an .xlsx, .ods or .xls workbook, whichever its content shows it to be."""

import io
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from decoder.errors import InputError
from decoder.formats.draft import Draft
from decoder.formats.sheets import ods, xls, xlsx
from decoder.formats.sheets.assembly import assemble, is_task_table
from decoder.formats.sheets.book import Sheets
from decoder.formats.sheets.columns import Layout
from decoder.formats.sheets.dates import EPOCH_1900, EPOCH_1904
from decoder.formats.sheets.layout import ACTIVITIES, READ_LAYOUTS, TASKS, layout_named
from decoder.formats.sheets.sheet import Sheet, column_letters
from decoder.formats.sheets.survey import DamageError, Survey, damage_from_library
from decoder.formats.text import read_bytes
from decoder.model import limits
from decoder.model.validation.faults import shown

_SAVE_AGAIN = "open it in a spreadsheet program and save it as .xlsx or .ods"


def read_workbook(path: Path) -> Draft:
    return assemble(open_workbook(path))


def open_workbook(path: Path, layouts: Sequence[Layout] = READ_LAYOUTS) -> Sheets:
    raw = read_bytes(path)
    try:
        book = xls.XlsBook(raw) if raw.startswith(xls.SIGNATURE) else _Archive(str(path), raw)
        return _sheets(str(path), book, layouts)
    except DamageError as error:
        # A password wraps any workbook in the container of .xls.
        if raw.startswith(xls.SIGNATURE):
            raise InputError(f"{path}: has a password, or is damaged ({error}); {_SAVE_AGAIN}, with none") from None
        reason = error if raw else "the file is empty"
        raise InputError(f"{path}: is damaged, or is not a workbook ({reason}); {_SAVE_AGAIN}") from None


class _Archive:
    """An .xlsx or .ods file. No sheet's values may be asked for before its survey has shown it to be small enough."""

    def __init__(self, source: str, raw: bytes) -> None:
        self.raw = raw
        self.values: CalamineWorkbook | None = None
        with damage_from_library():
            archive = zipfile.ZipFile(io.BytesIO(raw))
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{source}: unpacks to over {limits.UNPACKED_BYTES >> 20} MB, which is the limit; "
                "remove the sheets and pictures that the problem does not need"
            )
        members = {name.lower() for name in archive.namelist()}
        if (xlsx.WORKBOOK in members) == (ods.CONTENT in members):
            raise DamageError("it is an archive of another kind")
        if ods.CONTENT in members:
            surveys = ods.OdsScan(archive).surveys
            _require_few_cells(source, surveys)
            self.names, self.is_1904 = list(surveys), False
            self.survey: Callable[[str], Survey] = surveys.__getitem__
        else:
            index = xlsx.XlsxIndex(archive)
            self.names, self.is_1904, self.survey = list(index.relations), index.is_1904, index.survey

    def rows(self, name: str) -> Any:
        with damage_from_library():
            self.values = self.values or CalamineWorkbook.from_filelike(io.BytesIO(self.raw))
            sheet = self.values.get_sheet_by_name(name, load_merged_cells=False)  # The survey has those.
            return sheet.to_python(skip_empty_area=False)


def _sheets(source: str, book: _Archive | xls.XlsBook, layouts: Sequence[Layout]) -> Sheets:
    sheets = Sheets(source, epoch=EPOCH_1904 if book.is_1904 else EPOCH_1900)
    named = {name: layout_named(name, layouts) for name in book.names}
    seeks_tasks = TASKS in layouts and {TASKS, ACTIVITIES}.isdisjoint(named.values())
    surveys = {name: book.survey(name) for name, layout in named.items() if layout or seeks_tasks}
    _require_few_cells(source, surveys)
    places = {name: f"{source}, sheet {shown(name)}" for name in book.names}
    opened = {
        places[name]: Sheet(places[name], survey.apply(book.rows(name) if survey.height else []))
        for name, survey in surveys.items()
    }
    titles = {place: name for name, place in places.items()}
    # Where no sheet has the name, the only one that looks like the tasks is taken for them.
    likely = [
        place for place, sheet in opened.items() if seeks_tasks and not named[titles[place]] and is_task_table(sheet)
    ]
    if len(likely) == 1:
        titles[likely[0]] = TASKS.name
    sheets.found = {layout.name: opened[place] for place, layout in sheets.claim(titles.items(), layouts).items()}
    return sheets


def _require_few_cells(source: str, surveys: dict[str, Survey]) -> None:
    if sum(survey.cells for survey in surveys.values()) > limits.CELLS:
        name, survey = max(surveys.items(), key=lambda entry: entry[1].cells)
        raise InputError(
            f"{source}, sheet {shown(name)}: reaches to cell {column_letters(survey.width - 1)}{survey.height}, which "
            f"takes the workbook over the limit of {limits.CELLS:,} cells; clear what lies far from the table"
        )
