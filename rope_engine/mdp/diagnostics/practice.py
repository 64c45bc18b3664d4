"""An estimator must give current practice the return that the log's own stays had."""

from collections.abc import Callable, Iterator

import numpy as np

from rope_engine._util.arrays import Floats, Ints, ratio, sum_by
from rope_engine.codes.doubts import FALSE_ALARM
from rope_engine.codes.mdp import LEAST_GAP, MdpDoubt
from rope_engine.mdp.log import Log
from rope_engine.spec.dataset import Notice

# V of current practice in the states of these rows, or in their next states, at these times.
ValueOf = Callable[[Ints, Ints, bool], Floats]


def practice_not_reproduced(log: Log, last: Ints, value_of: ValueOf) -> Iterator[Notice]:
    """From the `last` step of each stay that is tested.

    A stay's gap is its return, completed by γᵗV where it was cut off, less V of its start. That is
    Σ γᵗδₜ over its steps, with δ = r + γV(s') − V(s), so its mean is 0 if the model holds. A step
    with no next state has no δ. Such steps all went on, so the like share of the endings at that
    time is left out with them; as that is only roughly right, it is allowed for as well.
    """
    episodes, request = log.episodes, log.request
    assert episodes is not None
    assert log.returns is not None
    stays, time = log.stay[last], episodes.position[last].astype(np.int64)
    counts = time + 1 < (request.horizon or np.inf)  # whatever follows the last step
    now, later = np.zeros((2, len(last)))
    now[counts] = value_of(last[counts], time[counts], False)
    known = counts & ~log.terminal[last] & ~log.cut_off[last]
    later[known] = value_of(last[known], time[known] + 1, True)
    unknown, ended = counts & log.cut_off[last], counts & log.terminal[last]
    at_risk = np.bincount(time)[::-1].cumsum()[::-1]
    dropped = ratio(sum_by(time, unknown, 0), at_risk - sum_by(time, ended, 0))[time]
    weight = request.discount**time
    surprise = weight * (log.reward[last] - now)
    observed = log.returns[stays] + weight * request.discount * later
    observed -= surprise * (unknown + ended * dropped)
    modelled = value_of(episodes.first_rows[stays], np.zeros_like(time), False)
    gap = log.units.within(stays).mean(observed - modelled).interval(1 - FALSE_ALARM)
    if gap.lower is None or gap.upper is None:
        return
    allowance = float(np.mean(np.abs(surprise) * ended * dropped * (1 - dropped)))
    # The solvers' own error, which is all that there is where every stay earns the same.
    allowance += 1e-3 * float(np.abs(modelled).mean() + np.abs(log.reward[last]).mean())
    if max(gap.lower, -gap.upper) > allowance and abs(gap.value) > LEAST_GAP * observed.std():
        completed = ", with those that were cut off carried on" if (known | unknown).any() else ""
        yield MdpDoubt.PRACTICE_NOT_REPRODUCED.doubt(
            [log.view.resolve(request.columns.reward)],
            f"The model gives current practice a value of {request.sign * modelled.mean():.4g}, "
            f"but the stays themselves earned {request.sign * observed.mean():.4g}{completed}. "
            "A model that misses what did happen cannot be trusted with what would. Usually the "
            "course of a stay changes with time, or with something else that the state lacks.",
            "Add the step's number, or the time since the stay began, to `columns.state`. If all "
            "stays end within the horizon, try a far longer `horizon`.",
        )
