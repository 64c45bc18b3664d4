"""Bands so wide that those treated within one are not like those who were not."""

from typing import Any

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.codes.mdp import MdpDoubt
from rope_engine.learners.scaling import standardised
from rope_engine.mdp.diagnostics.omitted import omitted
from rope_engine.mdp.diagnostics.steps import Residuals
from rope_engine.mdp.log import Log
from rope_engine.spec.dataset import Notice


def as_fitted(log: Log) -> dict[str, Any] | None:
    """A patch that hands the request to the fitted estimator, where that can take it."""
    request = log.request
    if log.episodes is None and any(each.type == "column" for each in request.policies().values()):
        return None
    action = log.view.resolve(request.columns.action)
    binned = [name for name in request.bins if log.view.resolve(name) != action]
    patch: dict[str, Any] = {"estimator": {"type": "fitted"}}
    patch |= {"bins": dict.fromkeys(binned)} if binned else {}
    return patch | ({} if request.unseen == "worst" else {"unseen": None})


def coarse_bins(fit: Residuals) -> list[tuple[Notice, Floats]]:
    """Each doubt comes with the predictors that raised it."""
    log, found = fit.sample.log, []
    request, view = log.request, log.view
    binned = [name for name in request.columns.state if view.cuts(name)]
    for name in binned:
        raw = standardised(view.numbers(name, "/bins")[fit.sample.rows])
        raw = np.nan_to_num(np.clip(raw, -4, 4))
        if (seen := omitted(fit, np.column_stack([raw, raw * raw]), 2 * len(binned))) is None:
            continue
        notice = MdpDoubt.COARSE_BINS.doubt(
            [view.resolve(name)],
            f"Within its bands, the raw value of '{name}' still {seen.told()}, so those treated in "
            f"a band are not like the others in it. {seen.effect()} Add `estimator: "
            '{"type": "fitted"}`, which reads the values as they are, or cut narrower bands.',
            size=seen.size,
            mend=as_fitted(log),
        )
        found.append((notice, seen.telling))
    return found
