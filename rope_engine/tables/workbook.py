"""Excel workbooks."""

import io
import zipfile
from typing import Any

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from rope_engine.errors import InputError, suggest
from rope_engine.tables.cells import column_of
from rope_engine.tables.context import Reading
from rope_engine.tables.layout import SAMPLE_ROWS, empty_table, find_header, name_columns

_EXCEL_DIGITS = 1e15


def read_workbook(raw: bytes, reading: Reading) -> pl.DataFrame:
    try:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                reading.check_size(sum(member.file_size for member in archive.infolist()))
        rows = _chosen_sheet(CalamineWorkbook.from_filelike(io.BytesIO(raw)), reading)
    except (CalamineError, zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        raise InputError(
            "The file is not a workbook that can be opened: it is damaged, has a password or is "
            "another kind of archive. Save it again as xlsx or CSV."
        ) from None
    reading.detected["format"] = "xlsx"
    sample = [[_heading(cell) for cell in row] for row in rows[:SAMPLE_ROWS]]
    header = find_header(sample, reading)
    body = pl.DataFrame(
        column_of(str(place), [None if cell == "" else cell for cell in cells])
        for place, cells in enumerate(zip(*rows[header + 1 :], strict=True))
    )
    frame = name_columns(body, sample[header], reading)
    for column in frame:
        if column.dtype.is_float() and (column.abs() >= _EXCEL_DIGITS).any():
            reading.warn(
                "digits_lost",
                f"Column '{column.name}' holds numbers longer than the 15 digits that Excel "
                "keeps. If they are ids, different ones may have merged: export them as text.",
                column.name,
            )
    return frame


def _heading(cell: object) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _chosen_sheet(workbook: CalamineWorkbook, reading: Reading) -> list[list[Any]]:
    name, names = reading.options.sheet, workbook.sheet_names
    if name is None:
        sheets = {each: workbook.get_sheet_by_name(each) for each in names}
        tables = [each for each, sheet in sheets.items() if sheet.height > 1 and sheet.width > 1]
        tables = tables or [each for each, sheet in sheets.items() if sheet.height > 1]
        if not tables:
            raise empty_table()
        if len(tables) > 1:
            raise InputError(
                f"The workbook has {len(tables)} sheets with tables, the first being "
                f"'{tables[0]}' and '{tables[1]}'. Choose one with the option `sheet`."
            )
        name = tables[0]
        if len(names) > 1:
            reading.warn("sheets_skipped", f"Only sheet '{name}' holds a table and was read.")
        sheet = sheets[name]
    elif name in names:
        sheet = workbook.get_sheet_by_name(name)
    else:
        raise InputError(f"There is no sheet '{name}'.{suggest(name, names)}")
    reading.detected["sheet"] = name
    return sheet.to_python(skip_empty_area=False)
