"""The steps of a log as moves between numbered states."""

from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask
from rope_engine.mdp.log import Log
from rope_engine.mdp.tabular.states import States


@dataclass(frozen=True)
class Transitions:
    """For each row of the log. After the table's states come the unknown one, then the endings."""

    log: Log
    state: Ints
    next: Ints
    counted: Mask  # the rows whose `next` holds
    spread: Mask  # cut-off steps that go on as their pair's other continuing steps do
    n_states: int
    unknown: int | None  # where the other cut-off steps go

    def weights(self, rows: Ints) -> Floats | None:
        return None if self.log.weight is None else self.log.weight[rows]


def transitions_of(log: Log, states: States) -> Transitions:
    """A cut-off step is counted too: keeping only the stays that ended would inflate every end."""
    steps = log.acted if log.weight is None else log.acted & (log.weight > 0)
    lost = log.lost_to_the_worst & steps
    spread = log.cut_off & steps & ~lost
    if spread.any():
        pair = states.of_row.astype(np.int64) * len(log.actions.labels) + log.actions.codes
        lost[spread] = ~np.isin(pair[spread], pair[steps & ~spread & ~log.terminal])
        spread &= ~lost
    unknown = states.n_rows if lost.any() else None
    following, n_states = states.after_row, states.n_rows + (unknown is not None)
    if (bare := log.no_final_state).any() or unknown is not None:
        following = np.where(lost, np.int32(states.n_rows), following)
        following[bare] = n_states + log.ending_levels(bare)
    return Transitions(log, states.of_row, following, steps & ~spread, spread, n_states, unknown)
