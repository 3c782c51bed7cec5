"""Ids and labels in cells. Text in double quotes is taken exactly as it stands, with JSON's escapes."""

import json
import re

from decoder.formats.sheets.sheet import CellError, Unreadable, fold, tidy

QUOTED = r'"(?:[^"\\]|\\.)*+"'
TOTALS = frozenset(("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totaal", "totale", "suma"))
DASHES = ("-", "\u2013", "\u2014")

_WHOLE_WITH_ZEROS = re.compile(r"(-?\d+)[.,]00?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,10}[!?])|#{3,}|Err:\d+")
# A formula, a text marker, a workbook's own escape, or rich text.
_SPECIAL_IN_A_SPREADSHEET = re.compile(r"""^[=+\-@'"#{<]|_x[0-9a-fA-F]{4}_""")


def unquoted(cell: object) -> str | None:
    if not isinstance(cell, str) or '"' not in cell or not re.fullmatch(QUOTED, cell.strip()):
        return None
    try:
        return str(json.loads(cell.strip()))
    except ValueError:
        return None


def read_name(cell: object) -> str:
    if isinstance(cell, str):
        if (exact := unquoted(cell)) is not None:
            return exact
        text = tidy(cell)
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise CellError(f"holds the spreadsheet error {text}; mend the formula, or type the value")
        return whole[1] if (whole := _WHOLE_WITH_ZEROS.fullmatch(text)) else text
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return str(int(cell)) if float(cell).is_integer() else f"{cell:.15g}"
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    raise CellError(f"the spreadsheet has made this a date or time ({cell}); format the cell as text and type it again")


def quoted(name: str) -> str:
    text = json.dumps(name, ensure_ascii=not name.isprintable())
    return re.sub(r"_(?=x[0-9a-fA-F]{4}_)", r"\\u005f", text)


def name_cell(name: str) -> str:
    """The name as it is where that reads back the same, and otherwise in quotes."""
    is_plain = name.isprintable() and not _SPECIAL_IN_A_SPREADSHEET.search(name) and not name.startswith("Err:")
    return name if is_plain and read_name(name) == name and fold(name) not in {*TOTALS, *DASHES} else quoted(name)
