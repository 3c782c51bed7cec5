"""Reading a workbook that the product wrote, with another library than the one that wrote it."""

import io

from python_calamine import CalamineWorkbook


def grids(source):
    """Each sheet's rows, by the sheet's name. `source` is a path, or the file's bytes."""
    book = CalamineWorkbook.from_object(io.BytesIO(source) if isinstance(source, bytes) else source)
    return {name: book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names}
