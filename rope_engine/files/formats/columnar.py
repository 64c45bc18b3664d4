"""Parquet, and Feather or Arrow IPC."""

import io

import polars as pl

from rope_engine.errors import InputError
from rope_engine.files.context import Reading
from rope_engine.files.formats.records import from_columns

_DAMAGE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or not raw[4:5].isalnum())


def is_feather(raw: bytes) -> bool:
    return raw.startswith(b"ARROW1\x00\x00")


def read_columnar(raw: bytes, reading: Reading) -> pl.DataFrame:
    kind = "Feather" if is_feather(raw) else "Parquet"
    reading.detected["format"] = kind.lower()
    try:
        lazy = (pl.scan_ipc if is_feather(raw) else pl.scan_parquet)(io.BytesIO(raw))
        width = len(lazy.collect_schema())
        reading.check_width(width)
        reading.check_size(8 * width * lazy.select(pl.len()).collect().item())
        frame = lazy.collect()
    except _DAMAGE:
        raise InputError(f"The {kind} file is damaged or cut short. Send it again.") from None
    if is_feather(raw):
        reading.check_size(int(frame.estimated_size()))
    return from_columns(frame.to_dict(), reading)
