"""Telling a change in the export from a change in the patients. The thresholds are judgement."""

import re
from difflib import SequenceMatcher
from math import log

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.data.view import View
from rope_engine.errors import InputError
from rope_engine.monitoring.columns import HARDLY_ANY, OTHER, beyond_fences, places_of_labels
from rope_engine.report.phrases import listing, quoted
from rope_engine.result.profile import LabelColumn, NumberColumn

_SURELY_SEEN = 5  # a label that was due this often is hardly absent by chance
_MOST_COMPARED = 200
_FEWEST_NUMBERS = 10
_FAR, _MOST_FAR_OUT = 4, 0.1  # in standard deviations; the share that may lie far past the fences
_SMALLEST_FOLD, _PLAIN_FOLD = 1.4, 3


def check_spelling(column: LabelColumn, view: View, *, may_vanish: bool = False) -> None:
    """Refuses a new label that is like a known one, or that has come as a known one went."""
    coded = view.coded(column.name)
    places = places_of_labels(column, coded)
    counts = np.bincount(coded.codes, minlength=len(places))
    if not (new := np.flatnonzero((places == OTHER) & (counts > 0))).size:
        return
    strange, suspects = places == OTHER, []
    surplus, present = (
        counts[new].sum() / view.n_rows - column.other,
        set(places[counts > 0].tolist()),
    )
    if surplus > 0.5 or not may_vanish:
        suspects = [
            label
            for place, (label, share) in enumerate(zip(column.labels, column.shares, strict=True))
            if place not in present and share * view.n_rows >= _SURELY_SEEN and surplus > share / 2
        ]
    if not suspects and column.other <= HARDLY_ANY:
        new = new[counts[new] > 3 * column.other * view.n_rows]  # the evidence had its slips too
        alike = {
            code: label
            for code in new[:_MOST_COMPARED].tolist()
            for label in column.labels
            if _looks_like(str(coded.labels[code]), str(label))
        }
        suspects, strange = list(set(alike.values())), np.isin(range(len(places)), list(alike))
    if suspects:
        raise InputError(
            f"Column '{column.name}' has labels that the evidence did not, in "
            f"{view.name_rows(strange[coded.codes])}. They look like other spellings of "
            f"{listing(sorted(map(quoted, suspects)), 'or', 4)}: spell them as the evidence did. "
            "If they mean something new, the approval does not cover these patients."
        )


def _looks_like(new: str, known: str) -> bool:
    if re.findall("[0-9]+", new) != (digits := re.findall("[0-9]+", known)):
        return False
    shorter, longer = sorted((re.sub(r"[\s_.,/-]", "", x.lower()) for x in (new, known)), key=len)
    worded = [any(map(str.isalpha, each)) for each in (new, known)]
    if shorter == longer or (digits and worded[0] != worded[1]):  # 80+ for 80 and over
        return True
    if len(shorter) == 1:  # F for female
        return shorter.isalpha() and len(longer) > 2 and longer.startswith(shorter)
    lettered = any(len(word) == 1 for word in new.split())  # hepatitis B is not hepatitis C
    return (
        len(shorter) > 4 and not lettered and SequenceMatcher(None, shorter, longer).ratio() > 0.9
    )


def check_unit(column: NumberColumn, numbers: Floats, *, only_larger: bool = False) -> None:
    """Refuses numbers that lie far from the evidence's, or are the evidence's times a factor."""
    values = numbers[~np.isnan(numbers)]
    if len(values) < _FEWEST_NUMBERS:
        return
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    if only_larger and median <= column.quartiles[1]:
        return
    moved = abs(median - column.quartiles[1]) / column.sd
    far_out = beyond_fences(column, values, 2).mean() > _MOST_FAR_OUT
    if moved > _FAR or far_out or _is_rescaled(column, values, median, high - low, moved):
        first, _, last = column.quartiles
        raise InputError(
            f"Column '{column.name}' seems to be in another unit, in some rows or all: in the "
            f"evidence half of its values lay from {first:g} to {last:g}, and the batch's are far "
            "from that. Convert it. If the unit is the same, the approval does not cover these "
            "patients."
        )


def _is_rescaled(
    column: NumberColumn, values: Floats, median: float, width: float, moved: float
) -> bool:
    """A unit multiplies the centre and both measures of spread alike, as new patients seldom do."""
    first, centre, last = column.quartiles
    if not width or first == last:
        return False
    factor, by_sd = width / (last - first), float(values.std()) / column.sd
    follows = abs(median - factor * centre) <= 0.35 * abs(factor * centre) + width / 2
    if not follows or abs(log(factor / by_sd)) > log(2):
        return False
    fold = min(abs(log(factor)), abs(log(by_sd)))
    beyond_chance = fold > 4 / len(values) ** 0.5
    return beyond_chance and fold > log(_SMALLEST_FOLD if moved > 1.5 else _PLAIN_FOLD)
