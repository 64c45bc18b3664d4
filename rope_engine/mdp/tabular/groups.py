"""A model's edges in the groups that an adversary may reweight, and the chances within them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from rope_engine._util.arrays import Floats, Ints, Mask, gathered
from rope_engine._util.compiled import Written, WrittenInts, WrittenReals, over_runs
from rope_engine.mdp.tabular.adversary import PairLayout
from rope_engine.mdp.tabular.model import Model
from rope_engine.mdp.tabular.samples import Tally
from rope_engine.mdp.tabular.sparse import SparseRows, bounds_of


@dataclass(frozen=True)
class Weighed:
    pair_weight: Floats
    shares: Floats  # of each group in its pair
    rewards: Floats  # each group's mean
    onward: SparseRows  # from groups to next states, discounted; an ending is an explicit zero


class EdgeGroups:
    """Of the pairs that are `taken`. A group is a cell of next states, or with `joint` just one."""

    def __init__(self, model: Model, taken: Mask, *, joint: bool) -> None:
        self.pairs, self._n_states = np.flatnonzero(taken), model.n_states
        edges = slice(None) if taken.all() else np.flatnonzero(model.on_edges(taken))
        following, self.continues = model.next[edges], model.continues[edges]
        sizes = np.diff(model.pair_bounds)[self.pairs]
        # Each pair's edges: their bounds here, and where they begin among the model's.
        self.bounds = bounds_of(np.cumsum(sizes) - sizes, len(following))
        self.in_model = model.pair_bounds[self.pairs]
        cell = following if joint else gathered(model.cell, following)
        opens = np.ones(len(cell), bool)  # a group
        opens[1:], opens[self.bounds[:-1]] = cell[1:] != cell[:-1], True
        self.of_edge = np.cumsum(opens, dtype=np.int32) - np.int32(1)
        self.group_bounds = bounds_of(np.flatnonzero(opens), len(cell))
        n_groups = len(self.group_bounds) - 1
        self.layout = PairLayout(bounds_of(self.of_edge[self.bounds[:-1]], n_groups))
        self.following = following if self.continues.all() else following * self.continues
        states = np.arange(model.n_states + 1)
        self._first_pairs = np.searchsorted(model.pair_state[self.pairs], states)

    def edges_in_model(self, groups: Ints) -> tuple[Ints, Ints]:
        """Where each group's edges begin, and end."""
        pairs = np.searchsorted(self.layout.bounds, groups, "right") - 1
        shift = self.in_model[pairs] - self.bounds[pairs]
        return self.group_bounds[groups] + shift, self.group_bounds[groups + 1] + shift

    def weighed(self, tally: Tally, discount: float) -> Weighed:
        n_groups, onward = len(self.group_bounds) - 1, np.empty(len(self.following))
        found = (np.empty(len(self.pairs)), np.empty(n_groups), np.empty(n_groups))
        edges = (self.in_model, self.of_edge, self.continues)
        _weigh(self.bounds, *edges, tally.weight, tally.total, discount, *found, onward)
        rows = SparseRows(self.group_bounds, self.following, onward, self._n_states)
        return Weighed(*found, rows)

    def moves(
        self, weighed: Weighed, chance: Floats, density_ratio: Floats, precision: DTypeLike
    ) -> tuple[SparseRows, float]:
        """From states to next states, with this `chance` of each pair, and the entries' sum.

        The groups that the adversary has emptied are left out: under CVaR, nearly 1 − δ of all.
        """
        bounds, sums = np.zeros(len(self.bounds), np.int32), np.empty(len(self.pairs))
        _count_moves(self.layout.bounds, self.group_bounds, density_ratio, bounds[1:])
        np.cumsum(bounds, out=bounds)
        moves = (np.empty(bounds[-1], np.int32), np.empty(bounds[-1], precision))
        factors = (chance, weighed.shares, density_ratio, weighed.onward.entries)
        _moves(bounds, self.bounds, self.of_edge, self.following, *factors, *moves, sums)
        return SparseRows(bounds[self._first_pairs], *moves, self._n_states), sums.sum()


# Groups are short and uneven, so a loop over edges takes a whole pair at a time.


@over_runs
def _weigh(
    first: int,
    last: int,
    bounds: Ints,
    in_model: Ints,
    of_edge: Ints,
    continues: Mask,
    weight: Floats,
    total: Floats,
    discount: float,
    pair_weight: Written,
    shares: Written,
    rewards: Written,
    onward: Written,
) -> None:
    for pair in range(first, last):
        begin, end, whole = bounds[pair], bounds[pair + 1], 0.0
        weights, totals = weight[in_model[pair] :], total[in_model[pair] :]
        groups = range(of_edge[begin], of_edge[end - 1] + 1)
        for group in groups:
            shares[group] = rewards[group] = 0
        for at, group in enumerate(of_edge[begin:end]):
            shares[group] += weights[at]
            rewards[group] += totals[at]
            whole += weights[at]
        for at, edge in enumerate(range(begin, end)):
            onward[edge] = weights[at] / shares[of_edge[edge]] * discount * continues[edge]
        for group in groups:
            rewards[group] /= shares[group]
            shares[group] /= whole
        pair_weight[pair] = whole


@over_runs
def _count_moves(
    first: int,
    last: int,
    bounds: Ints,
    group_bounds: Ints,
    density_ratio: Floats,
    counts: WrittenInts,
) -> None:
    for pair in range(first, last):
        count = 0
        for group in range(bounds[pair], bounds[pair + 1]):
            count += (group_bounds[group + 1] - group_bounds[group]) * (density_ratio[group] > 0)
        counts[pair] = count


@over_runs
def _moves(
    first: int,
    last: int,
    bounds: Ints,
    first_edge: Ints,
    of_edge: Ints,
    following: Ints,
    chance: Floats,
    shares: Floats,
    density_ratio: Floats,
    onward: Floats,
    columns: WrittenInts,
    entries: WrittenReals,
    sums: Written,
) -> None:
    for pair in range(first, last):
        at, end = np.uint64(bounds[pair]), np.uint64(bounds[pair + 1])
        edge, taken, total = np.uint64(first_edge[pair]), chance[pair], 0.0
        while at < end:
            group = of_edge[edge]
            ratio = density_ratio[group]
            # An emptied group's edge is written over by the next: a branch would be slower.
            entries[at] = entry = taken * shares[group] * ratio * onward[edge]
            columns[at] = following[edge]
            total += entry
            at += np.uint64(ratio > 0)
            edge += np.uint64(1)
        sums[pair] = total
