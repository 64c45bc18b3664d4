"""Which groups a result may name. Every entry of a list stands for enough patients to hide one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rope_engine.arrays import Floats, Ints, Mask, for_each_part, sum_by

MIN_GROUP_ROWS = 11


@dataclass(frozen=True)
class Headcount:
    """The patients in each group. With no `patient`, each row is one."""

    group: Ints  # of each row
    size: int
    patient: Ints | None = None  # of each row: its stay or its cluster

    @cached_property
    def counts(self) -> Floats:
        if self.patient is None:
            return sum_by(self.group, None, self.size)
        keys = np.left_shift(self.group, 32, dtype=np.int64)
        keys += self.patient
        keys.sort()
        size = max(self.size, int(self.group.max(initial=-1)) + 1)
        n_rows = np.diff(keys.searchsorted(np.arange(size + 1) << 32))
        return n_rows - sum_by(keys[1:][keys[1:] == keys[:-1]] >> 32, None, size)

    def in_any(self, groups: Mask) -> int:
        if self.patient is None:
            return int(self.counts[groups].sum())
        patient = self.patient
        found = np.zeros(int(patient.max(initial=0)) + 1, dtype=bool)

        def mark(part: slice) -> None:
            found[patient[part][groups.take(self.group[part])].astype(np.intp)] = True

        for_each_part(len(patient), mark)
        return int(np.count_nonzero(found))


def choose_named(
    heads: Headcount,
    rank: Floats,
    fewest: int,
    most: int,
    *,
    listed: Mask | bool = True,
    nameable: Mask | bool = True,
) -> tuple[Ints, Mask]:
    """Of the `listed` groups, those to name, lowest `rank` first, and a mask of those to pool.

    The pool takes in the smallest named groups until it too holds `fewest` patients, or is all.
    """
    listed = np.broadcast_to(listed, heads.size)
    large = np.flatnonzero((heads.counts >= fewest) & listed & nameable)
    named = large[np.argsort(rank[large], kind="stable")][:most]
    pooled = listed.copy()
    pooled[named] = False
    surely_enough = (heads.counts[pooled] >= fewest).any()
    if named.size and pooled.any() and not surely_enough and heads.in_any(pooled) < fewest:
        smallest = named[::-1][heads.counts[named[::-1]].argmin()]
        pooled[smallest], named = True, named[named != smallest]
    return named, pooled
