"""Which groups a result may name."""

import numpy as np

from rope_engine.arrays import Floats, Ints, Mask

MIN_GROUP_ROWS = 11


def choose_named(rows: Floats, rank: Floats, min_rows: int, most: int) -> tuple[Ints, Mask]:
    """The groups to name, lowest `rank` first, and a mask of the others, which are pooled."""
    large = np.flatnonzero(rows >= min_rows)
    named = large[np.argsort(rank[large], kind="stable")][:most]
    pooled = np.ones(len(rows), dtype=bool)
    pooled[named] = False
    return named, pooled
