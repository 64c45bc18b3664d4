"""Reads columns of text as numbers, whichever decimal mark they use."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from rope_engine.errors import InputError, name_rows
from rope_engine.tables.cells import LARGEST_EXACT
from rope_engine.tables.context import Reading

_GROUPING = "' ’\u00a0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}
_PATTERNS = {
    mark: rf"^[+\-−]?(([1-9][0-9]{{0,2}}(([{other}{_GROUPING}][0-9]{{3}})+|([{other}][0-9]{{2}})+"
    rf"[{other}][0-9]{{3}})|[0-9]+)([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][+-]?[0-9]+)?$"
    for mark, other in _OTHER_MARK.items()
}


@dataclass(frozen=True)
class NumericText:
    """A column in which every cell reads as a number with any of the decimal `marks`."""

    text: pl.Series
    marks: str  # empty when no cell holds a point or a comma
    plain: pl.Series | None  # the numbers, where no separator needs removing


def all_match(text: pl.Series, pattern: str) -> bool:
    return text.head(50).str.contains(pattern).all() and text.str.contains(pattern).all()


def as_numeric_text(text: pl.Series) -> NumericText | None:
    """None for words, and for ids: digits with leading zeros, or too many to keep exactly."""
    plain = _cast(text, pl.Int64)
    if plain is None:
        plain = _cast(text, pl.Float64)
    if plain is None:
        marks = "".join(mark for mark, pattern in _PATTERNS.items() if all_match(text, pattern))
        if not marks:
            return None
    elif plain.dtype.is_integer():
        marks = ""
    else:
        if (plain.abs() >= LARGEST_EXACT).any() and text.str.contains(r"^[+-]?[0-9]{16,}$").any():
            return None
        marks = ".," if all_match(text, _PATTERNS[","]) else "."
    if _has_leading_zeros(text):
        return None
    if len(marks) == 2 and not text.str.contains("[.,]").any():
        marks = ""
    return NumericText(text, marks, plain)


def _has_leading_zeros(text: pl.Series) -> bool:
    """A 0 and then a digit sorts between these two, which is quicker to test than a pattern."""
    return ((text >= "00") & (text < "0:")).any()


def _cast(text: pl.Series, dtype: type[pl.DataType]) -> pl.Series | None:
    for part in (text.head(50), text):
        numbers = part.cast(dtype, strict=False)
        if numbers.null_count() > part.null_count():
            return None
    return numbers.rechunk()


def to_numbers(columns: Sequence[NumericText], reading: Reading) -> list[pl.Series]:
    """Columns that show their decimal mark settle it for those, like 1,234, that do not."""
    shown = {column.marks for column in columns if len(column.marks) == 1}
    converted = []
    for column in columns:
        mark = _settle(column, shown, reading) if len(column.marks) == 2 else column.marks or "."
        if mark == "." and column.plain is not None:
            converted.append(column.plain.fill_nan(None) if column.marks else column.plain)
            continue
        text = column.text.str.replace_all(f"[{_OTHER_MARK[mark]}{_GROUPING}]", "")
        converted.append(text.str.replace_many([mark, "−"], [".", "-"]).cast(pl.Float64))
        reading.detected["decimal"] = mark
        reading.warn(
            "number_format",
            f"Column '{text.name}' was read as numbers with '{mark}' as the decimal mark and any "
            "other separator marking thousands.",
            text.name,
        )
    return converted


def _settle(column: NumericText, shown: set[str], reading: Reading) -> str:
    if reading.options.decimal:
        return reading.options.decimal
    if len(shown) == 1:
        return next(iter(shown))
    if not shown and column.plain is not None and reading.detected.get("delimiter") != ";":
        return "."
    rows = column.text.str.contains("[.,]").arg_true()
    raise InputError(
        f"In column '{column.text.name}', {name_rows(rows, len(rows))}, the separator could mark "
        "decimals or thousands. Set the option `decimal` to '.' or ','."
    )
