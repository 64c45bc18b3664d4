"""How many patients it would take to pass, if the estimates are right."""

from collections.abc import Sequence
from math import ceil, floor, log10

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from rope_engine.analyses.judgement import Judgement

POWER = 0.8
_MOST_GROWTH = 1e6


def patients_needed(judgements: Sequence[Judgement], n: int) -> int | None:
    """The m·n at which all the criteria pass with a chance of `POWER`, to two figures.

    A criterion whose value clears its threshold by g, with a standard error s and a cautious bound
    z·s + b from its value, passes with a chance of Φ((g·√m − z·s − b/m^¼)/s). The part b allows
    for the adversary's lean, which falls as 1/√n if groups tie and as 1/n if not; this is between
    the two. The criteria count as independent, which asks for a few too many.

    None if anything but an interval's width stands in the way, or more patients cannot narrow it.
    """
    criteria = []
    for each in judgements:
        estimate, gate = each.estimand.at(each.stated), each.request.gate
        if gate is None or gate.scope == "new_site" or not estimate.sides:
            return None
        gap = estimate.value - each.criterion.sign * each.criterion.threshold
        error = max(estimate.sides[0].squares, 0) ** 0.5
        if each.outcome == "pass" and not error:
            continue
        if gap <= 0 or each.blockers(each.stated):
            return None
        reach = gap - each.margin(each.stated)
        z = ndtri((1 + each.confidence) / 2)
        error = error or reach / z  # with no events yet, only the bound shows the error
        criteria.append((gap / error, z, reach / error - z))
    gaps, critical, leans = np.reshape(criteria, (-1, 3)).T

    def shortfall(growth: float) -> float:
        return float(ndtr(gaps * growth**0.5 - critical - leans / growth**0.25).prod()) - POWER

    if shortfall(1) >= 0 or shortfall(_MOST_GROWTH) < 0:
        return None
    needed = n * brentq(shortfall, 1, _MOST_GROWTH)
    unit: int = 10 ** max(floor(log10(needed)) - 1, 0)
    return ceil(needed / unit) * unit
