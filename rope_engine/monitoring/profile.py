"""Fits a result's profile, on a sample of a large table."""

from collections.abc import Iterator

import numpy as np

from rope_engine.analyses.criteria import Criteria
from rope_engine.bandit.problem import BanditProblem
from rope_engine.bandit.study import BanditStudy
from rope_engine.data.actions import DoseBands
from rope_engine.inference.units import effective_size
from rope_engine.monitoring.columns import (
    describe_labels,
    describe_numbers,
    hardly_seen,
    rounded_up,
)
from rope_engine.monitoring.design import Design, LeastSquares, terms_of
from rope_engine.monitoring.evidence import shifting_columns
from rope_engine.monitoring.groups import is_continuous, partitions_of
from rope_engine.monitoring.noise import degrees_of_freedom
from rope_engine.monitoring.regression import Sample, ScoredOutcome, harms_of, hides_patients
from rope_engine.result.profile import (
    Capacity,
    LabelColumn,
    NumberColumn,
    Partition,
    Profile,
    Term,
)
from rope_engine.spec.evaluation import BanditQuestion
from rope_engine.spec.shift import GradedShift

# Judgement.
_MOST_NAMED_TERMS, _MOST_OTHER_TERMS, _ROWS_FOR_A_TERM = 48, 30, 20
_YEARS = (1990, 2100)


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
    outcomes = [ScoredOutcome(study.scorer, None, logged), *harms_of(study, request, logged)]
    named, others = _terms(request, mixed, partitions, reference, fewest)
    others = _most_telling(others, design, outcomes)
    fitted = [each.fit(design, [*named, *others], fewest) for each in outcomes]
    if fitted[0] is None:
        return None
    on_named = LeastSquares(reference.matrix(named), mixed.units)
    other_matrix = reference.matrix(others)
    slopes = np.array(fitted[0].coefficients[len(named) :])
    actions, capacities = _actions(criteria, request, problem, logged, fewest)
    kept, (named, others) = _in_use(columns, len(shifting), named, others)
    return Profile(
        min_group_rows=fewest,
        size=effective_size(mixed.units.mass),
        df=degrees_of_freedom(mixed.units),
        unseen=_unseen(reference, shifting, mixed, fewest),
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
    others: list[Term] = []
    for place, column in enumerate(design.columns):
        if not graded or column.name not in shifting:
            others += terms_of(place, column)
        elif isinstance(column, NumberColumn):
            (others if sample.view.cuts(column.name) else named).extend(terms_of(place, column))
    named, others = (
        [each for each in terms if hides_patients(design.term(each), sample.units, fewest)]
        for terms in (named, others)
    )
    return [Term(kind="constant"), *named[:_MOST_NAMED_TERMS]], others


def _most_telling(terms: list[Term], design: Design, outcomes: list[ScoredOutcome]) -> list[Term]:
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
    columns: list[LabelColumn | NumberColumn], n_shifting: int, *terms: list[Term]
) -> tuple[list[LabelColumn | NumberColumn], list[list[Term]]]:
    """The columns that the shift or a term reads, and the terms renumbered to suit."""
    of_groups = ("constant", "group")
    read = {term.source for each in terms for term in each if term.kind not in of_groups}
    used = sorted({*range(n_shifting), *read})

    def renumbered(term: Term) -> Term:
        if term.kind in of_groups:
            return term
        return term.model_copy(update={"source": used.index(term.source)})

    return [columns[at] for at in used], [list(map(renumbered, each)) for each in terms]


def _unseen(design: Design, shifting: list[str], sample: Sample, fewest: int) -> float:
    rare = np.zeros(design.n_rows, dtype=bool)
    for column, cells in zip(design.columns, design.cells, strict=True):
        if column.name in shifting:
            rare |= hardly_seen(column, cells)
    return rounded_up(len(rare) * np.average(rare, weights=sample.units.mass), len(rare), fewest)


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
