"""The patients as an adversary sees them: their cells, their folds, and the mixes allowed."""

from dataclasses import dataclass, replace

import numpy as np

from rope_engine._util.arrays import Ints
from rope_engine.bandit.cells import Cells
from rope_engine.learners.folds import Folds
from rope_engine.spec.shift import GradedShift, Shift
from rope_engine.uncertainty import UncertaintySet, family_of, strength_of
from rope_engine.uncertainty.shares import Shares


@dataclass(frozen=True)
class Mix:
    cells: Cells
    folds: Folds
    shift: Shift | None
    fixed_set: UncertaintySet  # where the shift does not come in strengths

    @property
    def strength(self) -> float:
        """As stated."""
        return strength_of(self.shift)

    def uncertainty(self, strength: float) -> UncertaintySet:
        return (
            family_of(self.shift).at(strength)
            if isinstance(self.shift, GradedShift)
            else self.fixed_set
        )

    def within(self, rows: Ints) -> "Mix | None":
        """Around these rows' own mix. None if no mix of theirs can meet the bounds on shares."""
        cells, before = self.cells.within(rows)
        allowed = self.fixed_set
        if isinstance(allowed, Shares):
            if allowed.upper[before].sum() < 1 - 1e-9 or np.delete(allowed.lower, before).any():
                return None
            allowed = Shares(allowed.lower[before], allowed.upper[before])
        return replace(self, cells=cells, folds=self.folds.within(rows), fixed_set=allowed)
