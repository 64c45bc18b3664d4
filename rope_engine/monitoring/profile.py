"""Fits a result's profile, on a sample of a large table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask, ratio
from rope_engine.analyses.criteria import Criteria
from rope_engine.bandit.problem import BanditProblem
from rope_engine.bandit.scores.scorer import Scorer
from rope_engine.bandit.scores.survival import FollowUp
from rope_engine.bandit.study import BanditStudy
from rope_engine.data.actions import DoseBands
from rope_engine.data.view import View
from rope_engine.inference import Units
from rope_engine.inference.units import effective_size
from rope_engine.monitoring.columns import (
    beyond_fences,
    describe_labels,
    describe_numbers,
    rounded_up,
)
from rope_engine.monitoring.design import Design, LeastSquares, terms_of
from rope_engine.monitoring.evidence import shifting_columns
from rope_engine.monitoring.groups import first_match, is_continuous, partitions_of
from rope_engine.monitoring.noise import degrees_of_freedom, headcount
from rope_engine.result.profile import (
    Capacity,
    LabelColumn,
    NumberColumn,
    OutcomeProfile,
    Partition,
    Profile,
    Term,
)
from rope_engine.spec.evaluation import BanditQuestion
from rope_engine.spec.guardrails import question_of
from rope_engine.spec.policy import written
from rope_engine.spec.shift import GradedShift

# Judgement.
_MOST_ROWS = 50_000
_MOST_NAMED_TERMS, _MOST_OTHER_TERMS, _ROWS_FOR_A_TERM = 48, 30, 20
_YEARS = (1990, 2100)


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


def profile_of(criteria: Criteria, request: BanditQuestion, min_group_rows: int) -> Profile | None:
    """None if the patients are too few to describe, or the shift is of dates, which never recur."""
    study, fewest = criteria.study, max(min_group_rows, 1)
    assert isinstance(study, BanditStudy)
    problem = study.problem
    logged = mixed = Sample.of(problem, problem.log.logged)
    if problem.target is not None:
        mixed = Sample.of(problem, ~problem.log.logged)
    shifting = shifting_columns(request)
    if min(logged.units.size, mixed.units.size) < max(fewest, 2) or any(
        mixed.view.series(name).dtype.is_temporal() for name in shifting
    ):
        return None
    partitions = partitions_of(request.stated_shift, mixed.view, mixed.units, fewest)
    columns = list(_columns(problem, shifting, mixed, fewest))
    design = reference = Design.of(logged.view, columns, partitions)
    if mixed is not logged:
        reference = Design.of(mixed.view, columns, partitions)
    outcomes = [_Outcome(study.scorer, None, logged), *_harms(study, request, logged)]
    named, others = _terms(request, mixed, partitions, reference, fewest)
    others = _most_telling(others, design, outcomes)
    fitted = [each.fit(design, [*named, *others], fewest) for each in outcomes]
    if fitted[0] is None:
        return None
    on_named, other_matrix = (
        LeastSquares(reference.matrix(named), mixed.units),
        reference.matrix(others),
    )
    slopes = np.array(fitted[0].coefficients[len(named) :])
    unseen = np.zeros(reference.n_rows, dtype=bool)
    for column, cells in zip(columns, reference.cells, strict=True):
        if column.name in shifting and isinstance(column, NumberColumn):
            unseen |= beyond_fences(column, cells)
    actions, capacities = _actions(criteria, request, problem, logged, fewest)
    kept, (named, others) = _in_use(columns, shifting, named, others)
    return Profile(
        min_group_rows=fewest,
        size=effective_size(mixed.units.mass),
        df=degrees_of_freedom(mixed.units),
        unseen=rounded_up(
            mixed.units.n * np.average(unseen, weights=mixed.units.mass), len(unseen), fewest
        ),
        columns=kept,
        partitions=partitions,
        actions=actions,
        dose_cuts=problem.log.actions.cuts if isinstance(problem.log.actions, DoseBands) else None,
        named_terms=named,
        other_terms=others,
        other_means=on_named.coefficients(other_matrix).tolist(),
        move_covariance=on_named.covariance(other_matrix @ slopes).tolist(),
        outcomes=[each for each in fitted if each is not None],
        capacities=capacities,
    )


def _columns(
    problem: BanditProblem, shifting: list[str], sample: Sample, fewest: int
) -> Iterator[LabelColumn | NumberColumn]:
    """The shift's, then the other covariates, less the calendar, which always moves on."""
    request, view = problem.request, sample.view
    taken = {problem.view.resolve(each) for each in (request.columns.action, *shifting)}
    others = [*request.columns.covariates, *request.policies()["/policy"].columns()]
    others = sorted(set(map(problem.view.resolve, others)) & set(problem.covariates.names) - taken)
    for name in [*shifting, *others]:
        cells, found = view.series(name), None
        if name in shifting:
            measured = is_continuous(view, name) or bool(view.cuts(name))
        elif cells.dtype.is_temporal() or (
            cells.dtype.is_integer() and cells.is_between(*_YEARS).all()
        ):
            continue
        else:
            measured = cells.dtype.is_numeric() and cells.drop_nulls().n_unique() > 2
        if measured:
            found = describe_numbers(name, view.numbers_to_compare(name, ""), sample.units, fewest)
        yield found or describe_labels(name, view.coded(name), sample.units, fewest)


def _hides_patients(values: Floats, units: Units, fewest: int) -> bool:
    """Whether a term's coefficient would rest on enough patients, on both of its sides."""
    usual = values == np.median(values)
    rest = headcount(units, ~usual)
    is_indicator = usual.any() and np.isin(values[~usual], (0, 1)).all()
    return rest >= fewest and (not is_indicator or headcount(units, usual) >= fewest)


def _terms(
    request: BanditQuestion,
    sample: Sample,
    partitions: list[Partition],
    design: Design,
    fewest: int,
) -> tuple[list[Term], list[Term]]:
    """Those that the shift may move, and the rest. It moves nothing within a stated band."""
    graded, shifting = isinstance(request.stated_shift, GradedShift), shifting_columns(request)
    named = [
        Term(kind="group", source=source, level=level)
        for source, partition in enumerate(partitions)
        for level, group in enumerate(partition.groups)
        if group.share and not partition.fixed
    ]
    others = []
    for place, column in enumerate(design.columns):
        if not graded or column.name not in shifting:
            others += terms_of(place, column)
        elif isinstance(column, NumberColumn):
            (others if sample.view.cuts(column.name) else named).extend(terms_of(place, column))
    named, others = (
        [each for each in terms if _hides_patients(design.term(each), sample.units, fewest)]
        for terms in (named, others)
    )
    return [Term(kind="constant"), *named[:_MOST_NAMED_TERMS]], others


def _most_telling(terms: list[Term], design: Design, outcomes: list["_Outcome"]) -> list[Term]:
    """As many as the rows can bear, by their correlation with any outcome's scores."""
    most = min(_MOST_OTHER_TERMS, int(effective_size(outcomes[0].weight) / _ROWS_FOR_A_TERM))
    if len(terms) <= most:
        return terms
    centred = np.array([each.centred for each in outcomes])

    def correlation(term: Term) -> float:
        values = design.term(term)
        return float(np.abs(centred @ values).max() / (values.std() or np.inf))

    order = np.argsort([-correlation(each) for each in terms], kind="stable")
    return [terms[at] for at in np.sort(order[:most])]


def _in_use(
    columns: list[LabelColumn | NumberColumn], shifting: list[str], *terms: list[Term]
) -> tuple[list[LabelColumn | NumberColumn], list[list[Term]]]:
    """The columns that the shift or a term reads, and the terms renumbered to suit."""
    of_columns = [x for each in terms for x in each if x.kind not in ("constant", "group")]
    used = sorted({*range(len(shifting)), *(each.source for each in of_columns)})
    for term in of_columns:
        term.source = used.index(term.source)
    return [columns[at] for at in used], list(terms)


class _Outcome:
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
            matrix[:, 1:] *= [_hides_patients(each, units, fewest) for each in matrix.T[1:]]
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
            times, event = (
                np.where(log.event[rows], log.reward[rows], np.nan),
                request.survival.event,
            )
            events = describe_labels(event, problem.view.coded(event).take(rows), units, fewest)
            return describe_numbers(name, times, units, fewest), events
        if self._scorer.outcome.levels is not None or request.reward_values is not None:
            return None, None
        values = np.where(log.seen[rows], request.sign * log.reward[rows], np.nan)
        return describe_numbers(name, values, units, fewest), None


def _harms(study: BanditStudy, request: BanditQuestion, sample: Sample) -> Iterator[_Outcome]:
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
        yield _Outcome(scorer, place, sample, among)


def _actions(
    criteria: Criteria, request: BanditQuestion, problem: BanditProblem, sample: Sample, fewest: int
) -> tuple[LabelColumn, list[Capacity]]:
    logged, capacities = problem.log.actions, []
    column = describe_labels(request.columns.action, logged.take(sample.rows), sample.units, fewest)
    for each in criteria.guardrails:
        guardrail, subgroup = each.guardrail, each.subgroup
        if guardrail is None or guardrail.share_of is None or subgroup is None or subgroup.pooled:
            continue
        action = logged.find(guardrail.share_of)
        assert action is not None
        if (label := logged.labels[action]) not in column.labels:  # rare, but the request names it
            column.labels.append(label)
            column.shares.append(0.0)
        place, at = request.guardrails.index(guardrail), column.labels.index(label)
        capacities.append(Capacity(guardrail=place, when=subgroup.when, action=at))
    return column, capacities
