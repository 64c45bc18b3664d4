"""How the recursion crosses a long horizon. The constants are judgement."""

import numpy as np

from rope_engine._util.arrays import Floats

SINGLE_STEPS = 100  # past these, the recursion leaps
_SHORTEST_LEAP = 28


def strides(steps: int) -> list[int]:
    """From the last step back. Each leap triples what is done, so there are never many."""
    found = [1] * min(steps, SINGLE_STEPS)
    while left := steps - sum(found):
        found += [1] * left if left <= _SHORTEST_LEAP else [min(left, 2 * sum(found))]
    return found


def powers(matrix: Floats, n: int) -> tuple[Floats, Floats]:
    """Mⁿ, and I + M + … + Mⁿ⁻¹, by doubling."""
    power, total = np.eye(len(matrix)), np.zeros(matrix.shape)
    for bit in f"{n:b}":
        power, total = power @ power, total + total @ power
        if bit == "1":
            power, total = power @ matrix, total + power
        power[np.abs(power) < 1e-100] = 0  # denormal numbers are slow
    return power, total
