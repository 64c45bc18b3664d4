"""The warnings about a bandit's outcomes and its models of them."""

from collections.abc import Iterator

import numpy as np

from rope_engine.bandit.scores.scorer import Scorer
from rope_engine.codes.bandit import FEWEST_EVENTS, FEWEST_FOLLOWED, BanditCode
from rope_engine.codes.general import GeneralCode
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Smoothed

_GAPS = {
    "model": "They were taken to be like those recorded for patients with the same covariates and "
    "treatment, which the data cannot confirm.",
    "worst": "Each was taken to be the worst outcome seen, and for a rival the best, so every "
    "estimate is a bound.",
}


def model_warnings(scorer: Scorer, robust: float) -> Iterator[Notice]:
    request, log, fit = scorer.problem.request, scorer.problem.log, scorer.outcome
    if scorer.propensities.calibration_error is not None:
        allowed = request.confounding and f"beyond a gamma of {request.confounding.gamma:g}"
        yield BanditCode.ESTIMATED_PROPENSITIES.notice(
            "The chances of treatment were estimated from the covariates. The answer "
            + (
                f"assumes no hidden confounding {allowed}."
                if allowed
                else "assumes no hidden confounding: that nothing else swayed both the treatment "
                "and the outcome."
            )
        )
    if scorer.propensities.miscalibrated:
        yield BanditCode.MISCALIBRATED_PROPENSITIES.notice(
            "The estimated chances of treatment do not match how often it was given. "
            "Supply the true propensities, or the covariates that drove the decision."
        )
    if gaps := log.n_logged - int(log.seen.sum()):
        yield BanditCode.OUTCOMES_MISSING.notice(
            f"{gaps:,} of {log.n_logged:,} outcomes are missing. " + _GAPS[request.missing_outcomes]
        )
    seen = fit.value[log.logged if fit.completeness is None else fit.completeness > 0]
    low, high = seen.min(), seen.max()
    slack = 1e-9 * max(abs(low), abs(high))
    if low == high:
        yield GeneralCode.CONSTANT_OUTCOME.notice(
            "Every row has the same outcome, so the data cannot show how much it varies."
        )
    elif not low - slack <= robust <= high + slack:
        yield BanditCode.OUTSIDE_OBSERVED_RANGE.notice(
            "The worst case lies outside the range of the outcomes in the data. That is "
            "noise in the weights, not a finding: read the interval rather than the value."
        )
    if isinstance(options := request.estimator, Smoothed):
        descent = " Its curve is the exact solver's, except at the stated delta."
        yield BanditCode.SMOOTHED_ESTIMATOR.notice(
            "The smoothed estimator guards against a different set of shifts than the "
            "one stated. It is often pessimistic, is optimistic when lipschitz is small, and has "
            "no interval." + descent * (options.solver == "adagrad")
        )


def follow_up_warnings(scorer: Scorer, pointer: str, whose: str) -> Iterator[Notice]:
    """Each action that matters to the policy must have been followed to the end by a few."""
    survival, log = scorer.problem.request.survival, scorer.problem.log
    if survival is None:
        return
    weight = scorer.weight(pointer)
    shares = np.bincount(log.action, weight) / weight.sum()
    reached = np.bincount(log.action, (weight > 0) & (log.reward >= survival.at))
    if reached.sum() < FEWEST_FOLLOWED or shares[reached == 0].sum() > 0.05:
        yield BanditCode.SHORT_FOLLOW_UP.notice(
            f"Too few patients treated as {whose} would were followed as far as "
            f"{survival.at:g} in column '{scorer.problem.request.columns.reward}'. Lower "
            "`survival.at`."
        )


def few_events(scorer: Scorer, pointer: str, whose: str) -> Iterator[Notice]:
    """A difference of two rates has no honest interval until both have been seen."""
    if (fit := scorer.outcome).levels is None:
        return
    counted = scorer.weight(pointer) * (1 if fit.completeness is None else fit.completeness) > 0
    high = fit.value[counted] == fit.levels[1]
    if min(high.sum(), (~high).sum()) < FEWEST_EVENTS:
        yield BanditCode.FEW_EVENTS.notice(
            f"Fewer than {FEWEST_EVENTS} patients treated as {whose} would had the rarer "
            "outcome, too few to compare the two policies."
        )
