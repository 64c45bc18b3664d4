"""Warnings that any request may get."""

from rope_engine.codes.code import ALWAYS, Code

FEWEST_EFFECTIVE = 50
FEWEST_CLUSTERS = 5

CODES = {
    "thin_data": Code(
        f"The answer rests on under {FEWEST_EFFECTIVE} effective rows or stays, or under "
        f"{FEWEST_CLUSTERS} effective clusters.",
        "Collect more data, or state a milder shift.",
        ALWAYS,
    ),
    "constant_outcome": Code("The outcome never varies.", "Check the column.", ALWAYS),
    "constant_feature": Code(
        "A shift's feature never varies.", "Name another feature.", "If it is always missing."
    ),
    "shift_without_effect": Code(
        "The shift has nothing to move, so `robust` is `nominal` and there is no breaking point.",
        "Name features that vary. For stays of one step, use `initial_features` or a bandit.",
    ),
    "rows_left_out": Code(
        "`where`, or a sample weight of 0, left rows or stays out.",
        "None: the answer is for those that remain.",
    ),
    "bins_unused": Code("`bins` names a column that is not cut.", "Remove it."),
    "probabilities_normalised": Code(
        "A policy's probabilities miss a sum of 1 by rounding.", "Give more digits."
    ),
    "acknowledgement_unused": Code("No doubt matches an acknowledgement.", "Remove it."),
    "sparse_feature": Code("In a scan, no label of a feature has 10 rows.", "Group its labels."),
    "subsampled": Code("A scan's conditional test used 20,000 rows of a larger side.", "None."),
    "unreachable_mix": Code(
        "In a scan, over 5% of the target is in groups that the reference lacks.",
        "Get data on such patients: no shift reaches them.",
    ),
}
