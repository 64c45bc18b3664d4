"""The tree with the best worst case, as a game between trees and mixes of patients.

Against any one mix the best tree is found exactly, and its value there bounds every tree's worst
case from above. Each new mix is the worst for all the trees so far at once, or for the best of
them, as in a double oracle.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from rope_engine._util.arrays import Floats
from rope_engine._util.progress import Progress, between, silent
from rope_engine.search.exact import best_tree
from rope_engine.search.goal import Goal
from rope_engine.search.tree import Tree

# By judgement, to bound the time. `benchmarks.search_optimality` measures the loss.
_MOST_ROUNDS, _MOST_REPLIES, _BISECTIONS, _STARTS = 8, 4, 8, 3


@dataclass(frozen=True)
class Found:
    tree: Tree
    bound: float  # on the worst case of every tree of this depth that keeps to the limits


def robust_trees(goal: Goal, max_depth: int, progress: Progress = silent) -> list[Found]:
    """For each depth from 0. Some option must be allowed for everyone."""
    options: list[Tree] = [k for k in range(len(goal.ledger.amounts)) if goal.forest.allows(k)]
    tree = max(options, key=goal.merit)
    found = [Found(tree, goal.ledger.worst_case(tree))]
    if max_depth >= 1:
        tree = goal.improved(tree, 1)
        found.append(Found(tree, goal.ledger.worst_case(tree)))
    for depth in range(2, max_depth + 1):
        stage = progress if depth == max_depth else silent
        found.append(_played(goal, depth, found[-1].tree, stage))
    progress(1.0)
    return found


def _played(goal: Goal, depth: int, shallower: Tree, progress: Progress) -> Found:
    ledger = goal.ledger
    means: dict[Tree, Floats] = {shallower: ledger.means(shallower)}
    waiting = [ledger.usual_mix]
    mixes, answered = list(waiting), list[Floats]()
    bound, tightest, best = np.inf, waiting[0], -np.inf
    while waiting and len(answered) < _MOST_ROUNDS:
        stage = between(progress, *(len(answered) + np.arange(2)) / _MOST_ROUNDS)
        answered.append(mix := waiting.pop())
        tree, value = best_tree(goal.forest, ledger.amounts * mix[ledger.cell], depth, stage)
        stage(1.0)
        means[tree] = ledger.means(tree)
        if value < bound:
            bound, tightest = value, mix
        table = np.array(list(means.values()))
        worst, own = ledger.worst_cases(table), ledger.worst_mixes(table)
        if (best := worst.max()) >= bound - 1e-12 * goal.scale:
            break
        mixes += list(own)
        wanted = [*own[worst.argsort()], _worst_for_all(goal, table, mixes)]
        waiting = [x for x in wanted if not any(np.allclose(x, y, atol=1e-4) for y in answered)]
    starts = sorted(means, key=goal.merit, reverse=True)[:_STARTS]
    if goal.excess(max(means, key=ledger.worst_case)).any():
        starts += _penalised(goal, depth, tightest, lambda _: progress(1.0))
    elif best >= bound - 1e-12 * goal.scale:
        return Found(starts[0], bound)
    trees = [goal.improved(each, depth) for each in dict.fromkeys(starts)]
    return Found(max(trees, key=goal.merit), bound)


def _worst_for_all(goal: Goal, means: Floats, mixes: list[Floats]) -> Floats:
    """The blend of `mixes` in which the best of the trees does worst. It adds to `mixes` those
    that are worst for a blend of the trees. The set is convex, so any blend is in it."""
    for _ in range(_MOST_REPLIES):
        known = np.unique(mixes, axis=0)
        payoffs = means @ known.T / goal.scale
        solved = linprog(
            np.append(np.zeros(len(known)), 1),
            A_ub=np.column_stack([payoffs, -np.ones(len(means))]),
            b_ub=np.zeros(len(means)),
            A_eq=[[1.0] * len(known) + [0.0]],
            b_eq=[1.0],
            bounds=[(0, None)] * len(known) + [(None, None)],
        )
        if solved.x is None or solved.fun is None:
            return mixes[-1]
        weights = np.maximum(solved.x[:-1], 0)
        blend: Floats = weights @ known / weights.sum()
        of_trees = -solved.ineqlin.marginals @ means
        mixes.append(reply := goal.ledger.worst_mix(of_trees))
        if reply @ of_trees / goal.scale >= solved.fun - 1e-6:
            break
    return blend


def _penalised(goal: Goal, depth: int, mix: Floats, progress: Progress) -> Iterator[Tree]:
    """The last trees within and past the limits, as a price on each limited action is bisected."""
    ledger, last = goal.ledger, dict[bool, Tree]()
    uses = np.array([each.uses for each in goal.limits]) * ledger.per_mass
    low, high = np.zeros(len(uses)), np.ones(len(uses))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        prices = goal.scale * (middle / (1 - middle)) ** 2 / 4
        scores = (ledger.amounts - np.tensordot(prices, uses, 1)) * mix[ledger.cell]
        tree, _ = best_tree(goal.forest, scores, depth, progress)
        over = goal.excess(tree) > 0
        low, high = np.where(over, middle, low), np.where(over, high, middle)
        last[bool(over.any())] = tree
        progress(1.0)
    yield from last.values()
