"""Who the policy fails, in the user's own labels."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from rope_engine.arrays import Floats, Ints, combine, ratio, sum_by
from rope_engine.bandit.cells import Feature
from rope_engine.bandit.estimators import Estimator
from rope_engine.mixes import quantile_cuts
from rope_engine.privacy import choose_named
from rope_engine.result import Group
from rope_engine.tables.labels import band, code_bands

_MOST_GROUPS = 200
_MOST_TREE_ROWS = 50_000
Describe = Callable[[int], dict[str, Any] | None]


def worst_groups(estimator: Estimator, min_rows: int) -> list[Group]:
    setting = estimator.setting
    describe: Describe
    if setting.cells.continuous:
        of_row, describe = _readable_rules(estimator, min_rows)
    else:
        of_row, describe = setting.cells.of_row, setting.cells.describe
    size, (tilted, tilt) = int(of_row.max()) + 1, estimator.tilt(setting.strength)
    counts, totals = sum_by(of_row, None, size), sum_by(of_row, estimator.scores, size)
    worst = sum_by(of_row, tilt[tilted], size) / len(of_row)
    nameable = counts.copy()
    if setting.cells.continuous:
        nameable[[describe(group) is None for group in range(size)]] = -1
    named, pooled = choose_named(nameable, totals / counts, min_rows, _MOST_GROUPS)

    def group(members: Any, when: dict[str, Any] | None) -> Group:
        n = counts[members].sum()
        return Group(
            when=when or {},
            pooled=when is None,
            n=int(n),
            share=n / len(of_row),
            worst_case_share=worst[members].sum(),
            value=setting.request.sign * totals[members].sum() / n + 0.0,
        )

    groups = [group([each], describe(int(each))) for each in named]
    groups += [group(pooled, None)] if pooled.any() else []
    return sorted(groups, key=lambda each: setting.request.sign * each.value)


class _Axis:
    """A feature as ordered steps for a tree to split: round-numbered bands, or ranked labels."""

    def __init__(self, feature: Feature, fitted: Floats) -> None:
        self.feature = feature
        if feature.numbers is None:
            codes, size = feature.coded.codes, len(feature.coded.labels)
            self._order = np.argsort(ratio(sum_by(codes, fitted, size), sum_by(codes, None, size)))
            self.steps: Ints = np.argsort(self._order)[codes]
        else:
            self._cuts = _rounded(quantile_cuts(feature.numbers, 40))
            self.steps = code_bands(feature.numbers, self._cuts).codes

    def apart(self, rows: Ints, min_rows: int) -> Ints:
        """1 for rows that no range can hold, and 2 for those whose label is too rare to name."""
        if self.feature.numbers is not None:
            return np.isnan(self.feature.numbers[rows]).astype(np.int64)
        return 2 * (np.bincount(self.steps[rows])[self.steps[rows]] < min_rows)

    def condition(self, rows: Ints, low: int, high: int) -> Any:
        if self.feature.numbers is None:
            codes = np.sort(self._order[np.unique(self.steps[rows])])
            labels = [self.feature.coded.labels[code] for code in codes]
            return labels[0] if len(labels) == 1 else labels
        if np.isnan(self.feature.numbers[rows[0]]):
            return None
        edges = [None, *self._cuts, None]
        return band(edges[low], edges[min(high + 1, len(edges) - 1)])


def _rounded(cuts: Floats) -> list[float]:
    spread = float(np.ptp(cuts)) if len(cuts) > 1 else 0.0
    step = float(np.median(np.diff(cuts))) if spread else 1.0
    return sorted(set(np.round(cuts, -int(np.floor(np.log10(step)))).tolist()))


def _readable_rules(estimator: Estimator, min_rows: int) -> tuple[Ints, Describe]:
    """The leaves of a shallow tree that imitates the adversary's fit."""
    ranking = estimator.adversary.in_sample
    fitted = ranking.values[ranking.of_row]
    axes = [_Axis(feature, fitted) for feature in estimator.setting.cells.features]
    steps = np.column_stack([axis.steps for axis in axes]).astype(np.float32)
    sample = estimator.setting.folds.order[:_MOST_TREE_ROWS]
    tree = DecisionTreeRegressor(
        max_leaf_nodes=8,
        max_depth=4,
        min_samples_leaf=max(min_rows, 20, len(sample) // 25),
        random_state=0,
    ).fit(steps[sample], (fitted[sample] - fitted.mean()) / (fitted.std() or 1.0))
    leaf_of = tree.apply(steps)
    of_row = np.zeros(len(fitted), dtype=np.int64)
    rules: list[dict[str, Any] | None] = []
    for leaf, limits in _leaves(tree.tree_, 0, {}):
        rows = np.flatnonzero(leaf_of == leaf)
        apart = [np.zeros(len(rows), int), *(axes[at].apart(rows, min_rows) for at in limits)]
        part, first = combine(apart)
        of_row[rows] = len(rules) + part
        for each, example in enumerate(first):
            when = {
                axes[at].feature.name: axes[at].condition(rows[part == each], *limit)
                for at, limit in sorted(limits.items())
            }
            rare = any(reasons[example] == 2 for reasons in apart)
            rules.append(None if rare else {k: v for k, v in when.items() if v != {}})
    return of_row, rules.__getitem__


def _leaves(
    tree: Any, node: int, limits: dict[int, tuple[int, int]]
) -> list[tuple[int, dict[int, tuple[int, int]]]]:
    """Each leaf, with the first and last step that it allows on the axes split above it."""
    if tree.children_left[node] < 0:
        return [(node, limits)]
    axis, step = int(tree.feature[node]), int(tree.threshold[node])
    low, high = limits.get(axis, (0, 2**30))
    return [
        *_leaves(tree, tree.children_left[node], limits | {axis: (low, step)}),
        *_leaves(tree, tree.children_right[node], limits | {axis: (step + 1, high)}),
    ]
