"""A bandit evaluation from start to end."""

from collections.abc import Iterator

from rope_engine.arrays import Floats
from rope_engine.bandit.baselines import baselines, worst_over_values
from rope_engine.bandit.data import read_log
from rope_engine.bandit.estimators import ESTIMATORS, Estimator, Setting
from rope_engine.bandit.groups import worst_groups
from rope_engine.bandit.scores import Scores, score
from rope_engine.bandit.sites import check_sites
from rope_engine.bandit.support import Leaning, Support, logging_warnings
from rope_engine.gate import curve_points, judge
from rope_engine.intervals import Interval, allowing_for_rare_events, of_mean, two_levels
from rope_engine.progress import Progress, between
from rope_engine.result import Diagnostics, Findings, WorstCase
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import BanditRequest, Smoothed
from rope_engine.spec.shift import SharesShift
from rope_engine.tables.view import View


class _Assessment:
    """An estimator, with what the log says about the policies behind its scores."""

    def __init__(
        self,
        estimator: Estimator,
        policies: dict[str, Scores],
        levels: tuple[float, float] | None = None,
    ) -> None:
        setting = estimator.setting
        self._estimator, self._levels = estimator, levels
        group, _ = estimator.tilt(setting.strength)
        self.supports = [
            Support(scores, group, cells=not setting.cells.continuous, whose=whose)
            for whose, scores in policies.items()
        ]

    def leaning(self, strength: float) -> Leaning:
        return self.supports[0].leaning(self._estimator.tilt(strength)[1])

    def interval(self, strength: float) -> Interval:
        interval = self._estimator.at(strength)
        if interval.lower is None:
            return interval
        return self.widened(interval, self.leaning(strength).effective_rows)

    def widened(self, interval: Interval, rows: float) -> Interval:
        confidence = self._estimator.setting.request.confidence
        return allowing_for_rare_events(interval, self._levels, rows, confidence)

    def warnings(self, strength: float) -> list[Notice]:
        tilt = self._estimator.tilt(strength)[1]
        return [
            each for support in self.supports for each in support.warnings(support.leaning(tilt))
        ]


def evaluate_bandit(
    view: View, request: BanditRequest, min_group_rows: int, progress: Progress
) -> Findings:
    sign, confidence = request.sign, request.confidence
    log = read_log(view, request)
    setting = Setting.of(view, request, log)
    progress(0.1)
    scored = score(log, setting.covariates, setting.folds, between(progress, 0.1, 0.6))
    scores, kind = scored.of("/policy"), ESTIMATORS[request.estimator.type]
    estimator = kind(setting, kind.scores_of(scores))
    own = _Assessment(estimator, {"the policy": scores}, two_levels(log.reward))
    robust, effective_rows = own.interval(setting.strength), own.supports[0].effective_rows
    progress(0.7)

    curve, joint, everything = [], None, None
    if not isinstance(setting.shift, SharesShift):
        curve = curve_points(setting.shift, sign, own.interval)
        everything = setting.uncertainty(setting.strength)
        interval = worst_over_values(log.reward, scores.weight, everything, confidence)
        joint = own.widened(interval, effective_rows).signed(sign)
    progress(0.8)
    sites = None
    if column := request.columns.site:
        sites = check_sites(estimator, column, min_group_rows, between(progress, 0.8, 0.95))

    general = [*logging_warnings(scored.logging), *_outcome_warnings(request, log.reward, robust)]
    warnings, verdict = own.warnings(setting.strength), None
    if request.gate is not None:
        judged = own
        if request.gate.versus is not None:
            rival = scored.of("/gate/versus")
            difference = kind(setting, estimator.scores - kind.scores_of(rival))
            judged = _Assessment(difference, {"the policy": scores, "the rival policy": rival})
            general += _few_events(log.reward, {"the policy": scores, "the rival policy": rival})
            codes = {notice.code for notice in warnings if notice.blocks_pass}
            extra = [each for each in judged.warnings(setting.strength) if each not in warnings]
            warnings += [each for each in extra if each.blocks_pass and each.code not in codes]
        standing = [*general, *view.warnings]

        def assess(strength: float) -> tuple[Interval, list[Notice]]:
            at = warnings if strength == setting.strength else judged.warnings(strength)
            return judged.interval(strength), [*at, *standing]

        verdict = judge(request, request.gate, assess)

    diagnostics: Diagnostics = {
        "n_rows": view.n_rows,
        "shift_features": "continuous" if setting.cells.continuous else "discrete",
        **own.supports[0].diagnostics(own.leaning(setting.strength)),
        "propensity_calibration_error": scored.logging.calibration_error
        if scored.logging
        else None,
        **estimator.diagnostics,
    }
    return Findings(
        robust=robust.signed(sign),
        nominal=own.widened(estimator.nominal, effective_rows).signed(sign),
        joint=joint,
        logged=own.widened(of_mean(log.reward, confidence), view.n_rows).signed(sign),
        baselines=baselines(scores, log.reward, everything, confidence, sign),
        curve=curve,
        worst_case=WorstCase(groups=worst_groups(estimator, min_group_rows)),
        verdict=verdict,
        sites=sites,
        diagnostics=diagnostics,
        warnings=[*warnings, *general, *view.warnings],
    )


def _outcome_warnings(request: BanditRequest, reward: Floats, robust: Interval) -> Iterator[Notice]:
    low, high = reward.min(), reward.max()
    slack = 1e-9 * max(abs(low), abs(high))
    if low == high:
        yield Notice(
            code="constant_outcome",
            message="Every row has the same outcome, so the data cannot show how much it varies.",
            blocks_pass=True,
        )
    elif not low - slack <= robust.value <= high + slack:
        yield Notice(
            code="outside_observed_range",
            message="The worst case lies outside the range of the outcomes in the data. That is "
            "noise in the weights, not a finding: read the interval rather than the value.",
        )
    if isinstance(options := request.estimator, Smoothed):
        descent = " Its curve is the exact solver's, except at the stated delta."
        yield Notice(
            code="smoothed_estimator",
            message="The smoothed estimator guards against a different set of shifts than the "
            "one stated. It is often pessimistic, is optimistic when lipschitz is small, and has "
            "no interval." + descent * (options.solver == "adagrad"),
        )


def _few_events(reward: Floats, policies: dict[str, Scores]) -> Iterator[Notice]:
    """A difference of two rates has no honest interval until both have been seen."""
    for whose, scores in policies.items() if two_levels(reward) else ():
        seen = reward[scores.weight > 0] == reward.max()
        if min(seen.sum(), (~seen).sum()) < 5:
            yield Notice(
                code="few_events",
                message=f"Fewer than 5 patients treated as {whose} would had the rarer outcome, "
                "too few to compare the two policies.",
                blocks_pass=True,
            )
