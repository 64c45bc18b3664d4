"""A few learned summaries of the state, in which the fit and its adversary may bend freely.

The *risk* is the value of current practice. A *slope* says how much a surprise in one of the
shift's features matters in each state, which is what the adversary must know. It is
fitted as surprise in the return ≈ slope(s) × surprise in the feature, as an R-learner does (Nie and
Wager, 2021).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask
from rope_engine.learners.boosting import Predict
from rope_engine.learners.patterns import evidence, small_trees
from rope_engine.learners.sieve import (
    FARTHEST,
    blockwise,
    hinges,
    normal_scores,
    products,
    ridge_coefficients,
    z_scores,
)
from rope_engine.mdp.fitted.sample import Columns, Sample, Steps

# All are judgement.
MOST_LEARNING_STEPS = 40_000
_MOST_SLOPES = 4
_RIDGE = 0.01  # for each row
_TRACE_DECAY, _TRACE_STEPS = 0.7, 6
_EVIDENCE = 2.5  # in standard errors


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
        both -= now @ ridge_coefficients(now, both, _RIDGE * len(now))
        both = z_scores(both)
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


@dataclass(frozen=True)
class Slope:
    keys: list[Floats]  # for every state: a linear one and, where trees beat it, theirs
    # Where the effect is shown to take both signs: the share of steps at which fits to the two
    # halves of the stays disagree on it. A fit to all is wrong half as often, and each error
    # costs the adversary twice its gain, so this is the share of the loss that it may miss.
    unsure: float


def learn_slope(columns: Columns, steps: Steps, outcome: Floats, moved: Floats) -> Slope:
    """From standardised surprises in the return and in the feature."""
    every, half = np.arange(len(columns.scores)), steps.fold % 2 == 0
    rows = columns.linear(steps.state)
    linear = _line(rows, outcome, moved)
    keys = [normal_scores(blockwise(lambda states: linear(columns.linear(states)), every))]
    if half.all() or not half.any():
        return Slope(keys, 0.0)
    lines = [_line(rows[at], outcome[at], moved[at])(rows) for at in (half, ~half)]
    unsure = _unsure(lines, half, outcome * moved, steps.unit)

    rows, weight = np.column_stack([rows, keys[0][steps.state]]), moved**2 + 1e-6
    target = outcome * moved / weight
    trees = [small_trees(rows[at], target[at], "l2", 20, weight=weight[at]) for at in (half, ~half)]
    bent = [each(rows) for each in trees]
    line = np.column_stack([moved, moved * rows[:, -1]])
    both = np.column_stack([outcome, moved * np.where(half, bent[1], bent[0])])
    both -= line @ ridge_coefficients(line, both, 1e-3)
    if evidence(both[:, 0] * both[:, 1], steps.unit) < _EVIDENCE:
        return Slope(keys, unsure)

    def averaged(states: Ints) -> Floats:
        inputs = np.column_stack([columns.linear(states), keys[0][states]])
        return trees[0](inputs) + trees[1](inputs)

    key = blockwise(averaged, every)
    key = (key - key[steps.state].mean()) / (key[steps.state].std() or 1.0)
    keys.append(key.clip(-FARTHEST, FARTHEST).astype(np.float32))
    return Slope(keys, max(unsure, _unsure(bent, half, outcome * moved, steps.unit)))


def _line(rows: Floats, outcome: Floats, moved: Floats) -> Predict:
    centre = rows.mean(axis=0)
    design = np.column_stack([10 * moved, (rows - centre) * moved[:, None]])
    effects = ridge_coefficients(design, outcome, 0.01 * len(rows))
    # Most columns have no say, and their noise would blur the few that have.
    strength = effects[1:] ** 2 * (design[:, 1:] ** 2).sum(axis=0)
    kept = effects[1:] * strength / (strength + 9)
    return lambda new: 10 * effects[0] + (new - centre) @ kept


def _unsure(slopes: Sequence[Floats], half: Mask, effect: Floats, unit: Ints) -> float:
    """`slopes` were fitted on `half` and on the rest."""
    rising = np.where(half, slopes[1], slopes[0]) > 0
    if min(evidence(effect * rising, unit), evidence(-effect * ~rising, unit)) < _EVIDENCE:
        return 0.0
    return float(np.mean((slopes[0] > 0) != (slopes[1] > 0)))
