"""Doubts about rows and columns."""

from rope_engine.codes.code import ALWAYS, IF_STRICT, Code

FALSE_ALARM = 0.004  # of each doubt's test, over all the columns that it tries
SIZE_ALLOWANCE = 1.5  # a size is itself an estimate, so a pass must clear this many times it
MOST_TESTED_ROWS = 30_000
WIDENING = 1.15
LEAST_IMBALANCE = 0.1
HEAVY_TAIL = 0.5
EXTREME_RANGES, MOST_EXTREME = 20, 0.05

CODES = {
    "dependent_rows": Code(
        "An unused column groups the rows as an id would, or the action is constant within its "
        f"groups, and clustering by it widens the interval by {WIDENING - 1:.0%} or more.",
        "Name it as `columns.cluster`.",
        IF_STRICT,
    ),
    "unused_confounder": Code(
        "An unused column predicts both the action, beyond the propensities, and the outcome.",
        "If it was known before treatment, add it to `columns.covariates`. If not, acknowledge it.",
        IF_STRICT,
    ),
    "no_covariates": Code(
        "Propensities are estimated, and `columns.covariates` is empty.",
        "List what swayed the treatment or, for a trial, give `behavior_policy`.",
        IF_STRICT,
    ),
    "heavy_tail": Code(
        f"Hill's index of a tail of the outcome is over {HEAVY_TAIL}.",
        "Cap the outcome, take its logarithm, or ask whether it passes a limit.",
        IF_STRICT,
    ),
    "duplicate_rows": Code(
        "Whole rows, or whole stays, repeat far more often than their columns' variety allows.",
        "Mend the join that made the copies, or acknowledge them if they are distinct patients.",
        ALWAYS,
    ),
    "imbalance": Code(
        "After weighting, a covariate differs between the arms by more than chance, and by "
        f"{LEAST_IMBALANCE} standard deviations or more.",
        "If it was recorded after treatment, remove it from the covariates. If not, mend the "
        "propensities.",
        ALWAYS,
    ),
    "extreme_values": Code(
        f"Up to {MOST_EXTREME:.0%} of the cells of a column in use lie over {EXTREME_RANGES} times "
        "the others' range away from them.",
        "Mend the cells, or list their value in the dataset's option `missing`.",
        IF_STRICT,
    ),
}
