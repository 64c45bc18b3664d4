"""A sparse matrix whose products are shared among threads."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rope_engine._util.arrays import Floats, Ints
from rope_engine._util.compiled import Reals, Written, WrittenReals, over_runs, summed_over_runs


def bounds_of(starts: Ints, end: int) -> Ints:
    bounds = np.empty(len(starts) + 1, dtype=np.int32)
    bounds[:-1], bounds[-1] = starts, end
    return bounds


@dataclass(frozen=True)
class SparseRows:
    """Its rows are the runs of `entries` between `bounds`. A column may repeat within a row."""

    bounds: Ints
    columns: Ints
    entries: Floats
    width: int

    def times(self, vector: Floats, plus: Floats | None = None) -> Floats:
        """In the entries' precision."""
        products = np.empty(len(self.bounds) - 1, self.entries.dtype)
        vector = np.ascontiguousarray(vector, self.entries.dtype)
        plus = np.zeros_like(products) if plus is None else plus
        _row_products(self.bounds, self.columns, self.entries, vector, plus, products)
        return products

    def weighted_sum(self, of_row: Floats) -> Floats:
        """Of the rows: the transpose's product."""
        return _added_rows(self.bounds, self.width, self.columns, self.entries, of_row)

    def for_scipy(self) -> sparse.csr_array:
        # A copy, since some of SciPy's methods sort a matrix in place.
        shape = (len(self.bounds) - 1, self.width)
        return sparse.csr_array((self.entries, self.columns, self.bounds), shape, copy=True)


@over_runs
def _row_products(
    first: int,
    last: int,
    bounds: Ints,
    columns: Ints,
    entries: Reals,
    vector: Reals,
    plus: Reals,
    products: WrittenReals,
) -> None:
    for row in range(first, last):
        total = plus[row]
        for at in range(bounds[row], bounds[row + 1]):
            total += entries[at] * vector[columns[at]]
        products[row] = total


@summed_over_runs
def _added_rows(
    first: int,
    last: int,
    bounds: Ints,
    totals: Written,
    columns: Ints,
    entries: Floats,
    of_row: Floats,
) -> None:
    for row in range(first, last):
        weight = of_row[row]
        if weight != 0:
            for at in range(bounds[row], bounds[row + 1]):
                totals[columns[at]] += entries[at] * weight
