"""Transitions counted into a sparse model."""

from dataclasses import dataclass, replace

import numpy as np

from rope_engine.arrays import Floats, Ints, Mask, combine, sum_by
from rope_engine.mdp.log import Transitions


def runs(*keys: Ints) -> tuple[Ints, Ints]:
    """Number the runs of equal keys; give the start of each too."""
    new = np.zeros(len(keys[0]), dtype=bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[1:] != key[:-1]
    return np.cumsum(new, dtype=np.int32) - 1, np.flatnonzero(new)


@dataclass(frozen=True)
class Model:
    """An edge is a distinct (state, action, next, terminal).

    Edges are sorted once, by pair, then by the shift's features in the next state, then by the
    next state. The groups of ROPE and those of JointDRO are then both runs of edges.
    """

    n_states: int
    transitions: Transitions
    edge_of: Ints  # for each transition
    pair: Ints
    next: Ints
    cell: Ints
    continues: Mask
    pair_state: Ints
    pair_action: Ints
    weight: Floats
    reward: Floats
    pair_weight: Floats
    pair_reward: Floats

    def reweighted(self, weight: Floats | None) -> "Model":
        """The same edges, with this weight for each transition."""
        reward, n_edges = self.transitions.reward, len(self.pair)
        edge_weight = sum_by(self.edge_of, weight, n_edges)
        total = sum_by(self.edge_of, reward if weight is None else reward * weight, n_edges)
        pair_weight = sum_by(self.pair, edge_weight, len(self.pair_state))
        return replace(
            self,
            weight=edge_weight,
            reward=total / edge_weight,
            pair_weight=pair_weight,
            pair_reward=sum_by(self.pair, total, len(pair_weight)) / pair_weight,
        )

    def lowest_rewards(self, sign: float) -> Floats:
        """The lowest reward logged on the way into each state and, last, on ending."""
        moves = self.transitions
        lowest = np.full(self.n_states + 1, np.inf)
        into = np.where(moves.terminal, self.n_states, moves.next)
        np.minimum.at(lowest, into, sign * moves.reward)
        return lowest


def count_model(moves: Transitions, cell_of_state: Ints) -> Model:
    n_states = len(cell_of_state)
    n_endings = max(int(moves.next.max()) + 1 - n_states, 0)
    cell = np.append(cell_of_state, cell_of_state.max() + 1 + np.arange(n_endings)).astype(np.int32)
    rank = np.argsort(np.argsort(cell, kind="stable")).astype(np.int32)
    edge_of, first = combine([moves.state, moves.action, rank[moves.next], moves.terminal * 1])
    pair, starts = runs(moves.state[first], moves.action[first])
    following, unweighed = moves.next[first], [np.zeros(0)] * 4
    return Model(
        n_states,
        moves,
        edge_of.astype(np.int32),
        pair,
        following,
        cell[following],
        ~moves.terminal[first],
        moves.state[first[starts]],
        moves.action[first[starts]],
        *unweighed,
    ).reweighted(moves.weight)
