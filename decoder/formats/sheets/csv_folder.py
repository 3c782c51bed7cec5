"""A folder of CSV files, one a sheet; or a single file with the tasks."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from decoder.errors import InputError
from decoder.formats.code_pages import likeliest_code_page
from decoder.formats.draft import Draft
from decoder.formats.sheets import layout
from decoder.formats.sheets.assembly import assemble
from decoder.formats.sheets.book import Sheets
from decoder.formats.sheets.headings import heading_of
from decoder.formats.sheets.numbers import number_text
from decoder.formats.sheets.sheet import Sheet
from decoder.formats.sheets.tabulate import Page
from decoder.formats.text import decode, read_bytes, unicode_form
from decoder.model import limits
from decoder.model.validation.faults import listed

_SEPARATORS = "\t;,|"
_ENCODING_SETTING = re.compile(rb'^[\s",;]*encoding[\s"]*[,;\t|][ \t"]*([\w-]+)', re.IGNORECASE | re.MULTILINE)


def table_files(folder: Path) -> dict[Path, str]:
    """Each file with its sheet's name. Spreadsheets export `Book - Tasks.csv`, so a shared prefix is dropped."""
    try:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~")))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}); check its permissions") from None
    files = [file for file in files if file.suffix.lower() in (".csv", ".tsv", ".txt")]
    if any(layout.layout_named(file.stem) for file in files):
        return {file: file.stem for file in files}
    parts = {file: re.split(r"[-_.](?=[^-_.]*$)", file.stem) for file in files}
    is_one_book = len({part[0] for part in parts.values() if layout.layout_named(part[-1])}) == 1
    return {file: part[-1] if is_one_book else file.stem for file, part in parts.items()}


def read_csv_folder(folder: Path, encoding: str | None = None) -> Draft:
    sheets = Sheets(str(folder))
    claimed = sheets.claim((str(file), name) for file, name in table_files(folder).items())
    contents = {place: read_bytes(Path(place)) for place in claimed}
    settings = b"".join(raw for place, raw in contents.items() if claimed[place] == layout.SETTINGS)
    stated = _ENCODING_SETTING.search(settings.replace(b"\0", b"").replace(b"\r", b"\n"))
    encoding = encoding or (stated[1].decode() if stated else None)
    # One guess for the whole folder, so that an id reads the same in every file.
    guessed = likeliest_code_page(b"\n".join(raw for raw in contents.values() if unicode_form(raw) is None))
    for place, raw in contents.items():
        try:
            text = decode(raw, place, [] if encoding else sheets.notes, encoding or guessed)
            if not text.strip():
                sheets.notes.append(f"{place}: is empty, without even a header; check that it was saved whole")
            sheets.found[claimed[place].name] = csv_sheet(place, text)
        except InputError as error:
            sheets.faults += error.faults
    return assemble(sheets)


def read_csv_file(file: Path, encoding: str | None = None) -> Draft:
    if layout.layout_named(file.stem) not in (None, layout.TASKS, layout.ACTIVITIES):
        raise InputError(f"{file}: holds only one table of a problem; give the folder that holds them all")
    sheets = Sheets(str(file))
    text = decode(read_bytes(file), str(file), [] if encoding else sheets.notes, encoding)
    sheets.found[layout.TASKS.name] = csv_sheet(str(file), text)
    with suppress(InputError):  # The file itself could be read.
        layouts = {other.name: layout.layout_named(name) for other, name in table_files(file.parent).items()}
        if layouts.get(file.name) and (others := [name for name, one in layouts.items() if one and name != file.name]):
            sheets.notes.append(f"{file}: was read alone; to read {listed(others)} too, give their folder")
    return assemble(sheets)


def csv_sheet(place: str, text: str) -> Sheet:
    if stated := re.match(r'"?sep=([^\w"\n])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:200_000], candidate))
    _require_few_cells(place, text.count(separator) + text.count("\n"))
    try:
        rows = _rows(place, text, separator)
    except InputError:
        # Spaces after a closing quote are harmless, but a strict reader, which finds unclosed quotes, refuses them.
        rows = _rows(place, re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text), separator)
    _require_few_cells(place, len(rows) * max(map(len, rows), default=0))
    return Sheet(place, rows, separator)


def _require_few_cells(place: str, cells: int) -> None:
    if cells > limits.CELLS:
        raise InputError(f"{place}: has over {limits.CELLS:,} cells, which is the limit; remove empty rows and columns")


def _rows(place: str, text: str, separator: str) -> list[list[object]]:
    rows: list[list[object]] = []
    # Spaces may show an outline, so they are skipped only where they would hide a quote.
    is_spaced = bool(re.search(rf'(?:^|{re.escape(separator)}) +"', text, re.MULTILINE))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=is_spaced, strict=True)
    try:
        for row in reader:
            rows.append([*row])
    except csv.Error as error:
        raise InputError(
            f"{place}, row {len(rows) + 1}: is not valid CSV ({error}); close the quote, and double any quote inside it"
        ) from None
    return rows


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many known headings, and then how many cells, the best of the top lines has."""
    lines = islice((line for line in text.split("\n") if line.strip(f" {_SEPARATORS}")), 50)
    rows = ([heading_of(cell.strip('" ')) for cell in line.split(separator)] for line in lines)
    return max(((sum(cell in layout.HEADINGS for cell in row), len(row)) for row in rows), default=(0, 0))


def csv_bytes(page: Page) -> bytes:
    """With a byte-order mark, without which Excel does not take the file for UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([number_text(c) if isinstance(c, float) else c for c in row] for row in page.rows)
    return text.getvalue().encode("utf-8-sig")
