"""Refuses a search that would take too long, and says what would fit."""

import numpy as np

from rope_engine.errors import TooLargeError, counted

# By judgement. A job finds some fifty exact trees, and one of this size takes several seconds.
_MOST_STEPS = 3e9
_MOST_SUMS = 2e7  # held at once by each thread
MOST_OPTIONS, MOST_FEATURES = 20, 200


def check_counts(n_features: int, n_options: int) -> None:
    if n_features > MOST_FEATURES:
        raise TooLargeError(
            f"A search takes at most {MOST_FEATURES} features, and this has {n_features:,}.",
            "/search/features",
        )
    if n_options > MOST_OPTIONS:
        raise TooLargeError(
            f"A search chooses among at most {MOST_OPTIONS} actions, and this has {n_options:,}. "
            "Name fewer in `search.actions` or, if they are doses, cut them with `bins`.",
            "/search/actions",
        )


def check_size(n_splits: dict[str, int], n_options: int, n_rows: int, depth: int) -> None:
    """`n_splits` counts the questions that each feature could be asked."""
    sizes = sorted(n_splits.values())
    if _fits(sizes, n_options, n_rows, depth):
        return
    ways = [
        f"a `max_depth` of {max(d for d in range(depth) if _fits(sizes, n_options, n_rows, d))}"
    ]
    fewer = [n for n in range(1, len(sizes)) if _fits(sizes[:n], n_options, n_rows, depth)]
    if fewer and sizes[-1] > 2 * sizes[fewer[-1] - 1]:
        widest = max(n_splits, key=n_splits.__getitem__)
        ways.append(f"the {counted(fewer[-1], 'feature')} with fewest levels ('{widest}' has most)")
    elif fewer:
        ways.append(counted(fewer[-1], "feature"))
    if options := [k for k in range(2, n_options) if _fits(sizes, k, n_rows, depth)]:
        ways.append(counted(options[-1], "action"))
    raise TooLargeError(
        f"A search of depth {depth} over {counted(len(sizes), 'feature')}, with "
        f"{counted(sum(sizes), 'possible split')}, {counted(n_options, 'action')} and "
        f"{counted(n_rows, 'learning row')}, is too large. What would fit: {'; or '.join(ways)}. "
        "Giving numbers a few `bins`, or grouping labels, makes room too.",
        "/search/max_depth",
    )


def _fits(sizes: list[int], n_options: int, n_rows: int, depth: int) -> bool:
    if depth < 2 or not sizes:
        return True
    width, p, splits = 2 * n_options + 1, len(sizes), float(np.sum(sizes))
    over_rows, over_splits = n_rows * p * (p + 1) / 2, splits**2 / 2
    if depth == 3:
        over_rows, over_splits = over_rows * p, over_splits * 2 * splits
    return width * (over_rows + over_splits) <= _MOST_STEPS and (
        width * max(sizes) ** depth <= _MOST_SUMS
    )
