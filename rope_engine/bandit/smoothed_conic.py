"""The smoothed program on any features, as a second-order cone program."""

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from rope_engine.arrays import Floats, Ints
from rope_engine.errors import InputError


def solve_conic(weight: Floats, scores: Floats, pairs: Ints, room: Floats, radius: float) -> Floats:
    """As `solve_on_a_line`, where the two points in each column of `pairs` are the neighbours."""
    size = len(weight)
    binding = room < radius * np.sqrt(size / weight.min())
    points = sparse.eye_array(size, format="csr")
    rise = points[pairs[0, binding]] - points[pairs[1, binding]]
    parts: list[tuple[Any, Any]] = [
        (sparse.csr_array(weight[None, :] / np.sqrt(size)), [np.sqrt(size)]),
        (-points, np.zeros(size)),
        (rise, room[binding]),
        (-rise, room[binding]),
        (sparse.csr_array((1, size)), [radius * np.sqrt(size)]),
        (-sparse.diags_array(np.sqrt(weight)), np.zeros(size)),
    ]
    cones = [
        clarabel.ZeroConeT(1),
        clarabel.NonnegativeConeT(size + 2 * int(binding.sum())),
        clarabel.SecondOrderConeT(size + 1),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    solution = clarabel.DefaultSolver(
        sparse.csc_array((size, size)),
        weight * scores,
        sparse.vstack([matrix for matrix, _ in parts], format="csc"),
        np.concatenate([bound for _, bound in parts]),
        cones,
        settings,
    ).solve()
    gap = abs(solution.obj_val - solution.obj_val_dual) / size
    if not (gap < 1e-6 and max(solution.r_prim, solution.r_dual) < 1e-6):
        raise InputError(
            "The smoothed program could not be solved to full accuracy. Rescale the features "
            "or lipschitz so that their product is nearer 1, or use the default estimator.",
            "/estimator",
        )
    return np.maximum(np.array(solution.x), 0.0)  # type: ignore[no-any-return]
