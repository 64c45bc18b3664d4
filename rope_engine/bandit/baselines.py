"""The estimates that ignore the expert's claim: no shift at all, or a shift in everything."""

import numpy as np

from rope_engine.arrays import Floats, sum_by
from rope_engine.bandit.scores import Scores
from rope_engine.intervals import Interval, from_contributions, of_mean
from rope_engine.result import Baselines
from rope_engine.uncertainty import NoShift, UncertaintySet, worst_of


def worst_over_values(
    values: Floats, weights: Floats, uncertainty: UncertaintySet, confidence: float
) -> Interval:
    """The primitive on the values themselves, with shares in proportion to the weights."""
    counted = weights > 0
    share = weights[counted] / weights.sum()
    levels, level = np.unique(values[counted], return_inverse=True)
    worst = worst_of(uncertainty, sum_by(level, share, len(levels)), levels)
    contributions = np.zeros(len(values))
    contributions[counted] = share * worst.offset[level]
    return from_contributions(float(worst.value[0]), contributions, confidence)


def baselines(
    scores: Scores,
    reward: Floats,
    uncertainty: UncertaintySet | None,
    confidence: float,
    sign: float,
) -> Baselines:
    ones = np.ones(len(reward))
    return Baselines(
        ipw=of_mean(scores.weighted, confidence).signed(sign),
        snipw=worst_over_values(reward, scores.weight, NoShift(), confidence).signed(sign),
        direct=Interval(float(scores.direct.mean())).signed(sign),
        doubly_robust=of_mean(scores.doubly_robust, confidence).signed(sign),
        joint_ipw=None
        if uncertainty is None
        else worst_over_values(scores.weighted, ones, uncertainty, confidence).signed(sign),
    )
