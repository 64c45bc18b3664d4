"""A table as Parquet, and back."""

from collections.abc import Collection
from functools import partial
from typing import IO

import numpy as np
import polars as pl

from rope_engine.arrays import Floats, Ints
from rope_engine.spec.dataset import TableSummary
from rope_engine.tables.table import Table, packed

# Part of the stored format. No column's own name starts with a space.
_ALTERNATE = " alternate "
_ROWS_AT_ONCE = 2**21


def write_table(table: Table, file: IO[bytes]) -> None:
    alternates = [column.alias(_ALTERNATE + name) for name, column in table.alternates.items()]
    table.frame.hstack(alternates).write_parquet(
        file, compression="zstd", compression_level=1, statistics=False
    )


def load_table(file: IO[bytes], summary: TableSummary, wanted: Collection[str]) -> Table:
    """The `wanted` columns now, and the others on demand, for as long as the file is open."""
    file.seek(0)
    types = pl.read_parquet_schema(file)
    places = {name: place for place, name in enumerate(types)}
    complete = {each.name for each in summary.columns if not each.n_missing}

    def column(name: str) -> pl.Series:
        file.seek(0)
        return pl.read_parquet(file, columns=[places[name]]).to_series()

    def compact(name: str) -> pl.Series:
        if summary.n_rows > _ROWS_AT_ONCE and name in complete and types[name].is_numeric():
            return pl.Series(name, _long_numbers(file, places[name], summary.n_rows))
        return packed(column(name)).rechunk()

    # One at a time, since joining a column's chunks holds it twice.
    return Table(
        pl.DataFrame([compact(name) for name in sorted(wanted)]),
        summary.detected,
        summary.warnings,
        summary.sha256,
        deferred={
            each.name: partial(column, each.name)
            for each in summary.columns
            if each.name not in wanted
        },
        alternates={
            name: column(_ALTERNATE + name).alias(name).rechunk()
            for name in wanted
            if _ALTERNATE + name in places
        },
    )


def _long_numbers(file: IO[bytes], place: int, n_rows: int) -> Floats | Ints:
    """Packed, a slice at a time, into NumPy's memory: what Polars frees, arrays cannot reuse."""
    file.seek(0)
    column, parts = pl.scan_parquet(file).select(pl.nth(place)), []
    for top in range(0, n_rows, _ROWS_AT_ONCE):
        for chunk in column.slice(top, _ROWS_AT_ONCE).collect().to_series().get_chunks():
            cells = chunk.to_numpy()
            dtype = cells.dtype
            if dtype == np.int64:
                dtype = np.min_scalar_type(min(int(cells.min()), ~int(cells.max())))
            parts.append(cells.astype(dtype))
    return np.concatenate(parts)
