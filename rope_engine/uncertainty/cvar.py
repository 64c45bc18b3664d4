from dataclasses import dataclass

import numpy as np

from rope_engine.arrays import Floats
from rope_engine.uncertainty.base import Worst


@dataclass(frozen=True)
class Cvar:
    """No group grows past 1/delta times its share, so the lowest means fill first."""

    delta: float

    def solve(self, shares: Floats, values: Floats) -> Worst:
        rows = np.arange(len(values))
        order = values.argsort(axis=1)
        filled = np.take_along_axis(shares, order, axis=1).cumsum(axis=1)
        last = (filled < self.delta * (1 - 1e-13) * filled[:, -1:]).sum(axis=1)
        eta = values[rows, order[rows, last]][:, None]
        below, tied = values < eta, values == eta
        # Ties share what is left evenly, so that the order of groups cannot matter.
        left = self.delta - np.einsum("ij,ij->i", shares, below)
        fill = np.clip(left / np.einsum("ij,ij->i", shares, tied), 0, 1)
        tilt = (below + tied * fill[:, None]) / self.delta
        shortfall = np.minimum(values - eta, 0) / self.delta
        mean_shortfall = np.einsum("ij,ij->i", shares, shortfall)
        return Worst(eta[:, 0] + mean_shortfall, tilt, shortfall - mean_shortfall[:, None])
