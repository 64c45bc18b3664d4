"""A few learned summaries of the state, in which the fit and its adversary may bend freely.

The *risk* is the value of current practice. A *slope* says how much a surprise in one of the
shift's features matters in each state, which is what the adversary must know.
"""

from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats, Ints
from rope_engine.learners.sieve import (
    blockwise,
    hinges,
    normal_scores,
    products,
    ridge,
    standardised,
)
from rope_engine.mdp.fitted.sample import Columns, Sample, Steps
from rope_engine.mdp.fitted.slopes import learn_slope

MOST_LEARNING_STEPS = 40_000
_MOST_SLOPES = 4
_RIDGE = 0.01  # for each row
_TRACE_DECAY, _TRACE_STEPS = 0.7, 6


@dataclass(frozen=True)
class StateSummaries:
    """The arrays have a row for every state."""

    learned: Floats  # the risk, then the slopes
    shifting: Floats  # the shift's features
    unsure: float  # see `Slope`

    def of(self, states: Ints) -> Floats:
        return np.hstack([self.learned[states], self.shifting[states]])

    def terms(self, states: Ints) -> Floats:
        """A feature's effect may turn on its slope, and what the adversary takes on its size."""
        learned = self.learned[states]
        return np.hstack([hinges(learned), products(learned[:, 1:], self.shifting[states])])


def additive(columns: Columns, states: Ints) -> Floats:
    linear, n_scores = columns.linear(states), columns.scores.shape[1]
    return np.hstack([hinges(linear[:, :n_scores]), linear[:, n_scores:]])


def learn_keys(sample: Sample, shifting: Columns, discount: float) -> StateSummaries:
    """From the logged steps, whatever the policy. `discount` is below 1."""
    columns, every = sample.columns, np.arange(sample.states.n_rows)
    steps = sample.steps.take(np.flatnonzero(~sample.steps.cut_off)[:MOST_LEARNING_STEPS])
    now, going = additive(columns, steps.state), np.float32(discount) * steps.leads_on
    centre = now.mean(axis=0)
    now = _with_intercept(now - centre)
    change = now - going[:, None] * _with_intercept(additive(columns, steps.following) - centre)
    # Least-squares temporal differences, which need neither whole stays nor their order.
    system = (now.T @ change).astype(np.float64) + _RIDGE * len(now) * np.eye(now.shape[1])
    reward = steps.reward.astype(np.float32)
    effects = np.linalg.solve(system, now.T @ reward).astype(np.float32)
    risk = blockwise(lambda states: additive(columns, states) @ effects[1:], every)
    surprise = _traced(reward - change @ effects, steps, going)

    moving = shifting.linear(every)[:, : 2 * _MOST_SLOPES]
    slopes, seen = [], np.flatnonzero(steps.seen)
    if moving.shape[1] and len(seen) > 1:
        now, steps = now[seen], steps.take(seen)
        both = np.column_stack([surprise[seen], moving[steps.following, :_MOST_SLOPES]])
        both -= now @ ridge(now, both, _RIDGE * len(now))
        both = standardised(both)
        slopes = [learn_slope(columns, steps, both[:, 0], z) for z in both[:, 1:].T if z.any()]
    learned = [normal_scores(risk), *(key for slope in slopes for key in slope.keys)]
    unsure = max((slope.unsure for slope in slopes), default=0.0)
    return StateSummaries(np.column_stack(learned), moving, unsure)


def _traced(errors: Floats, steps: Steps, going: Floats) -> Floats:
    """With the errors of the next few steps, which show effects that the risk cannot express."""
    carried = np.float32(_TRACE_DECAY) * going[:-1] * (steps.stay[1:] == steps.stay[:-1])
    traced = errors.copy()
    for _ in range(_TRACE_STEPS):
        traced[:-1] = errors[:-1] + carried * traced[1:]
    return traced


def _with_intercept(design: Floats) -> Floats:
    """Large, so that a ridge leaves it alone."""
    return np.hstack([np.full((len(design), 1), 100, dtype=design.dtype), design])
