"""An outcome's scores under the policy, regressed on a profile's terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask, ratio
from rope_engine.bandit.problem import BanditProblem
from rope_engine.bandit.scores.scorer import Scorer
from rope_engine.bandit.scores.survival import FollowUp
from rope_engine.bandit.study import BanditStudy
from rope_engine.data.view import View
from rope_engine.inference import Units
from rope_engine.inference.units import effective_size
from rope_engine.monitoring.columns import (
    describe_labels,
    describe_numbers,
    rounded_up,
)
from rope_engine.monitoring.design import Design, LeastSquares
from rope_engine.monitoring.groups import first_match
from rope_engine.monitoring.noise import degrees_of_freedom, headcount
from rope_engine.result.profile import (
    LabelColumn,
    NumberColumn,
    OutcomeProfile,
    Term,
)
from rope_engine.spec.evaluation import BanditQuestion
from rope_engine.spec.guardrails import question_of
from rope_engine.spec.policy import written

_MOST_ROWS = 50_000  # judgement


@dataclass(frozen=True)
class Sample:
    """Some rows of a problem, in its order."""

    rows: Ints
    view: View
    units: Units

    @classmethod
    def of(cls, problem: BanditProblem, among: Mask) -> "Sample":
        order, chosen = problem.mix.folds.order, np.zeros(len(among), dtype=bool)
        chosen[order[among[order]][:_MOST_ROWS]] = True
        rows = np.flatnonzero(chosen)
        return cls(rows, problem.patients.only(chosen), problem.log.units.within(rows))


def hides_patients(values: Floats, units: Units, fewest: int) -> bool:
    """Whether a term's coefficient would rest on enough patients, on both of its sides."""
    usual = values == np.median(values)
    rest = headcount(units, ~usual)
    is_indicator = usual.any() and np.isin(values[~usual], (0, 1)).all()
    return rest >= fewest and (not is_indicator or headcount(units, usual) >= fewest)


class ScoredOutcome:
    """One outcome's scores under the policy, in the user's sign, for a sample's rows."""

    def __init__(
        self, scorer: Scorer, guardrail: int | None, sample: Sample, among: Mask | None = None
    ) -> None:
        self._scorer, self._guardrail, self._sample = scorer, guardrail, sample
        request, rows = scorer.problem.request, sample.rows
        scores = scorer.scores("/policy", gamma=request.gamma)
        total, mass = scores.training_scores or (scores.total, scores.mass)
        self.weight: Floats = np.ones(len(rows)) if mass is None else mass[rows]
        score = ratio(total[rows], self.weight)
        if among is not None:
            self.weight = self.weight * among
        mean = float(self.weight @ score / (self.weight.sum() or 1))
        if among is None:  # the sample's mean gives way to that of all the rows
            whole = len(scores.total) if scores.mass is None else scores.mass.sum()
            score += (value := float(scores.total.sum() / whole)) - mean
            mean = value
        self._score, self._reliance = request.sign * score, scores.outcome_weight[rows]
        centred = self.weight * (score - mean)
        self.centred: Floats = centred / (np.linalg.norm(centred) or 1)

    def fit(self, design: Design, terms: Sequence[Term], fewest: int) -> OutcomeProfile | None:
        """None if its patients are too few."""
        problem, outcome = self._scorer.problem, self._scorer.outcome
        if headcount(self._sample.units, self.weight > 0) < max(fewest, 2):
            return None
        own, log, request = np.flatnonzero(self.weight), problem.log, problem.request
        rows, score = self._sample.rows[own], self._score[own]
        units = replace(self._sample.units.within(own), weight=self.weight[own])
        matrix = design.within(own).matrix(terms)
        if len(own) < design.n_rows or problem.target is not None:
            matrix[:, 1:] *= [hides_patients(each, units, fewest) for each in matrix.T[1:]]
        fit = LeastSquares(matrix, units)
        coefficients = fit.coefficients(score)
        followed = self._reliance[own] if self._reliance[own].any() else units.mass
        known = followed * (1 if outcome.completeness is None else outcome.completeness[rows])
        residual = request.sign * outcome.value[rows] - matrix @ coefficients
        censored = np.zeros(len(rows), dtype=bool)
        if request.survival is not None:
            censored = (FollowUp.of(log, request.survival).censored & log.seen)[rows]
        missing, cut_short = (
            rounded_up(len(rows) * max(x.mean(), np.average(x, weights=followed)), len(x), fewest)
            for x in (~log.seen[rows], censored)
        )
        values, events = self._columns(fewest)
        return OutcomeProfile(
            guardrail=self._guardrail,
            coefficients=coefficients.tolist(),
            covariance=fit.covariance(score).tolist(),
            variance=float(known @ residual**2 / (known.sum() or 1)),
            size=max(effective_size(known), 1.0),
            df=degrees_of_freedom(replace(units, weight=followed)),
            missing=missing,
            censored=cut_short,
            levels=outcome.levels and sorted(request.sign * each + 0.0 for each in outcome.levels),
            values=values,
            events=events,
        )

    def _columns(self, fewest: int) -> tuple[NumberColumn | None, LabelColumn | None]:
        problem, rows, units = self._scorer.problem, self._sample.rows, self._sample.units
        log, request = problem.log, problem.request
        name = request.columns.reward
        if request.survival is not None:
            assert log.event is not None
            event = request.survival.event
            times = np.where(log.event[rows], log.reward[rows], np.nan)
            events = describe_labels(event, problem.view.coded(event).take(rows), units, fewest)
            return describe_numbers(name, times, units, fewest), events
        if self._scorer.outcome.levels is not None or request.reward_values is not None:
            return None, None
        values = np.where(log.seen[rows], request.sign * log.reward[rows], np.nan)
        return describe_numbers(name, values, units, fewest), None


def harms_of(
    study: BanditStudy, request: BanditQuestion, sample: Sample
) -> Iterator[ScoredOutcome]:
    """Each guardrail's own outcome, within its `where`. The levels of `by` are taken together."""
    asked = []
    for place, guardrail in enumerate(request.guardrails):
        key = guardrail.model_dump(exclude={"name", "threshold", "versus", "by", "require"})
        if guardrail.reward is None or key in asked:
            continue
        asked.append(key)
        scorer, among = study.scorer_of(question_of(request, guardrail)), None
        if guardrail.where:  # which may read a column that only the log has
            view = scorer.problem.view.only(
                np.bincount(sample.rows, minlength=scorer.problem.view.n_rows) > 0
            )
            among = first_match([written(guardrail.where)], view) == 0
        yield ScoredOutcome(scorer, place, sample, among)
