"""Files of SAS, SPSS and Stata, through ReadStat."""

import io
import re
import warnings
from typing import Any

import polars as pl

from rope_engine.codes.reading import ColumnCode, FileCode
from rope_engine.errors import InputError
from rope_engine.files.context import Reading
from rope_engine.files.formats.records import from_columns
from rope_engine.files.values.cells import column_of

# By the name that pyreadstat gives the format: its program, and how its files start.
_FORMATS = {
    "sav": ("SPSS", rb"\$FL[23]@\(#\)"),
    "por": ("SPSS portable", rb"(?s).{0,200}ASCII SPSS PORT FILE"),
    "dta": ("Stata", rb"(?s)<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"),
    "sas7bdat": ("SAS", rb"\x00{12}\xc2\xea\x81\x60"),
    "xport": ("SAS transport", rb"HEADER RECORD\*{7}LIB"),
}
_UNICODE_STATA = re.compile(rb"<stata_dta><header><release>(?!117)")
_XPORT_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER  |V8  )HEADER RECORD")


def statistical_format(raw: bytes) -> str | None:
    return next((name for name, (_, mark) in _FORMATS.items() if re.match(mark, raw)), None)


def read_statistical(raw: bytes, reading: Reading) -> pl.DataFrame:
    kind = reading.detected["format"] = statistical_format(raw) or ""
    if kind == "xport":
        _check_transport(raw)
    cells, about = _parse(raw, kind, reading)
    columns = from_columns({name: column_of(name, each) for name, each in cells.items()}, reading)
    labelled = []
    for name, column in zip(cells, columns, strict=True):
        column = _without_declared_gaps(column, about, name, reading)
        labelled.append(_with_labels(column, about.variable_value_labels.get(name, {}), reading))
    return pl.DataFrame(labelled)


def _check_transport(raw: bytes) -> None:
    """The format does not count its rows, so ReadStat would read on, or stop, without a word."""
    if len(raw) % 80:
        raise InputError("The SAS transport file is damaged or cut short. Send it again.")
    if len(_XPORT_MEMBER.findall(raw)) > 1:
        raise InputError("The SAS transport file holds several tables. Export one.")


def _parse(raw: bytes, kind: str, reading: Reading) -> tuple[dict[str, list[Any]], Any]:
    import pyreadstat  # slow to load, and seldom needed

    def read(**options: Any) -> Any:
        if kind == "sav":
            options["user_missing"] = True  # so that they can be counted
        if encoding and kind != "por":
            options["encoding"] = re.sub("^cp(?=125)", "windows-", encoding)
        with warnings.catch_warnings(action="ignore"):
            reader = getattr(pyreadstat, f"read_{kind}")
            return reader(io.BytesIO(raw), output_format="dict", **options)

    def read_within_limits() -> Any:
        _, about = read(metadataonly=True)
        reading.check_width(len(about.column_names))
        row_bytes = max(8, sum(max(8, each) for each in about.variable_storage_width.values()))
        reading.check_size(row_bytes * (about.number_rows or 0))
        uncounted = kind == "sav" and about.number_rows is None
        cells, about = read(row_limit=(reading.limits.max_bytes // row_bytes + 1) * uncounted)
        reading.check_size(row_bytes * (about.number_rows or 0))
        return cells, about

    stated = reading.options.encoding
    # Before version 14, Stata wrote the system's encoding and did not say which it was.
    encoding = stated or ("utf-8" if kind == "dta" and not _UNICODE_STATA.match(raw) else None)
    try:
        try:
            cells, about = read_within_limits()
        except (UnicodeError, pyreadstat.ReadstatError):
            if stated:
                raise
            encoding = reading.detected["encoding"] = "cp1252"
            cells, about = read_within_limits()
            reading.warn(
                FileCode.ENCODING_GUESSED,
                "The file does not name its encoding, which was guessed: cp1252. If accented "
                "letters look wrong, set the option `encoding`.",
            )
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        ValueError,
        OverflowError,
        LookupError,
        OSError,
    ):
        raise InputError(
            f"The {_FORMATS[kind][0]} file cannot be read: it is damaged, cut short or encrypted, "
            "or its text needs the option `encoding`."
        ) from None
    return cells, about


def _without_declared_gaps(column: pl.Series, about: Any, name: str, reading: Reading) -> pl.Series:
    declared = pl.repeat(False, len(column), eager=True)
    for span in about.missing_ranges.get(name, ()):
        low, high = span["lo"], span["hi"]
        if isinstance(low, str) == (column.dtype == pl.String) and column.count():
            declared |= ((column >= low) & (column <= high)).fill_null(False)
    if not declared.any():
        return column
    reading.warn(
        ColumnCode.MISSING_VALUES,
        f"Column '{column.name}' has {declared.sum():,} value(s) that the file declares as "
        "missing, and that were read so.",
        column.name,
    )
    return column.clone().scatter(declared.arg_true(), None)


def _with_labels(column: pl.Series, labels: dict[Any, str], reading: Reading) -> pl.Series:
    """Labels in place of codes if every code has its own. The codes still serve as numbers."""
    codes = column.drop_nulls().unique().to_list() if labels else []
    used = {code: labels[code] for code in codes if labels.get(code, "").strip()}
    if not used:
        return column
    if len(set(used.values())) < len([code for code in codes if code != ""]):
        reading.warn(
            ColumnCode.VALUE_LABELS_UNUSED,
            f"Only some values of column '{column.name}' have a label of their own, so the codes "
            "were kept. If a labelled code means 'unknown', list it in the option `missing`.",
            column.name,
        )
        return column
    if column.dtype.is_numeric():
        reading.alternates[column.name] = column
    return column.replace_strict(used, default=None, return_dtype=pl.String)
