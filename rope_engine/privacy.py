"""Which groups a result may name. Every entry of a list stands for enough patients to hide one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rope_engine.arrays import Floats, Ints, Mask, sum_by

MIN_GROUP_ROWS = 11


@dataclass(frozen=True)
class Headcount:
    """The patients in each group. With no `patient`, each row is one."""

    group: Ints  # of each row
    size: int
    patient: Ints | None = None  # of each row: its stay or its cluster

    @cached_property
    def _memberships(self) -> tuple[Ints, Ints]:
        """How many patients each group has, and who they are, group after group."""
        assert self.patient is not None
        keys = self.group.astype(np.int64)
        keys <<= 32
        keys += self.patient
        keys.sort()
        keys = np.delete(keys, np.flatnonzero(keys[1:] == keys[:-1]))
        size = max(self.size, int(self.group.max(initial=-1)) + 1)
        return np.diff(keys.searchsorted(np.arange(size + 1) << 32)), keys.astype(np.uint32)

    @cached_property
    def counts(self) -> Floats:
        if self.patient is None:
            return sum_by(self.group, None, self.size)
        return self._memberships[0].astype(np.float64)

    def in_any(self, groups: Mask) -> int:
        if self.patient is None:
            return int(self.counts[groups].sum())
        sizes, patients = self._memberships
        found = np.zeros(int(patients.max(initial=0)) + 1, dtype=bool)
        found[patients[groups.repeat(sizes)]] = True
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
