"""Two estimates of the worst mean of scores, which err on opposite sides.

In sample, the adversary sees the rows that it is judged on, and errs low. Held out, it learns on
other folds, is weaker than the true adversary, and errs high. With h the density ratio that it
chooses, a row scores value + offset + h·(φ − v), which for CVaR is η + h·(φ − η) (Jeong and
Namkoong, 2020; Subbaswamy, Adams and Saria, 2021).
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rope_engine._util.arrays import Floats, Ints, combine, densify, ranks, ratio, sum_by
from rope_engine.bandit.grouped import CellGroups, GroupedScores
from rope_engine.bandit.mix import Mix
from rope_engine.bandit.scores.base import PolicyScores
from rope_engine.bandit.shrinkage import CellMeans
from rope_engine.inference import Bracketed, InfluenceEstimate
from rope_engine.learners.boosting import fit_shallow
from rope_engine.uncertainty import NoShift, UncertaintySet

# These limits are judgement, to bound the time.
_MOST_TRAINING_ROWS = 200_000
_MOST_LEVELS = 4096
# Held out, only the order of the fitted values counts. In sample their size does too, and a fit
# that stops early is drawn towards the mean, which would make it err high as well.
_ROUNDS_TO_RANK, _ROUNDS_TO_FIT = 30, 70


class MixAdversary:
    def __init__(self, scores: PolicyScores, mix: Mix, *, shrink: bool) -> None:
        """Without `shrink`, the in-sample adversary takes discrete cells' means as they are, and
        its estimate is the value. With it, the value is the midpoint of the two."""
        self.scores, self.mix, self.shrinks = scores, mix, shrink
        self._cells, self._folds = mix.cells, mix.folds
        cells = mix.cells
        self._means = CellMeans(cells.of_row, scores.total, scores.mass, cells.size)
        if cells.continuous:
            fitted = self._learn(slice(None), _ROUNDS_TO_FIT)(np.arange(cells.size))
            fitted += self._means.centre - np.average(fitted, weights=self._means.mass)
            grouping = self._by_level(np.arange(cells.size), fitted, self._means.mass)
        else:
            values = self._means.means
            if shrink:
                values = self._means.spread_no_less(cells.basis, scores.units.cluster)
            grouping = self._by_cell(values)
        self.in_sample = GroupedScores(scores, cells, [(slice(None), grouping)])

    @cached_property
    def held_out(self) -> GroupedScores:
        cells, scores, parts = self._cells, self.scores, []
        if len(self._folds.held_out) < 2:
            return self.in_sample
        most = _MOST_TRAINING_ROWS if cells.continuous else len(scores.total)
        for train, rows in self._folds.splits(most):
            if cells.continuous:
                mass = None if scores.mass is None else scores.mass[rows]
                present = np.flatnonzero(sum_by(cells.of_row[rows], None, 0))
                fitted = self._learn(train, _ROUNDS_TO_RANK)(present)
                mass = sum_by(cells.of_row[rows], mass, 0)[present]
                parts.append((rows, self._by_level(present, fitted, mass)))
            else:
                mass = None if scores.mass is None else scores.mass[train]
                means = CellMeans(cells.of_row[train], scores.total[train], mass, cells.size)
                parts.append((rows, self._by_cell(means.predicted(cells.basis))))
        return GroupedScores(scores, cells, parts)

    def predicted(self) -> Floats:
        """For discrete cells, the best guess at each one's mean."""
        return self._means.predicted(self._cells.basis)

    def estimates(self, uncertainty: UncertaintySet) -> tuple[InfluenceEstimate, InfluenceEstimate]:
        """In sample, and held out."""
        low = self.in_sample.estimate(uncertainty).moved_to(self.in_sample.value(uncertainty))
        return low, self.held_out.estimate(uncertainty)

    def worst(self, uncertainty: UncertaintySet) -> Bracketed:
        if isinstance(uncertainty, NoShift):
            return self.scores.unshifted()
        low, high = self.estimates(uncertainty)
        value = (low.value + high.value) / 2 if self.shrinks else low.value
        return self.scores.bracketed(value, low, high)

    def _by_cell(self, values: Floats) -> CellGroups:
        return CellGroups(np.arange(len(values)), self._means.mass, values, self._cells.segment)

    def _by_level(self, present: Ints, fitted: Floats, mass: Floats) -> CellGroups:
        """Cells with nearly one fitted value form a group, which makes every later solve cheap."""
        steps = ((fitted - fitted.min()) / (np.ptp(fitted) or 1.0) * _MOST_LEVELS).astype(np.int64)
        segment = None if self._cells.segment is None else self._cells.segment[present]
        group, first = densify(steps) if segment is None else combine([segment, steps])
        mass = np.maximum(mass, 1e-12)  # a cell that a target lacks still needs its ratio
        totals, of_cell = sum_by(group, mass, 0), np.zeros(self._cells.size, dtype=np.int64)
        of_cell[present] = group
        values = sum_by(group, mass * fitted, 0) / totals
        return CellGroups(of_cell, totals, values, None if segment is None else segment[first])

    def _learn(self, rows: Ints | slice, rounds: int) -> Callable[[Ints], Floats]:
        """The mean score as a function of a cell's number."""
        cells, scores = self._cells, self.scores
        assert cells.coordinates is not None
        total, mass = scores.training_scores or (scores.total, scores.mass)
        cell, total, mass = cells.of_row[rows], total[rows], None if mass is None else mass[rows]
        if mass is not None and mass.any():  # so that the learner's limits are in effective rows
            scale = mass.sum() / (mass @ mass)
            total, mass = total * scale, mass * scale
        coordinates = cells.coordinates.copy()
        for place, feature in enumerate(cells.features):
            if feature.numbers is None:  # order categories by their scores, as names mean nothing
                category = coordinates[:, place].astype(np.int64)
                means = CellMeans(category[cell], total, mass, int(category.max()) + 1)
                coordinates[:, place] = ranks(means.predicted(None))[category]
        masses = sum_by(cell, mass, cells.size)
        means_of, seen = ratio(sum_by(cell, total, cells.size), masses), masses > 0
        predict = fit_shallow(coordinates[seen], means_of[seen], masses[seen], rounds)
        return lambda wanted: predict(coordinates[wanted])
