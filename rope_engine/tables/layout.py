"""Finds the table in a sheet of cells: its header, and the rows and columns that are not data."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from rope_engine.errors import InputError, name_rows
from rope_engine.tables.context import Reading

SAMPLE_ROWS = 1100
_NUMBER = re.compile(r"[+-]?[0-9.,]*[0-9]")


def empty_table() -> InputError:
    return InputError("The table is empty. Send a header and at least one row.")


def find_header(sample: Sequence[Sequence[str]], reading: Reading) -> int:
    """The index of the header among a sheet's first rows."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in sample]
    if not any(filled):
        raise empty_table()
    if stated := reading.options.header_row:
        if stated > len(sample) or not filled[stated - 1]:
            raise InputError(f"Row {stated} is blank or absent. Mend the option `header_row`.")
        header = stated - 1
    else:
        header = _guess_header(sample, filled)
    reading.detected["header_row"] = header + 1
    if above := sum(count > 0 for count in filled[:header]):
        reading.warn(
            "title_rows_skipped",
            f"Line {header + 1} was read as the header, and {above} line(s) of text above it "
            "were skipped. If that is wrong, set the option `header_row`.",
        )
    return header


def _guess_header(sample: Sequence[Sequence[str]], filled: list[int]) -> int:
    def numbers(row: int) -> int:
        return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in sample[row])

    counts = sorted(count for count in filled if count)
    widest = counts[int(0.9 * (len(counts) - 1) + 0.5)]  # not the maximum: a row may be ragged
    header, *below = (row for row, count in enumerate(filled) if 2 * count > widest)
    # A wide title gives way to a fuller row of words that has numbers under it.
    for place, row in enumerate(below[:20]):
        if numbers(row) or place + 1 == len(below):
            break
        if filled[row] > filled[header] and numbers(below[place + 1]):
            header = row
    if 2 * numbers(header) > filled[header]:
        raise InputError(
            f"Line {header + 1} looks like data, not a header. Add a row of column names, or "
            "confirm the header with the option `header_row`."
        )
    return header


def name_columns(body: pl.DataFrame, header: Sequence[str], reading: Reading) -> pl.DataFrame:
    """Give the rows under a header their names, without blank rows and unnamed empty columns."""
    if body.is_empty():
        raise empty_table()
    names = [*header, *[""] * (body.width - len(header))]
    blank, repeated = _rows_equal_to(body, [""] * body.width, [name.strip() for name in names])
    for code, what, rows in (
        ("blank_rows_skipped", "blank", blank),
        ("repeated_header_skipped", "a repeat of the header", repeated),
    ):
        if len(rows):
            reading.warn(
                code,
                f"Skipped as {what}: {name_rows(rows, len(rows))} under the header. Row numbers "
                "elsewhere count only the rows that were kept.",
            )
    if len(blank) or len(repeated):
        body = body.filter(~pl.int_range(pl.len()).is_in([*blank, *repeated]))
    empty = [
        place
        for place, name in enumerate(names)
        if not name.strip() and (_text(body.to_series(place)) == "").all()
    ]
    if empty:
        reading.warn(
            "empty_columns_skipped",
            f"Skipped as unnamed and empty: {name_rows(empty, len(empty), 'column')}.",
        )
    kept = {place: name for place, name in enumerate(names) if place not in empty}
    return pl.DataFrame(
        body.to_series(place).alias(name) for place, name in clean_names(kept, reading).items()
    )


def clean_names(names: dict[int, str], reading: Reading) -> dict[int, str]:
    reading.check_width(len(names))
    cleaned = {
        place: " ".join(name.replace("\x00", "").encode(errors="replace").decode().split())
        for place, name in names.items()
    }
    if unnamed := [place for place, name in cleaned.items() if not name]:
        cleaned |= {place: f"column_{place + 1}" for place in unnamed}
        reading.warn(
            "columns_named",
            f"No name was given to {name_rows(unnamed, len(unnamed), 'column')}; the first is "
            f"now '{cleaned[unnamed[0]]}'.",
        )
    first: dict[str, int] = {}
    for place, name in cleaned.items():
        if first.setdefault(name, place) != place:
            raise InputError(
                f"Columns {first[name] + 1} and {place + 1} have the same name. Rename one."
            )
    return cleaned


def _text(column: pl.Series) -> pl.Series:
    return column.cast(pl.String).fill_null("").str.strip_chars()


def _rows_equal_to(body: pl.DataFrame, *patterns: Sequence[str]) -> Iterator[list[int]]:
    first = _text(body.to_series(0))
    for texts in patterns:
        rows = (first == texts[0]).arg_true()
        for column, text in zip(body.get_columns()[1:], texts[1:], strict=True):
            rows = rows.filter(_text(column.gather(rows)) == text)
        yield rows.to_list()
