"""How strong a hidden confounder would overturn a pass, beside the recorded ones."""

from collections.abc import Callable
from functools import cache
from math import exp, floor, log

import numpy as np
from scipy.optimize import brentq

from rope_engine.bandit.diagnostics.sample import Sample
from rope_engine.learners.linear import logistic
from rope_engine.result import ConfoundingBenchmark, Verdict

_STRONGEST = 100.0
_MOST_BENCHMARKS, _MOST_TRIED = 5, 30


def confounding_breaking_point(margin: Callable[[float], float]) -> float | None:
    """The largest gamma, in hundredths, whose `margin` is 0 or more. Searched as far as 100."""
    margin = cache(margin)
    if margin(1.0) < 0:
        return None
    passing, failing = 1.0, 1.5
    while margin(failing) >= 0:
        if failing == _STRONGEST:
            return _STRONGEST
        passing, failing = failing, min(failing**2, _STRONGEST)
    ends = {log(passing): passing, log(failing): failing}
    root = brentq(lambda x: margin(ends.get(x) or exp(x)), log(passing), log(failing), xtol=0.002)
    hundredths = floor(100 * exp(root))
    while hundredths > 100 * passing and margin(hundredths / 100) < 0:
        hundredths -= max(hundredths // 200, 1)
    return max(hundredths / 100, passing)


def confounding_benchmarks(sample: Sample) -> list[ConfoundingBenchmark]:
    """For each covariate, the factor by which it changes the odds of treatment, given the others.

    Gamma bounds that factor for every patient, so this is its 95th percentile, not its mean
    (Hsu and Small, 2013). It is the largest over the commonest actions that a policy takes.
    """
    scorer, design, mass = sample.scorer, sample.bent_design, sample.mass
    log_, covariates = scorer.problem.log, scorer.problem.covariates
    if not covariates.names:
        return []
    source = np.array([covariates.names[each] for each in covariates.sources])
    pairs = [(term.column, term.other) for term in scorer.fitting.terms[0]]
    first, second = source[np.array([(at, at) for at in range(len(source))] + pairs).T]
    centred = design - mass @ design
    gram, found = centred.T @ (centred * mass[:, None]), dict.fromkeys(covariates.names, 1.0)
    actions = sorted(scorer.propensities.of_action or (), key=log_.rank_of_action.__getitem__)
    for action in actions[: min(3, log_.n_actions - 1)]:
        model = logistic(design, log_.action[sample.rows] == action, mass / mass.mean(), 1.0)
        odds = model(design) - mass @ model(design)
        moments = centred.T @ (mass * odds)
        sway = {name: np.abs(moments[first == name]).max(initial=0) for name in found}
        for name in sorted(sway, key=sway.__getitem__)[-_MOST_TRIED:]:
            others = np.flatnonzero((first != name) & (second != name))
            known = gram[np.ix_(others, others)] + 1e-6 * np.eye(len(others))
            added = odds - centred[:, others] @ np.linalg.solve(known, moments[others])
            factor = np.quantile(np.abs(added), 0.95, weights=mass, method="inverted_cdf")
            found[name] = max(found[name], exp(min(factor, 50)))
    strongest = sorted(found, key=lambda name: -found[name])[:_MOST_BENCHMARKS]
    return [ConfoundingBenchmark(column=name, gamma=round(found[name], 2)) for name in strongest]


def with_confounding(
    verdict: Verdict, point: float | None, benchmarks: list[ConfoundingBenchmark]
) -> Verdict:
    if point is None:
        reason = "It does not pass even with no hidden confounding."
    else:
        reason = (
            "It passes as long as nothing unrecorded changes the odds of treatment by more than a "
            f"factor of {point:g}."
        )
        if benchmarks:
            reason += (
                f" The strongest recorded covariate, '{benchmarks[0].column}', changes them by "
                f"{benchmarks[0].gamma:g}."
            )
    update = {"confounding_breaking_point": point, "confounding_benchmarks": benchmarks}
    return verdict.model_copy(update=update | {"reasons": [*verdict.reasons, reason]})
