"""Who the policy fails, in the user's own labels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rope_engine._util.arrays import Ints, ratio, sum_by
from rope_engine.analyses.ranges import readable_ranges
from rope_engine.bandit.estimators import DoublyRobustEstimator
from rope_engine.bandit.scores.base import Levels
from rope_engine.data.privacy import Headcount, choose_named
from rope_engine.inference.groups import group_intervals
from rope_engine.inference.intervals import Interval
from rope_engine.result import Group

_MOST_GROUPS = 200


def worst_groups(
    estimator: DoublyRobustEstimator, levels: Levels, min_group_rows: int
) -> list[Group]:
    problem, scores, log = estimator.problem, estimator.scores, estimator.problem.log
    request, patient = problem.request, problem.log.units.cluster
    of_row, describe = _groups(estimator, min_group_rows)
    size, mixed = int(of_row.max()) + 1, log.logged if problem.target is None else ~log.logged
    masses = sum_by(of_row, scores.mass, size)
    rank, listed = ratio(sum_by(of_row, scores.total, size), masses), masses > 0
    nameable = np.ones(size, dtype=bool)
    if problem.cells.ordered:
        nameable[[describe(group) is None for group in range(size)]] = False
    # A group's share is the target's patients', and its value rests on the logged ones too.
    for rows in (mixed,) if problem.target is None else (mixed, log.logged & problem.relevant):
        heads = Headcount(of_row[rows], size, None if patient is None else patient[rows])
        named, pooled = choose_named(
            heads, rank, min_group_rows, _MOST_GROUPS, listed=listed, nameable=nameable
        )
        nameable = np.isin(np.arange(size), named)
    part = np.full(size, len(named))
    part[named] = np.arange(len(named))
    of_row, whens = (
        part[of_row],
        [describe(int(each)) for each in named] + [None] * int(pooled.any()),
    )
    group, density_ratio = estimator.density_ratio(problem.strength)
    worst = density_ratio[group] if scores.mass is None else density_ratio[group] * scores.mass
    counts, shares, worst_shares = (sum_by(of_row, each, 0) for each in (mixed, scores.mass, worst))
    intervals = group_intervals(
        of_row,
        scores.total,
        scores.mass,
        scores.outcome_weight,
        scores.units,
        levels,
        request.confidence,
    )
    groups = [
        Group(
            when=when or {},
            pooled=when is None,
            n=int(counts[at]),
            share=shares[at] / masses.sum(),
            worst_case_share=worst_shares[at] / masses.sum(),
            **dict(
                _within(intervals[at], levels if estimator.shrinks else None).signed(request.sign)
            ),
        )
        for at, when in enumerate(whens)
    ]
    return sorted(groups, key=lambda each: request.sign * each.value)


def _groups(
    estimator: DoublyRobustEstimator, min_group_rows: int
) -> tuple[Ints, Callable[[int], dict[str, Any] | None]]:
    """The cells or, where a feature is ordered, ranges in which the adversary's fit differs."""
    problem, grouped = estimator.problem, estimator.adversary.in_sample
    cells, patient = problem.cells, problem.log.units.cluster
    if not cells.ordered:
        return cells.of_row, cells.describe
    fitted = (
        estimator.adversary.predicted()[cells.of_row]
        if not cells.continuous
        else grouped.values[grouped.of_row]
    )
    ranges = readable_ranges(cells.features, fitted, problem.folds.order, min_group_rows, patient)
    return ranges.of_row, ranges.whens.__getitem__


def _within(interval: Interval, levels: Levels) -> Interval:
    """A small group's weights may carry its rate past 0 or 1, where no rate can lie."""
    if levels is None:
        return interval
    value, lower, upper = (
        None if each is None else min(max(each, levels[0]), levels[1])
        for each in (interval.value, interval.lower, interval.upper)
    )
    assert value is not None
    return Interval(value, lower, upper)
