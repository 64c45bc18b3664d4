"""Scores in the groups that an adversary sees, ready for any strength of shift."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rope_engine._util.arrays import Floats, Ints, runs, sum_by
from rope_engine.bandit.cells import Cells
from rope_engine.bandit.scores.base import PolicyScores
from rope_engine.inference import InfluenceEstimate
from rope_engine.uncertainty import Segments, UncertaintySet, Worst, worst_of


@dataclass(frozen=True)
class CellGroups:
    of_cell: Ints
    mass: Floats
    values: Floats  # what the adversary takes each group's mean to be
    segment: Ints | None  # in rising order; each segment keeps its share

    def worst(self, uncertainty: UncertaintySet) -> Worst:
        shares = self.mass / self.mass.sum()
        if self.segment is None:
            return worst_of(uncertainty, shares, self.values)
        segment, starts = runs(self.segment)
        kept = sum_by(segment, shares, 0)
        each = Segments(np.diff(starts, append=len(shares)))
        worst = each.worst(uncertainty, shares / kept[segment], self.values)
        value = kept @ worst.value
        offset = worst.offset + worst.value[segment] - value
        return Worst(np.array([value]), worst.density_ratio, offset)


class GroupedScores:
    def __init__(
        self, scores: PolicyScores, cells: Cells, parts: Sequence[tuple[Ints | slice, CellGroups]]
    ) -> None:
        """Each part is some rows, such as a fold, with an adversary of its own."""
        self._scores, self._groupings = scores, [grouping for _, grouping in parts]
        self.values = np.concatenate([each.values for each in self._groupings])
        self.of_row, before = np.empty(len(scores.total), dtype=np.intp), 0
        for rows, grouping in parts:
            self.of_row[rows] = before + grouping.of_cell[cells.of_row[rows]]
            before += len(grouping.values)
        self._solved: dict[UncertaintySet, list[Worst]] = {}

    def _worst(self, uncertainty: UncertaintySet) -> list[Worst]:
        if uncertainty not in self._solved:
            self._solved[uncertainty] = [each.worst(uncertainty) for each in self._groupings]
        return self._solved[uncertainty]

    def value(self, uncertainty: UncertaintySet) -> float:
        """By the adversary's own account."""
        return float(np.mean([worst.value[0] for worst in self._worst(uncertainty)]))

    def density_ratio(self, uncertainty: UncertaintySet) -> Floats:
        return np.concatenate([worst.density_ratio for worst in self._worst(uncertainty)])

    def estimate(self, uncertainty: UncertaintySet) -> InfluenceEstimate:
        """The mean of the rows' scores level + h·(φ − v)."""
        level = np.concatenate([each.value + each.offset for each in self._worst(uncertainty)])
        h, scores = self.density_ratio(uncertainty), self._scores

        def by_row() -> InfluenceEstimate:
            ratio, fixed = h[self.of_row], (level - h * self.values)[self.of_row]
            total = ratio * scores.total + (fixed if scores.mass is None else fixed * scores.mass)
            outcome_weight = (
                scores.outcome_weight
                if scores.units.cluster is None
                else ratio * scores.outcome_weight
            )
            return PolicyScores(total, scores.mass, outcome_weight, scores.units).mean()

        if scores.mass is not None or scores.units.cluster is not None:
            found = by_row()
            return replace(found, influences=lambda: by_row().influences())
        # Where rows are units, the residuals' power sums give the moments with no pass over them.
        n, e1, e2, e3 = self._power_sums
        count, centre = len(self.of_row), float(n @ level) / len(self.of_row)
        a = level - centre
        m1 = float((n * a + h * e1).sum()) / count
        m2 = float((n * a * a + 2 * a * h * e1 + h * h * e2).sum()) / count
        m3 = float((a * a * (n * a + 3 * h * e1) + h * h * (3 * a * e2 + h * e3)).sum()) / count
        squares, cubes = (m2 - m1**2) / count, (m3 - 3 * m1 * m2 + 2 * m1**3) / count**2
        return InfluenceEstimate(centre + m1, lambda: by_row().influences(), squares, cubes, count)

    @cached_property
    def _power_sums(self) -> list[Floats]:
        residual = self._scores.total - self.values[self.of_row]
        squared = residual * residual
        powers = (None, residual, squared, squared * residual)
        return [sum_by(self.of_row, each, len(self.values)) for each in powers]
