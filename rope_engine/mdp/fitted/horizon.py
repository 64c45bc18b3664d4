"""How many steps the recursion takes, and what they can earn."""

from dataclasses import dataclass
from math import ceil, log

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.mdp.fitted.sample import Steps

SINGLE_STEPS = 100  # past these, the recursion leaps
_SHORTEST_LEAP = 28
_NEGLIGIBLE = 1e-7
_SETTLING = 5  # the most horizons that a timed recursion takes


@dataclass(frozen=True)
class Horizon:
    discount: float
    steps: int
    timed: bool  # the state tells the time, so the recursion goes on until its values settle

    @classmethod
    def of(cls, discount: float, horizon: int | None, *, timed: bool) -> "Horizon":
        if discount == 1 and horizon is not None:
            return cls(discount, horizon, timed)
        enough = ceil(log(_NEGLIGIBLE) / log(discount)) if discount else 1
        return cls(discount, min(enough, horizon or enough), timed)

    def worth(self, steps: int) -> float:
        """Of a reward of 1 at each of so many steps."""
        return steps if self.discount == 1 else (1 - self.discount**steps) / (1 - self.discount)

    def strides(self) -> list[int]:
        """From the last step back. Each leap triples what is done, so there are never many."""
        steps = _SETTLING * self.steps if self.timed else self.steps
        strides = [1] * min(steps, SINGLE_STEPS)
        while left := steps - sum(strides):
            strides += [1] * left if left <= _SHORTEST_LEAP else [min(left, 2 * sum(strides))]
        return strides


class Returns:
    """The range of the returns that the logged rewards allow."""

    def __init__(self, steps: Steps, horizon: Horizon, sign: float) -> None:
        self._horizon = horizon
        self._last, self._passing = (
            _extremes(sign * steps.reward[each]) for each in (steps.terminal, ~steps.terminal)
        )

    def within(self, steps: int) -> tuple[float, float]:
        """A stay does best or worst by ending at once, at the last moment, or never."""
        if not (steps := min(steps, self._horizon.steps)):
            return 0.0, 0.0
        worth, last_weight = self._horizon.worth, self._horizon.discount ** (steps - 1)
        late = [
            passing * worth(steps - 1) + last * last_weight
            for passing in self._passing
            for last in (*self._last, passing)
        ]
        return min([*self._last, *late]), max([*self._last, *late])


def _extremes(rewards: Floats) -> tuple[float, ...]:
    return (float(rewards.min()), float(rewards.max())) if len(rewards) else ()


def powers(matrix: Floats, n: int) -> tuple[Floats, Floats]:
    """Mⁿ, and I + M + … + Mⁿ⁻¹, by doubling."""
    power, total = np.eye(len(matrix)), np.zeros(matrix.shape)
    for bit in f"{n:b}":
        power, total = power @ power, total + total @ power
        if bit == "1":
            power, total = power @ matrix, total + power
        power[np.abs(power) < 1e-100] = 0  # denormal numbers are slow
    return power, total
