from dataclasses import dataclass
from typing import Protocol

from rope_engine.arrays import Floats


@dataclass(frozen=True)
class Worst:
    """The worst reweighting of groups with shares p and means v.

    An observation with score φ in group g moves `value` by offset[g] + tilt[g]·(φ − v[g]).
    """

    value: Floats  # one for each segment
    tilt: Floats  # worst share over share
    offset: Floats


class UncertaintySet(Protocol):
    def solve(self, shares: Floats, values: Floats) -> Worst:
        """Solve each row of two matrices. A share of 0 marks padding."""


class NoShift:
    def solve(self, shares: Floats, values: Floats) -> Worst:
        value = (shares * values).sum(axis=1)
        return Worst(value, shares * 0 + 1, values - value[:, None])
