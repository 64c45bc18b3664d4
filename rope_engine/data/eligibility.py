"""Which rows a request is about."""

from rope_engine._util.arrays import Ints, Mask
from rope_engine.codes.general import GeneralCode
from rope_engine.data.conditions import matching
from rope_engine.data.privacy import Headcount
from rope_engine.data.view import View
from rope_engine.errors import InputError
from rope_engine.spec.evaluation import Question


def eligible(
    view: View, request: Question, min_group_rows: int, first_row: Ints | None = None
) -> View:
    """The rows that meet `where`. Each row of a stay goes by the stay's `first_row`."""
    if not request.where:
        return view
    match, warnings = matching([request.where], view, "/where")
    kept = match == 0 if first_row is None else match[first_row] == 0
    view = view.noting(warnings)
    return keeping(view, request, kept, min_group_rows, "`where`", "/where", first_row)


def keeping(
    view: View,
    request: Question,
    kept: Mask,
    min_group_rows: int,
    cause: str,
    pointer: str,
    stay: Ints | None = None,
) -> View:
    """Those rows alone, with a count of the others. They must be enough to hide a patient."""
    if kept.all():
        return view
    narrowed, noun = view.only(kept), "rows" if stay is None else "stays"
    left = Headcount(kept.astype(int), 2, stay).counts.astype(int)
    patients, counted = left[1], noun
    if left[1] and (cluster := request.columns.cluster):
        clusters = narrowed.ids(cluster, "/columns/cluster").max() + 1
        patients, counted = min(patients, clusters), "clusters" if clusters < patients else noun
    if patients < max(min_group_rows, 1):
        raise InputError(
            f"{cause} leaves fewer than {max(min_group_rows, 1)} {counted}, too few to hide a "
            "patient among. Check its values, or widen it.",
            pointer,
        )
    seen = (
        f"{left[0]:,} of {left.sum():,} {noun} were left out. The answer is for the other "
        f"{left[1]:,}."
    )
    return narrowed.noting([GeneralCode.ROWS_LEFT_OUT.notice(seen, f"{cause} left them out.")])
