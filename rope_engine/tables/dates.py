"""Reads columns of text as dates and times, never choosing between day and month unasked."""

import re

import polars as pl

from rope_engine.tables.context import Reading
from rope_engine.tables.numbers import all_match

_CLOCKS = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"]
_TIMES = ["", *(f" {clock}" for clock in _CLOCKS), " %H:%M:%S%.f%#z", " %H:%M%#z"]
_NUMERIC_DATE = r"^([0-9]{1,4})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{1,4})\.?(?:,?[ T]+|$)"
_WORDED_DATE = r"^([0-9]{1,2}[- ]?[A-Za-z]{3,9}|[A-Za-z]{3,9} [0-9]{1,2}),?[- ]?[0-9]{2,4}"
_WORDED = ["%d %B %Y", "%d-%B-%Y", "%d%b%Y", "%B %d, %Y", "%B %d %Y"]
_ORDERS = {"dmy": "%d-%m-%Y", "mdy": "%m-%d-%Y", "ymd": "%Y-%m-%d"}


def as_dates(text: pl.Series, reading: Reading) -> pl.Series | None:
    first = text.drop_nulls()[0]
    if all_match(text, r"^[0-9]{1,2}:[0-9]{2}"):
        found = _parse("1970-01-01 " + text, ["%Y-%m-%d"])
        return None if found is None else found.dt.time().alias(text.name)
    if all_match(text, _WORDED_DATE):
        short_year = not re.search("[0-9]{4}", first)
        return _parse(text, [each.replace("%Y", "%y") if short_year else each for each in _WORDED])
    if not all_match(text, _NUMERIC_DATE):
        return None
    text = text.str.replace(_NUMERIC_DATE, "${1}-${2}-${3} ").str.strip_chars_end()
    if all_match(text, "^[0-9]{4}"):
        return _parse(text, [_ORDERS["ymd"]])
    return _in_the_only_order(text, reading)


def _in_the_only_order(text: pl.Series, reading: Reading) -> pl.Series | None:
    if all_match(text, "^[0-9]{1,2}-[0-9]{1,2}-[0-9]{4}"):
        formats = {order: _ORDERS[order] for order in ("dmy", "mdy")}
    elif all_match(text, "^[0-9]{1,2}-[0-9]{1,2}-[0-9]{2}( |$)"):
        formats = {order: each.replace("%Y", "%y") for order, each in _ORDERS.items()}
    else:
        return None
    stated = reading.options.date_order
    readings = {
        order: found
        for order, each in formats.items()
        if stated in (None, order) and (found := _parse(text, [each])) is not None
    }
    if not readings:
        return None
    order, dates = next(iter(readings.items()))
    if any(not dates.equals(other) for other in readings.values()):
        reading.warn(
            "ambiguous_dates",
            f"In column '{text.name}' the day could be the month, so it was kept as text. To use "
            f"it as a date, set the option `date_order` to {' or '.join(readings)}.",
            text.name,
        )
        return None
    reading.detected["date_order"] = order
    if stated is None:
        reading.warn(
            "date_order",
            f"Column '{text.name}' was read as dates in the order {order}, the only one that fits.",
            text.name,
        )
    return dates


def _parse(text: pl.Series, date_formats: list[str]) -> pl.Series | None:
    """Every cell as a time, or None. Cells may differ in how much of the clock they give."""
    formats = [date + time for date in date_formats for time in _TIMES]
    parsed = pl.Series(text.name, dtype=pl.Datetime("us")).extend_constant(None, len(text))
    zoned = set()
    while len(left := text.filter(parsed.is_null() & text.is_not_null())):
        fitting = next((each for each in formats if _apply(left[:1], each)[0] is not None), None)
        if fitting is None:
            return None
        formats.remove(fitting)
        zoned.add("z" in fitting)
        parsed = parsed.fill_null(_apply(text, fitting))
    return parsed if len(zoned) == 1 else None  # local and zoned times cannot be put in order


def _apply(text: pl.Series, form: str) -> pl.Series:
    return text.str.to_datetime(form, time_unit="us", strict=False).dt.replace_time_zone(None)
