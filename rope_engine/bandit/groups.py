"""Who the policy fails, in the user's own labels."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rope_engine._util.arrays import Floats, Ints, ratio, sum_by
from rope_engine.analyses.ranges import readable_ranges
from rope_engine.bandit.assessment import Assessment
from rope_engine.bandit.scores.base import Levels
from rope_engine.data.privacy import Headcount, choose_named
from rope_engine.inference import Bracketed
from rope_engine.inference.groups import group_intervals
from rope_engine.result import Estimate, Group

_MOST_GROUPS = 200


def worst_groups(own: Assessment, judged: Assessment | None) -> list[Group]:
    """`judged` is of the lead over a rival. Ranges are then those in which the lead differs."""
    problem, scores = own.scored.scorer.problem, own.scores
    request, log, levels = problem.request, problem.log, own.scored.scorer.outcome.levels
    of_row, whens = _named(judged or own)
    counts = sum_by(of_row, log.logged if problem.target is None else ~log.logged, 0)
    masses = sum_by(of_row, scores.mass, 0)

    def worst_shares(assessment: Assessment) -> Floats:
        worst = _density_ratio(assessment)
        worst = worst if scores.mass is None else worst * scores.mass
        return sum_by(of_row, worst, 0) / float(masses.sum())

    def estimates(assessment: Assessment, levels: Levels) -> list[Estimate]:
        each = assessment.scores
        found = group_intervals(
            of_row,
            each.total,
            each.mass,
            each.outcome_weight,
            each.units,
            levels,
            request.confidence,
        )
        # A small group's weights may carry its rate past 0 or 1, where no rate can lie.
        if levels is not None and assessment.adversary.shrinks:
            found = [interval.clipped(*levels) for interval in found]
        return [interval.signed(request.sign) for interval in found]

    values, worst = estimates(own, levels), worst_shares(own)
    groups = [
        Group(
            when=when or {},
            pooled=when is None,
            n=int(counts[at]),
            share=masses[at] / masses.sum(),
            worst_case_share=worst[at],
            **dict(values[at]),
        )
        for at, when in enumerate(whens)
    ]
    if judged is not None:
        for group, lead, share in zip(
            groups, estimates(judged, None), worst_shares(judged), strict=False
        ):
            group.difference, group.judged_share = lead, float(share)
    return sorted(groups, key=lambda each: request.sign * each.value)


def arms_in_the_judged_mix(own: Assessment, judged: Assessment) -> tuple[Bracketed, Bracketed]:
    """The policy and the rival, weighted as the in-sample adversary weighs their difference.

    The intervals take that mix as given. The judged difference also heeds the held-out adversary,
    so each arm is moved by half of the gap, and they subtract to it exactly.
    """
    weight, scores = _density_ratio(judged), own.scores
    mass = weight if scores.mass is None else weight * scores.mass
    policy, rival = (
        replace(scores, total=weight * total, mass=mass).unshifted()
        for total in (scores.total, scores.total - judged.scores.total)
    )
    gap = judged.at(judged.scored.mix.strength).value - (policy.value - rival.value)
    rows = judged.overlap(judged.scored.mix.strength)
    return (
        own.widened(_moved(policy, gap / 2), rows[0].effective_rows),
        own.widened(_moved(rival, -gap / 2), rows[1].effective_rows),
    )


def _moved(estimate: Bracketed, by: float) -> Bracketed:
    sides = tuple(side.moved_to(side.value + by) for side in estimate.sides)
    return Bracketed(estimate.value + by, sides)


def _density_ratio(assessment: Assessment) -> Floats:
    group, density_ratio = assessment.estimator.density_ratio(assessment.scored.mix.strength)
    return density_ratio[group]


def _named(assessment: Assessment) -> tuple[Ints, list[dict[str, Any] | None]]:
    """Each row's place among the groups that may be named. The pool, if any, is a last None."""
    problem, scores = assessment.scored.scorer.problem, assessment.scores
    log, patient = problem.log, problem.log.units.cluster
    of_row, describe = _groups(assessment)
    size, mixed = int(of_row.max()) + 1, log.logged if problem.target is None else ~log.logged
    masses = sum_by(of_row, scores.mass, size)
    rank, listed = ratio(sum_by(of_row, scores.total, size), masses), masses > 0
    nameable = np.ones(size, dtype=bool)
    if problem.mix.cells.ordered:
        nameable[[describe(group) is None for group in range(size)]] = False
    # A group's share is the target's patients', and its value rests on the logged ones too.
    for rows in (mixed,) if problem.target is None else (mixed, log.logged & problem.relevant):
        heads = Headcount(of_row[rows], size, None if patient is None else patient[rows])
        named, pooled = choose_named(
            heads,
            rank,
            assessment.scored.min_group_rows,
            _MOST_GROUPS,
            listed=listed,
            nameable=nameable,
        )
        nameable = np.isin(np.arange(size), named)
    part = np.full(size, len(named))
    part[named] = np.arange(len(named))
    whens = [describe(int(each)) for each in named]
    return part[of_row], [*whens, None] if pooled.any() else whens


def _groups(assessment: Assessment) -> tuple[Ints, Callable[[int], dict[str, Any] | None]]:
    """The cells or, where a feature is ordered, ranges in which the adversary's fit differs."""
    scored, adversary = assessment.scored, assessment.adversary
    cells, patient = scored.mix.cells, scored.scorer.problem.log.units.cluster
    if not cells.ordered:
        return cells.of_row, cells.describe
    if cells.continuous:
        fitted = adversary.in_sample.values[adversary.in_sample.of_row]
    else:
        fitted = adversary.predicted()[cells.of_row]
    shuffled = scored.mix.folds.order
    ranges = readable_ranges(cells.features, fitted, shuffled, scored.min_group_rows, patient)
    return ranges.of_row, ranges.whens.__getitem__
