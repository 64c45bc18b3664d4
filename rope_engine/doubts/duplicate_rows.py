"""Whole rows that repeat, as after a join that matched twice."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import polars as pl

from rope_engine._util.arrays import Ints, Mask
from rope_engine.codes.doubts import RowDoubt
from rope_engine.data.view import View
from rope_engine.doubts.unused import unused_columns
from rope_engine.inference import InfluenceEstimate, Units
from rope_engine.inference.intervals import critical_value
from rope_engine.spec.columns import named_columns
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Question

_FEWEST_COPIES = 5
_MOST_COMPARED = 40


def _columns(view: View, request: Question, rows: Ints) -> Iterator[pl.Series]:
    named = {
        view.resolve(name) for name, at in named_columns(request) if at not in ("/where", "/bins")
    }
    used = (view.series(name, rows) for name in sorted(named))
    return chain(used, unused_columns(view, request, rows))


def _hashed(column: pl.Series, place: int) -> Ints:
    return column.hash(place).to_numpy() * np.uint64(2 * place + 1)  # type: ignore[no-any-return]


def _repeats(hashes: Ints) -> Mask:
    rising = np.sort(hashes)
    if (rising[1:] != rising[:-1]).all():
        return np.zeros(len(hashes), dtype=bool)
    return pl.Series(hashes).is_duplicated().to_numpy()


def find_copies(view: View, request: Question) -> Mask | None:
    """The rows that repeat an earlier one, if there are too many for chance."""
    rows, total = np.arange(view.n_rows), np.zeros(view.n_rows, dtype=np.uint64)
    for place, column in enumerate(_columns(view, request, rows)):
        total += _hashed(column, place)
        # Most tables show within a few columns that no row repeats.
        if place & (place + 1) == 0 and place and _repeats(total).sum() < _FEWEST_COPIES:
            return None
    hashes = pl.Series(total)
    first = hashes.is_first_distinct().to_numpy()
    repeated = _repeats(total)[first]
    if repeated.sum() < _FEWEST_COPIES or first.sum() < max(30, view.n_rows / 100):
        return None
    by_chance, dense = 0.0, first.sum() < view.n_rows / 5
    for place, column in enumerate(_columns(view, request, np.flatnonzero(first))):
        # A column that tells the distinct rows apart, as an id does, leaves nothing to chance.
        shared = column.is_duplicated().to_numpy()
        if (repeated & ~shared).sum() >= _FEWEST_COPIES * (1 + shared.sum()):
            return ~first
        if place < _MOST_COMPARED and not dense:
            # Rows that differ in this column alone show how often all would agree by chance.
            near = len(column) - pl.Series(total[first] - _hashed(column, place)).n_unique()
            agree = float(((column.unique_counts() / len(column)) ** 2).sum())
            by_chance = max(by_chance, near * min(agree / max(1 - agree, 1e-9), 30))
            by_chance = max(by_chance, near / 20)
    return ~first if not dense and repeated.sum() >= 25 + 5 * by_chance else None


def duplicate_rows(
    view: View, copies: Mask, estimate: InfluenceEstimate, units: Units, confidence: float
) -> Notice:
    n, extra = view.n_rows, int(copies.sum())
    size = None
    if units.cluster is None and estimate.n_units >= n:
        influences = estimate.influences()[:n]
        scale, t = n / (n - extra), critical_value(confidence, n - 1)
        rest = scale * float(np.sqrt((influences[~copies] ** 2).sum()))
        moved = scale * abs(float(influences[copies].sum()))
        size = moved + t * max(rest - float(np.sqrt(estimate.squares)), 0)
    effect = "" if size is None else f" Without them a bound would move by up to {size:.2g}."
    return RowDoubt.DUPLICATE_ROWS.doubt(
        [],
        f"{extra:,} of {n:,} rows repeat an earlier one in full ({view.name_rows(copies)}), "
        f"which the columns are too varied to do by chance. A join may have doubled them.{effect} "
        "Remove the copies and send the table again or, if they are distinct patients, "
        "acknowledge this.",
        size=size,
    )
