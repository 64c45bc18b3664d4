"""Workbooks of Excel and OpenDocument."""

import io
import zipfile
import zlib
from collections.abc import Collection, Sequence
from typing import Any

import polars as pl
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from rope_engine.codes.reading import ColumnCode, FileCode
from rope_engine.errors import InputError, name_rows, suggest
from rope_engine.files.context import Reading
from rope_engine.files.formats.sheet_faults import SheetFaults, find_faults
from rope_engine.files.formats.unsupported import unsupported
from rope_engine.files.layout.body import columns_by_place
from rope_engine.files.layout.header import SAMPLE_ROWS, empty_table, find_header
from rope_engine.files.layout.totals import say_totals_skipped
from rope_engine.files.values.cells import column_of
from rope_engine.files.values.placeholders import warn_of_error_cells
from rope_engine.files.values.spellings import say_digits_lost

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
Grid = list[list[Any]]
Merge = tuple[tuple[int, int], tuple[int, int]]
_EXCEL_DIGITS, _SHOWN_IN_FULL = 1e15, 1e11
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, OSError, ValueError)
_OTHER_DOCUMENTS = {"word/": "a Word document", "ppt/": "a PowerPoint presentation"}


def read_workbook(raw: bytes, reading: Reading) -> pl.DataFrame:
    try:
        if raw.startswith(b"PK"):
            _check_archive(raw, reading)
        sheet = _chosen_sheet(CalamineWorkbook.from_filelike(io.BytesIO(raw)), reading)
        if sheet.end:
            reading.check_size(8 * (sheet.end[0] + 1) * (sheet.end[1] + 1))
        rows, faults = sheet.to_python(skip_empty_area=False), find_faults(raw, sheet.name)
    except (*_DAMAGE, EOFError, RuntimeError):
        raise InputError(
            "The file is not a workbook that can be opened: it is damaged, has a password or is "
            "another kind of document. Save it again as xlsx or CSV."
        ) from None
    reading.detected["format"] = "xlsx"
    for row, place in faults.errors if faults else ():
        if row < len(rows) and place < len(rows[row]):
            rows[row][place] = ""
    merges = sheet.merged_cell_ranges or []
    columns, top = _columns(rows, reading, merges, faults.total_rows if faults else ())
    _report(faults, columns, top, reading)
    for column in columns.values():
        _warn_of_long_numbers(column, reading)
    return pl.DataFrame(list(columns.values()))


def from_grid(rows: Grid, reading: Reading) -> pl.DataFrame:
    return pl.DataFrame(list(_columns(rows, reading)[0].values()))


def _check_archive(raw: bytes, reading: Reading) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        reading.check_size(sum(member.file_size for member in archive.infolist()))
        for folder, what in _OTHER_DOCUMENTS.items():
            if any(name.startswith(folder) for name in archive.namelist()):
                raise unsupported(what)


def _columns(
    rows: Grid, reading: Reading, merges: Sequence[Merge] = (), total_rows: Collection[int] = ()
) -> tuple[dict[int, pl.Series], int]:
    """The columns by their place in the sheet, and the number of rows above them."""
    names, top = find_header([list(map(_heading, row)) for row in rows[:SAMPLE_ROWS]], reading)
    _spread(rows, merges, top, names)
    if totals := sorted(row for row in total_rows if row >= top):
        say_totals_skipped(f"the sheet's {name_rows(totals, len(totals))}", reading)
        rows = [cells for row, cells in enumerate(rows) if row < top or row not in total_rows]
    body = pl.DataFrame(
        column_of(str(place), [None if cell == "" else cell for cell in cells])
        for place, cells in enumerate(zip(*rows[top:], strict=True))
    )
    return columns_by_place(body, names, reading), top


def _spread(rows: Grid, merges: Sequence[Merge], top: int, names: list[str]) -> None:
    """A merged cell's value holds for all that it covers, unless it is a note across the sheet."""
    n_named = sum(bool(name) for name in names)
    for (first, left), (last, right) in merges:
        if first >= len(rows) or left >= len(names):
            continue
        value, right = rows[first][left], min(right, len(names) - 1)
        if first < top <= last + 1 and not names[left]:
            names[left] = _heading(value)
        is_note = sum(cell != "" for cell in rows[first]) == 1 and 2 * (right - left + 1) > n_named
        if first >= top and not is_note:
            places = [at for at in range(left, right + 1) if names[at]]
            for row in rows[first : last + 1]:
                for place in places:
                    row[place] = value


def _report(
    faults: SheetFaults | None, columns: dict[int, pl.Series], top: int, reading: Reading
) -> None:
    if faults is None:
        reading.warn(
            FileCode.WORKBOOK_UNCHECKED,
            "In this kind of workbook, error cells are read as missing and hidden rows as any "
            "others, without being counted. Save it as xlsx to have them named.",
        )
        return
    if hidden := [row for row in faults.hidden_rows if row >= top]:
        reading.warn(
            FileCode.HIDDEN_ROWS,
            f"The sheet has rows hidden by a filter or by hand: {name_rows(hidden, len(hidden))}. "
            "They were read with the others. To leave them out, delete them or use `where`.",
        )
    for place, rows in _rows_by_place(faults.errors, top).items():
        if place in columns:
            warn_of_error_cells(columns[place].name, f"the sheet's {rows}", reading)
    for place, rows in _rows_by_place(faults.unworked, top).items():
        if place in columns:
            name = columns[place].name
            reading.warn(
                ColumnCode.FORMULAS_WITHOUT_VALUES,
                f"Column '{name}' has formulas with no stored value in the sheet's {rows}, so it "
                "cannot be used. Open the workbook in a spreadsheet, recalculate and save it.",
                name,
            )


def _rows_by_place(cells: list[tuple[int, int]], top: int) -> dict[int, str]:
    found: dict[int, list[int]] = {}
    for row, place in cells:
        if row >= top:
            found.setdefault(place, []).append(row)
    return {place: name_rows(rows, len(rows)) for place, rows in found.items()}


def _warn_of_long_numbers(column: pl.Series, reading: Reading) -> None:
    """Excel keeps 15 digits, and only 6 of a number that it once saved to CSV as 1.23457E+11."""
    if not column.dtype.is_float() or not len(rows := (column.abs() >= _SHOWN_IN_FULL).arg_true()):
        return
    long = column.gather(rows)
    rounded = all(float(f"{each:.5e}") == each for each in long.head(1000))
    if not rounded:
        rows = rows.filter(long.abs() >= _EXCEL_DIGITS)
    if len(rows):
        say_digits_lost(column.name, name_rows(rows, len(rows)), reading)


def _heading(cell: object) -> str:
    if cell is None:
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _chosen_sheet(workbook: CalamineWorkbook, reading: Reading) -> CalamineSheet:
    name, names = reading.options.sheet, workbook.sheet_names
    if name is None:
        sheets = {each: workbook.get_sheet_by_name(each) for each in names}
        tables = [each for each, sheet in sheets.items() if sheet.height > 1 and sheet.width > 1]
        tables = tables or [each for each, sheet in sheets.items() if sheet.height > 1]
        if not tables:
            raise empty_table()
        shown = {
            each.name
            for each in workbook.sheets_metadata
            if each.visible == SheetVisibleEnum.Visible
        }
        tables = [each for each in tables if each in shown] or tables
        if len(tables) > 1:
            raise InputError(
                f"The workbook has {len(tables)} sheets with tables, the first being "
                f"'{tables[0]}' and '{tables[1]}'. Choose one with the option `sheet`."
            )
        name = tables[0]
        if len(names) > 1:
            reading.warn(
                FileCode.SHEETS_SKIPPED, f"Only sheet '{name}' shows a table and was read."
            )
        sheet = sheets[name]
    elif name in names:
        sheet = workbook.get_sheet_by_name(name)
    else:
        raise InputError(f"There is no sheet '{name}'.{suggest(name, names)}")
    reading.detected["sheet"] = name
    return sheet
