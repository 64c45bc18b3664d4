"""An interval for a share."""

import numpy as np

from rope_engine._util.arrays import Floats


def wilson(share: Floats | float, n: float, z: float) -> tuple[Floats, Floats]:
    """Wilson's score interval (1927), which holds for few cases or none."""
    k = z * z / n
    half = np.sqrt(k * np.maximum(share * (1 - share), 0) + k * k / 4)
    return (share + k / 2 - half) / (1 + k), (share + k / 2 + half) / (1 + k)
