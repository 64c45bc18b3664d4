"""Whether the state tells the time, which makes a horizon a part of the process.

With k steps left, the value of a state that holds the time jumps where those steps reach the last
one, and smooth features blur the jump. But such a state also tells how many steps are left. So the
fit ends every stay at the horizon, and seeks one value for each state.
"""

import numpy as np

from rope_engine._util.arrays import Floats, ratio, sum_by
from rope_engine.mdp.fitted.states import Column, States
from rope_engine.mdp.log import Log

_TELLS_THE_TIME = 0.95  # of the variance of a step's place in its stay, by judgement
_BANDS = 100  # of a measurement


def steps_elapsed(log: Log, states: States, columns: list[Column]) -> Floats | None:
    """For each state, how many steps it tells of since the start. None if no column tells."""
    if log.request.horizon is None:
        return None
    if log.episodes is None:
        return _from_a_counter(log, states)
    rows = np.flatnonzero(log.acted)
    position = log.episodes.position[rows].astype(np.float64)
    for column in columns:
        band = column.codes
        if column.numbers is not None:
            edges = np.nanquantile(column.numbers, np.linspace(0, 1, _BANDS), method="nearest")
            band = np.searchsorted(edges, column.numbers)
        size = int(band.max()) + 1
        usual = ratio(sum_by(band[rows], position, size), sum_by(band[rows], None, size), np.inf)
        tells = np.var(position - usual[band[rows]]) < (1 - _TELLS_THE_TIME) * np.var(position)
        if tells and (usual[band[states.n_logged :]] < 0.5).all():  # stated starts are at time 0
            return usual[band]
    return None


def _from_a_counter(log: Log, states: States) -> Floats | None:
    """With no episodes: a column that gains the same at each step, and that all starts share."""
    n = log.view.n_rows
    for name in states.names:
        if log.view.series(name).dtype.is_numeric():
            numbers = states.numbers(name, "/columns/state")
            now, after, starts = np.split(numbers, [n, 2 * n])
            gains = (after - now)[~np.isnan(after)]
            steady = gains.size and gains[0] and np.allclose(gains, gains[0], atol=0)
            if steady and np.ptp(starts) == 0 and not np.isnan(now).any():
                elapsed = np.nan_to_num(np.rint((numbers - starts[0]) / gains[0]))
                return elapsed if (elapsed[:n] == 0).any() else None
    return None
