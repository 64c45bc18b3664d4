"""Transitions counted into a sparse model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rope_engine.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    combined_keys,
    gathered,
    ranks,
    run_starts,
    runs,
    sort_order,
)
from rope_engine.mdp.tabular.samples import CutOffs, Samples, Tally
from rope_engine.mdp.tabular.sparse import bounds_of
from rope_engine.mdp.tabular.transitions import Transitions


@dataclass(frozen=True)
class Model:
    """An edge is a distinct (state, action, next, terminal).

    Edges are sorted once, by pair, then by the shift's features in the next state, then by the
    next state. The groups of ROPE and those of JointDRO are then both runs of edges.
    """

    n_states: int
    unknown: int | None  # the state of cut-off stays that nothing tells of
    samples: Samples
    cut_offs: CutOffs | None
    cell: Ints  # of each state and ending: what the shift's features are there
    next: Ints
    continues: Mask
    pair_bounds: Ints  # among the edges
    pair_state: Ints
    pair_action: Ints

    @property
    def known(self) -> bool:
        return self.samples.weight is not None

    def on_edges(self, of_pair: Array) -> Array:
        return np.repeat(of_pair, np.diff(self.pair_bounds))

    def by_pair(self, of_edge: Floats) -> Floats:
        return np.add.reduceat(of_edge, self.pair_bounds[:-1])

    def tally(self, of_stay: Floats | None = None) -> Tally:
        """Each edge's weight and total reward, with this weight for each stay."""
        tally = self.samples.tally(of_stay)
        if self.cut_offs is not None:
            self.cut_offs.spread(tally, of_stay)
        return tally

    def by_stay(self, slopes: Tally) -> Floats:
        """Each stay's influence, from a value's derivatives in the tally, which it uses up."""
        cut = 0.0 if self.cut_offs is None else self.cut_offs.by_stay(slopes)
        return self.samples.by_stay(slopes) + cut

    @cached_property
    def pair_weight(self) -> Floats:
        return self.by_pair(self.tally().weight)

    @cached_property
    def pair_support(self) -> Floats:
        """The steps behind each pair: where most were cut off, those that they go on like."""
        if (cut := self.cut_offs) is None:
            return self.pair_weight
        support, n_cut = self.pair_weight.copy(), cut.samples.tally().weight
        pairs = np.searchsorted(self.pair_bounds, cut.edges[run_starts(cut.run)], "right") - 1
        mostly = 2 * n_cut > support[pairs]
        support[pairs[mostly]] = cut.continuing[mostly]
        return support

    def lowest_rewards(self, sign: float) -> Floats:
        """The lowest reward logged on the way into each state and, last, on ending."""
        lowest, samples = np.full(self.n_states + 1, np.inf), self.samples
        into = np.where(self.continues, self.next, np.int32(self.n_states))
        np.minimum.at(lowest, into.repeat(np.diff(samples.bounds)), sign * samples.reward)
        return lowest


def count_model(moves: Transitions, cell_of_state: Ints) -> Model:
    log, action = moves.log, moves.log.actions.codes
    n_others = max(int(moves.next.max()) + 1, moves.n_states) - len(cell_of_state)
    cell = np.append(cell_of_state, cell_of_state.max() + 1 + np.arange(n_others)).astype(np.int32)
    rank = ranks(cell).astype(np.int32)
    pair_of_row = combined_keys([moves.state, action])
    keys = combined_keys([pair_of_row, gathered(rank, moves.next), log.terminal.view(np.int8)])
    samples, first = _sorted(moves, keys, moves.counted)
    pair_of_edge = gathered(pair_of_row, first)
    starts = run_starts(pair_of_edge)
    pair_bounds, continues = bounds_of(starts, len(first)), ~gathered(log.terminal, first)
    pair_state, pair_action = moves.state[first[starts]], action[first[starts]]
    cut_offs = None
    if moves.spread.any():
        cut, cut_first = _sorted(moves, pair_of_row, moves.spread)
        cut_pairs = pair_of_row[cut_first]
        edges = np.flatnonzero(continues & np.isin(pair_of_edge, cut_pairs))
        run = np.searchsorted(cut_pairs, pair_of_edge[edges])
        cut_offs = CutOffs(cut, edges, run, samples.tally().weight[edges])
    return Model(
        moves.n_states,
        moves.unknown,
        samples,
        cut_offs,
        cell,
        gathered(moves.next, first),
        continues,
        pair_bounds,
        pair_state,
        pair_action,
    )


def _sorted(moves: Transitions, keys: Ints, chosen: Mask) -> tuple[Samples, Ints]:
    """The chosen rows in runs of one key, and the first row of each run."""
    if chosen.all():
        rows = sort_order(keys)
    else:
        rows = np.flatnonzero(chosen)
        rows = rows[sort_order(keys[rows])]
    (run, starts), log = runs(gathered(keys, rows)), moves.log
    steps = (run, gathered(log.reward, rows), gathered(log.stay, rows), moves.weights(rows))
    samples = Samples(bounds_of(starts, len(rows)), *steps, log.units.n)
    return samples, gathered(rows, starts)
