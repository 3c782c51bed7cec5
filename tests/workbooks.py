"""Workbooks as a planner fills them in, and as another library than the product's own reads them."""

import io

import xlsxwriter
from python_calamine import CalamineWorkbook


def grids(source):
    """Each sheet's rows, by the sheet's name. `source` is a path, or the file's bytes."""
    book = CalamineWorkbook.from_object(io.BytesIO(source) if isinstance(source, bytes) else source)
    return {name: book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names}


def write_book(path, **sheets):
    """Each sheet is given as its rows."""
    with xlsxwriter.Workbook(path) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
