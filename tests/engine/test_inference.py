"""A part or a difference is never surer than its whole would make it."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import binomtest, norm

from rope_engine._util.proportions import wilson
from rope_engine.bandit.scores.base import PolicyScores
from rope_engine.inference import Bracketed, InfluenceEstimate, Units
from rope_engine.inference.intervals import allowing_for_rare_events


def test_a_part_keeps_the_allowance_for_the_learners():
    total = np.random.default_rng(0).normal(size=400)
    part = PolicyScores(total, None, np.ones(400), Units(400), allowance=0.4).within(np.arange(100))
    bare, allowed = part.mean().interval(0.95), part.unshifted().interval(0.95)
    assert bare.lower - allowed.lower == pytest.approx(0.4 * total[:100].std() / 10)


def test_a_difference_keeps_the_allowance_for_events_never_seen():
    def no_events(n):
        widen = partial(allowing_for_rare_events, (0.0, 1.0), n)
        return Bracketed(0.0, (InfluenceEstimate.of(0.0, np.zeros(100)),), widen)

    few, many = no_events(20), no_events(100)
    difference = (few - many).interval(0.95)
    assert difference.upper == pytest.approx(few.interval(0.95).upper)
    assert difference.lower == pytest.approx(-many.interval(0.95).upper)
    assert (few - few).interval(0.95).upper == 0


def test_wilsons_interval_is_scipys():
    expected = binomtest(3, 40).proportion_ci(method="wilson")
    assert wilson(3 / 40, 40, norm.ppf(0.975)) == pytest.approx(tuple(expected))
