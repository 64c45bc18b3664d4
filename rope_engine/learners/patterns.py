"""Small boosted trees, to look for what a linear fit has left in its residuals."""

import lightgbm
import numpy as np

from rope_engine._util.arrays import Floats, Ints, sum_by
from rope_engine.learners.boosting import Predict, tree_settings

_LEAF_ROWS = 50  # by judgement, as are the other settings


def small_trees(
    rows: Floats,
    target: Floats,
    objective: str,
    rounds: int,
    rate: float = 0.15,
    weight: Floats | None = None,
) -> Predict:
    """Predicts the mean or, for the objective `binary`, the chance."""
    if len(rows) < 2 * _LEAF_ROWS or np.ptp(target) == 0 or not np.ptp(rows, axis=0).any():
        return lambda new: np.full(
            len(new), np.average(target, weights=weight) if len(target) else 0.0
        )
    settings = tree_settings(
        len(rows),
        objective=objective,
        learning_rate=rate,
        num_leaves=8,
        min_data_in_leaf=_LEAF_ROWS,
        min_sum_hessian_in_leaf=1e-3 if weight is None else _LEAF_ROWS * weight.mean() / 2,
        max_bin=63,
        bin_construct_sample_cnt=2000,
        feature_pre_filter=False,
        num_threads=1,
    )
    model = lightgbm.train(settings, lightgbm.Dataset(rows, target, weight=weight), rounds)
    return lambda new: np.asarray(model.predict(new, num_threads=1))


def evidence(terms: Floats, unit: Ints) -> float:
    """The z of a sum of held-out predictions times their targets, over independent units.

    Each half's terms hold the other's targets, so by chance their sum may vary twice as much.
    """
    totals = sum_by(unit, terms.astype(np.float64), 0)
    squares = float(totals @ totals)
    return float(totals.sum() / np.sqrt(2 * squares)) if squares > 0 else 0.0
