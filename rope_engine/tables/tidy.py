"""Gives each column one of a few types, judged on all of its cells."""

from dataclasses import replace

import polars as pl

from rope_engine.errors import InputError, name_rows
from rope_engine.tables.cells import LARGEST_EXACT, column_of
from rope_engine.tables.context import Reading
from rope_engine.tables.dates import as_dates
from rope_engine.tables.labels import folded_cells
from rope_engine.tables.numbers import NumericText, as_numeric_text, to_numbers
from rope_engine.tables.threads import for_each_column

# Not "none", which is a treatment arm, nor "Na", which is sodium.
MISSING = ("NA", "N/A", "n/a", "N/a", "#N/A", "<NA>", "NULL", "Null", "null", "NaN", "nan", "\\N")


def tidy(frame: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    # A log for each column keeps the warnings in order, whichever thread ends first.
    logs = {name: replace(reading, warnings=[]) for name in frame.columns}
    typed = for_each_column(lambda column: _typed(column, logs[column.name]), frame)
    reading.warnings += [notice for log in logs.values() for notice in log.warnings]
    numbers = iter(to_numbers([each for each in typed if isinstance(each, NumericText)], reading))
    columns = [next(numbers) if isinstance(each, NumericText) else each for each in typed]
    return pl.DataFrame(_whole_as_integers(column).rechunk() for column in columns)


def _typed(column: pl.Series, reading: Reading) -> pl.Series | NumericText:
    column = _native(column)
    if column.dtype == pl.String:
        clean = reading.options.missing is None and column.null_count() < len(column)
        if clean and (numeric := as_numeric_text(column)):
            return numeric
        column = _without_placeholders(column, reading)
    elif reading.options.missing and column.dtype.is_numeric():
        codes = pl.Series(reading.options.missing).cast(pl.Float64, strict=False).drop_nulls()
        column = column.set(column.cast(pl.Float64).is_in(codes.to_list()), None)
    if column.null_count() == len(column):
        return pl.Series(column.name, dtype=pl.String).extend_constant(None, len(column))
    if column.dtype != pl.String:
        return column
    if numeric := as_numeric_text(column):
        return numeric
    if (dates := as_dates(column, reading)) is not None:
        return dates
    _inspect_text(column, reading)
    return column


def _native(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype in (pl.String, pl.Boolean, pl.Int64, pl.Time):
        return column
    if dtype.is_float():
        # Through text, so that a single-precision 0.1 stays 0.1.
        exact = column if dtype == pl.Float64 else column.cast(pl.String).cast(pl.Float64)
        return exact.fill_nan(None)
    if dtype.is_integer():
        narrow = column.cast(pl.Int64, strict=False)
        return narrow if narrow.null_count() == column.null_count() else column.cast(pl.String)
    if isinstance(dtype, pl.Datetime) and dtype.time_zone:
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if isinstance(dtype, pl.Datetime | pl.Date):
        return column.cast(pl.Datetime("us"))
    if isinstance(dtype, pl.Duration):
        return column.dt.total_microseconds() / 1e6
    if isinstance(dtype, pl.Decimal):
        return column.cast(pl.Float64 if dtype.scale else pl.String)
    if isinstance(dtype, pl.Categorical | pl.Enum | pl.Null):
        return column.cast(pl.String)
    if dtype == pl.Object:
        return _native(column_of(column.name, column.to_list()))
    raise InputError(f"Column '{column.name}' holds lists, records or bytes. Flatten or drop it.")


def _without_placeholders(text: pl.Series, reading: Reading) -> pl.Series:
    text = text.str.strip_chars()
    stated = reading.options.missing
    placeholder = text.is_in(MISSING if stated is None else stated)
    if count := placeholder.sum():
        reading.warn(
            "missing_values",
            f"Column '{text.name}' has {count:,} placeholder(s) read as missing. The option "
            "`missing` lists which text means that.",
            text.name,
        )
    gap = placeholder | (text == "")
    return text.set(gap, None) if gap.any() else text


def _inspect_text(text: pl.Series, reading: Reading) -> None:
    name, labels = text.name, text.drop_nulls().unique()
    if labels.cast(pl.Float64, strict=False).count():
        words = (text.cast(pl.Float64, strict=False).is_null() & text.is_not_null()).arg_true()
        if 0 < len(words) < text.count() / 2:
            reading.warn(
                "text_among_numbers",
                f"Column '{name}' is mostly numbers but has text in "
                f"{name_rows(words, len(words))}, so all its values are treated as labels. Mend "
                "those cells, or list their text in the option `missing`.",
                name,
            )
    folded = folded_cells(labels)
    if folded.n_unique() < len(labels):
        variants = labels.filter(folded.is_duplicated())
        rows = (text.is_in(variants.implode()) & text.is_first_distinct()).arg_true()
        reading.warn(
            "label_variants",
            f"Column '{name}' has labels that differ only in case, spacing or the like (first in "
            f"{name_rows(rows, len(rows))}). They count as one label unless the request sets "
            "`label_variants` to 'distinct'. Episode ids are never merged.",
            name,
        )


def _whole_as_integers(column: pl.Series) -> pl.Series:
    """So that a table is the same table whether its source wrote 1 or 1.0."""
    if column.dtype == pl.Float64:
        for part in (column.head(50), column):
            if not ((part == part.floor()) & (part.abs() < LARGEST_EXACT)).all():
                return column
        return column.cast(pl.Int64)
    return column
