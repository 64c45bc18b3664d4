"""The regressors of a profile, for any table, and least squares on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats, Ints, sum_by
from rope_engine.data.view import View
from rope_engine.inference import Units
from rope_engine.monitoring.columns import gaps_in, read_column
from rope_engine.monitoring.groups import group_of_rows
from rope_engine.result.profile import LabelColumn, NumberColumn, Partition, Term

_REINED_AT = 4.0  # standard deviations; judgement
_COLLINEAR = 1e-9


@dataclass(frozen=True)
class Design:
    """Terms are made one at a time, so that a million rows never need a matrix."""

    n_rows: int
    columns: Sequence[LabelColumn | NumberColumn]
    cells: list[Floats | Ints]  # of each column
    groups: list[Ints]  # in each partition

    @classmethod
    def of(
        cls,
        view: View,
        columns: Sequence[LabelColumn | NumberColumn],
        partitions: Sequence[Partition],
    ) -> "Design":
        cells = [read_column(each, view) for each in columns]
        return cls(view.n_rows, columns, cells, [group_of_rows(each, view) for each in partitions])

    def within(self, rows: Ints) -> "Design":
        if len(rows) == self.n_rows:
            return self
        cells, groups = [x[rows] for x in self.cells], [x[rows] for x in self.groups]
        return Design(len(rows), self.columns, cells, groups)

    def term(self, term: Term) -> Floats:
        if term.kind == "constant":
            return np.ones(self.n_rows)
        if term.kind == "group":
            return (self.groups[term.source] == term.level) * 1.0  # type: ignore[no-any-return]
        column, cells = self.columns[term.source], self.cells[term.source]
        gaps = gaps_in(column, cells)
        if term.kind == "gap":
            return gaps * 1.0
        # A gap takes the term's mean, so that it moves nothing by itself.
        if isinstance(column, LabelColumn):
            has_it: Floats = (cells == term.level) * 1.0
            return np.where(gaps, column.shares[term.level], has_it)
        value = np.clip((cells - column.mean) / column.sd, -_REINED_AT, _REINED_AT)
        return np.where(gaps, 0.0, value if term.kind == "value" else value * value - 1)

    def matrix(self, terms: Sequence[Term]) -> Floats:
        return np.array([self.term(each) for each in terms]).reshape(len(terms), self.n_rows).T

    def times(self, terms: Sequence[Term], coefficients: Sequence[float] | Floats) -> Floats:
        total = np.zeros(self.n_rows)
        for term, coefficient in zip(terms, coefficients, strict=True):
            total += coefficient * self.term(term)
        return total

    def means(self, terms: Sequence[Term], weight: Floats) -> Floats:
        return np.array([weight @ self.term(each) for each in terms]) / float(weight.sum())


def terms_of(place: int, column: LabelColumn | NumberColumn) -> Iterator[Term]:
    if isinstance(column, NumberColumn):
        yield from (Term(kind="value", source=place), Term(kind="square", source=place))
    else:
        is_pair = len(column.labels) == 2 and not column.other
        for level in range(1 if is_pair else len(column.labels)):
            yield Term(kind="label", source=place, level=level)
    if column.missing:
        yield Term(kind="gap", source=place)


class LeastSquares:
    """Weighted, with the jackknife's sandwich. Collinear terms share their coefficient."""

    def __init__(self, matrix: Floats, units: Units) -> None:
        self._matrix, self._units = matrix, units
        self._weighted = matrix * units.mass[:, None]
        self._bread = np.linalg.pinv(self._weighted.T @ matrix, _COLLINEAR, hermitian=True)

    def coefficients(self, response: Floats) -> Floats:
        return self._bread @ (self._weighted.T @ response)

    def covariance(self, response: Floats) -> Floats:
        units, matrix = self._units, self._matrix
        residual = response - matrix @ self.coefficients(response)
        influences = self._weighted @ self._bread
        leverage = np.minimum(np.einsum("ij,ij->i", influences, matrix), 0.9)
        influences *= (residual / (1 - leverage))[:, None]
        if units.cluster is not None:
            share = units.totals(units.mass) / units.mass.sum()
            totals = [sum_by(units.cluster, each, units.size) for each in influences.T]
            influences = (np.array(totals) / np.maximum(1 - share, 0.01)).T
        return influences.T @ influences
