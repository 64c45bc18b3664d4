"""When two labels are the same label, and columns coded by label."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from rope_engine.arrays import Floats, Ints, densify, runs

KeyOf = Callable[[Any], Hashable]
_INTEGER = re.compile(r"[+-]?(0|[1-9][0-9]{0,200})(\.0*)?")
_DECIMAL = re.compile(r"[+-]?((0|[1-9][0-9]*)\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_UNSEEN = re.compile("[\\s\u00ad\u200b-\u200f\ufeff]+|[.]$")
_TRUTH = {"true": 1, "false": 0}


def exact_key(label: Any) -> Hashable:
    """1, 1.0, "1" and true are one label. "01" is another: leading zeros mark an id."""
    if not isinstance(label, str):
        return label  # type: ignore[no-any-return]
    text = label.strip()
    if _INTEGER.fullmatch(text):
        return int(text.partition(".")[0])
    if _DECIMAL.fullmatch(text):
        return float(text)
    return _TRUTH.get(text.lower(), text)


def folded_key(label: Any) -> Hashable:
    """Blind to case, spacing, a closing full stop, and the ways to encode one letter."""
    key = exact_key(label)
    if not isinstance(key, str):
        return key
    return _UNSEEN.sub("", unicodedata.normalize("NFKC", key).lower())


def folded_cells(labels: pl.Series) -> pl.Series:
    """`folded_key` for a column of text."""
    return labels.str.normalize("NFKC").str.to_lowercase().str.replace_all(_UNSEEN.pattern, "")


@dataclass(frozen=True)
class Coded:
    """A column as small integers. A missing value is a label like any other, `None`."""

    codes: Ints
    labels: list[Any]  # as the user wrote them; for a band, its range
    key_of: KeyOf
    variants: frozenset[Hashable] = frozenset()  # keys that stand for several spellings

    @cached_property
    def code_of(self) -> dict[Hashable, int]:
        return {self.key_of(label): code for code, label in enumerate(self.labels)}

    def find(self, label: Any) -> int | None:
        return self.code_of.get(self.key_of(label))

    def take(self, rows: Ints) -> "Coded":
        return Coded(self.codes[rows], self.labels, self.key_of, self.variants)


def code_labels(columns: Sequence[pl.Series], key_of: KeyOf) -> Coded:
    """Code the columns, laid end to end, with one set of codes."""
    if small := _small_integers(columns):
        return Coded(*small, key_of)
    if len({column.dtype for column in columns}) == 1 and columns[0].dtype.is_numeric():
        return Coded(*_distinct(pl.concat(columns)), key_of)
    parts = [_distinct(column) for column in columns]
    spellings: dict[Hashable, dict[Any, int]] = {}
    for codes, labels in parts:
        for label, count in zip(labels, np.bincount(codes).tolist(), strict=True):
            counts = spellings.setdefault(key_of(label), {})
            counts[label] = counts.get(label, 0) + count
    code_of = {key: code for code, key in enumerate(spellings)}
    return Coded(
        np.concatenate(
            [np.array([code_of[key_of(each)] for each in labels])[codes] for codes, labels in parts]
        ),
        [max(counts, key=counts.__getitem__) for counts in spellings.values()],
        key_of,
        frozenset(key for key, counts in spellings.items() if len(counts) > 1),
    )


def rank_cells(column: pl.Series) -> tuple[Ints, Ints]:
    """Number the distinct cells in rising order, missing last, with the first row of each."""
    if column.dtype == pl.Int64 and not column.has_nulls():
        cells = column.to_numpy()
        if (cells[1:] >= cells[:-1]).all():
            run, first = runs(cells)
            return run.astype(np.int64), first
        if int(cells.max()) - (low := int(cells.min())) < 2**62:
            return densify(cells - low)
    if column.dtype == pl.String and column.head(10_000).n_unique() < 1000:
        ranks = column.cast(pl.Enum(column.drop_nulls().unique().sort())).to_physical()
    else:
        ranks = column.rank("dense")
    return densify(ranks.cast(pl.Int64).fill_null(len(column) + 1).to_numpy())


def _small_integers(columns: Sequence[pl.Series]) -> tuple[Ints, list[Any]] | None:
    """The usual state columns, in as few passes as can be. None for any others."""
    if any(column.dtype != pl.Int64 or column.has_nulls() for column in columns):
        return None
    parts = [column.to_numpy() for column in columns]
    lows, highs = zip(*((int(part.min()), int(part.max())) for part in parts), strict=True)
    low, span = min(lows), max(highs) - min(lows) + 1
    if span > 2**15:
        return None
    offsets = np.concatenate(parts, dtype=np.int16, casting="unsafe")
    if low:
        offsets -= np.int64(low).astype(np.int16)  # both have wrapped around alike
    for rows in (offsets[:4096], offsets):
        if len(present := np.flatnonzero(np.bincount(rows))) == span:
            return offsets, (present + low).tolist()
    return np.searchsorted(present, np.arange(span))[offsets], (present + low).tolist()


def _distinct(column: pl.Series) -> tuple[Ints, list[Any]]:
    codes, first = rank_cells(column)
    labels = column.gather(first).to_list()
    if column.dtype.is_temporal():
        labels = [_moment(label) for label in labels]
    elif column.dtype.is_float() and column.is_infinite().any():
        labels = [str(label) if label in (np.inf, -np.inf) else label for label in labels]
    return codes, labels


def _moment(moment: datetime | time | None) -> str | None:
    return None if moment is None else moment.isoformat().removesuffix("T00:00:00")


def code_bands(numbers: Floats, cuts: Sequence[float]) -> Coded:
    """A band includes its lower edge. Missing values come last."""
    codes = np.where(np.isnan(numbers), len(cuts) + 1, np.searchsorted(cuts, numbers, "right"))
    bands = [band(low, high) for low, high in zip([None, *cuts], [*cuts, None], strict=True)]
    return Coded(codes, [*bands, None], repr)


def band(low: float | None, high: float | None) -> dict[str, float]:
    edges = {"min": low, "max": high}
    return {
        side: int(edge) if float(edge).is_integer() else float(edge)
        for side, edge in edges.items()
        if edge is not None
    }
