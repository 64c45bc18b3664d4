"""The robust search against trying every tree: python -m benchmarks.search_optimality."""

import argparse
from itertools import product

import numpy as np

from rope_engine.search.exact import Forest, best_tree
from rope_engine.search.features import Numbers
from rope_engine.search.game import robust_trees
from rope_engine.search.goal import Goal, Limit
from rope_engine.search.ledger import CoarseCells, Ledger
from rope_engine.search.splits import Splits
from rope_engine.search.tree import Node, Tree, choices
from rope_engine.uncertainty import UncertaintySet
from rope_engine.uncertainty.cvar import Cvar
from rope_engine.uncertainty.kl import Kl
from rope_engine.uncertainty.shares import Shares

ROWS, FEATURES, BANDS, CELLS = 400, 3, 4, 4
SHIFTS: dict[str, UncertaintySet] = {
    "cvar": Cvar(0.5),
    "kl": Kl(0.3),
    "shares": Shares(np.full(CELLS, 0.1), np.full(CELLS, 0.5)),
    "given": Cvar(0.6),
    "capacity": Cvar(0.5),
}


def small_goal(rng: np.random.Generator, shift: str) -> Goal:
    """Two actions, whose difference goes with the features in another way in each cell."""
    codes = rng.integers(BANDS, size=(FEATURES, ROWS), dtype=np.int32)
    cell, ones = rng.integers(CELLS, size=ROWS), np.ones(ROWS)
    effects = rng.normal(size=(FEATURES, 1, BANDS)) + rng.normal(size=(FEATURES, CELLS, BANDS))
    gain = sum(each[cell, own] for each, own in zip(effects, codes, strict=True)) / 3
    scores = np.array([0 * ones, gain + rng.normal(size=ROWS)])
    features = [Numbers(str(at), list(range(1, BANDS))) for at in range(FEATURES)]
    forest = Forest(Splits.of(features, codes, scores), codes, ones, np.ones((2, ROWS)), 1, 0.0)
    segment = np.arange(CELLS) // (2 if shift == "given" else CELLS)
    cells, uses = CoarseCells(cell, segment, SHIFTS[shift]), np.array([0 * ones, ones])
    limits = (Limit(Ledger(cells, codes, -uses, ones), 0.3, uses),) if shift == "capacity" else ()
    return Goal(forest, Ledger(cells, codes, scores, ones), limits)


def brute_force(goal: Goal, depth: int) -> float:
    """The best worst case of any tree that keeps to the limits, for a depth of 1 or 2."""
    splits, codes = goal.forest.splits, goal.forest.codes
    questions = [each for each, asks in zip(splits.all, splits.asks, strict=True) if asks]
    branches: list[Tree] = [0, 1]
    if depth == 2:
        branches += [Node(each, a, 1 - a) for each, a in product(questions, (0, 1))]
    pairs = list(product([choices(each, codes) for each in branches], repeat=2))
    treated = np.array([np.where(each.holds(codes), *pair) for each in questions for pair in pairs])

    def worst_cases(ledger: Ledger) -> np.ndarray:
        amounts = np.where(treated, ledger.amounts[1], ledger.amounts[0])
        return ledger.worst_cases(amounts @ np.eye(CELLS)[ledger.cell])

    values = worst_cases(goal.ledger)
    for limit in goal.limits:
        values[-worst_cases(limit.ledger) > limit.most + 1e-9] = -np.inf
    return float(values.max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    print("| shift | best worst case | shortfall | optimal | plain tree's shortfall | bound held |")
    for shift in SHIFTS:
        rows = []
        for run in range(runs):
            goal = small_goal(np.random.default_rng([2, run]), shift)
            ledger, best, found = goal.ledger, brute_force(goal, 2), robust_trees(goal, 2)[-1]
            plain, _ = best_tree(goal.forest, ledger.amounts * ledger.shares[ledger.cell], 2)
            short = best - goal.merit(found.tree)
            held = found.bound >= best - 1e-9
            rows.append((best, short, short < 1e-9, best - ledger.worst_case(plain), held))
        best, short, optimal, of_plain, holds = np.mean(rows, axis=0)
        plainly = "" if shift == "capacity" else f"{of_plain:.4f}"
        print(f"| {shift} | {best:.3f} | {short:.4f} | {optimal:.0%} | {plainly} | {holds:.0%} |")


if __name__ == "__main__":
    main()
