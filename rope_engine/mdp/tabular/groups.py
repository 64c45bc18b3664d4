"""A model's edges in the groups that an adversary may reweight, and the chances within them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from rope_engine.arrays import Floats, Ints, Mask
from rope_engine.compiled import Written, WrittenInts, WrittenReals, over_runs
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


class Grouping:
    """Of the pairs that are `taken`. A group is a cell of next states, or with `joint` just one."""

    def __init__(self, model: Model, taken: Mask, *, joint: bool) -> None:
        self.pairs, self._n_states = np.flatnonzero(taken), model.n_states
        edges = slice(None) if taken.all() else np.flatnonzero(model.on_edges(taken))
        following, self.continues = model.next[edges], model.continues[edges]
        sizes = np.diff(model.pair_bounds)[self.pairs]
        # Each pair's edges: their bounds here, and where they begin among the model's.
        self.bounds = bounds_of(np.cumsum(sizes) - sizes, len(following))
        self.in_model = model.pair_bounds[self.pairs]
        cell = np.arange(len(model.cell), dtype=np.int32) if joint else model.cell
        counts = np.empty(len(self.pairs), np.int32)
        _count_groups(self.bounds, following, cell, counts)
        self.layout = PairLayout(bounds_of(np.cumsum(counts) - counts, int(counts.sum())))
        self.of_edge = np.empty(len(following), np.int32)
        self.group_bounds = np.full(self.layout.bounds[-1] + 1, len(following), np.int32)
        numbers = (self.of_edge, self.group_bounds)
        _number_groups(self.bounds, following, cell, self.layout.bounds, *numbers)
        self.following = following if self.continues.all() else following * self.continues
        states = np.arange(model.n_states + 1)
        self._state_bounds = self.bounds[np.searchsorted(model.pair_state[self.pairs], states)]

    def edges_in_model(self, groups: Ints) -> tuple[Ints, Ints]:
        """Where each group's edges begin, and end."""
        pairs = np.searchsorted(self.layout.bounds, groups, "right") - 1
        shift = self.in_model[pairs] - self.bounds[pairs]
        return self.group_bounds[groups] + shift, self.group_bounds[groups + 1] + shift

    def weighed(self, tally: Tally, discount: float) -> Weighed:
        n_groups, onward = len(self.group_bounds) - 1, np.empty(len(self.following))
        found = (np.empty(len(self.pairs)), np.zeros(n_groups), np.zeros(n_groups))
        edges = (self.in_model, self.of_edge, self.continues)
        _weigh(self.bounds, *edges, tally.weight, tally.total, discount, *found, onward)
        rows = SparseRows(self.group_bounds, self.following, onward, self._n_states)
        return Weighed(*found, rows)

    def means(self, weighed: Weighed, values: Floats) -> Floats:
        """Of r + γV(s') in each group."""
        means, edges = np.empty(len(weighed.rewards)), (self.of_edge, self.following)
        _means(self.bounds, *edges, weighed.onward.entries, weighed.rewards, values, means)
        return means

    def moves(
        self, weighed: Weighed, chance: Floats, density_ratio: Floats, precision: DTypeLike
    ) -> tuple[SparseRows, float]:
        """From states to next states, with this `chance` of each pair, and the entries' sum."""
        entries, sums = np.empty(len(self.following), precision), np.empty(len(self.pairs))
        factors = (chance, weighed.shares, density_ratio, weighed.onward.entries)
        _moves(self.bounds, self.of_edge, *factors, entries, sums)
        return SparseRows(self._state_bounds, self.following, entries, self._n_states), sums.sum()


# These loops go by edge within a pair. Groups are short and uneven, so a loop for each is slower.


@over_runs
def _count_groups(
    first: int, last: int, bounds: Ints, following: Ints, cell: Ints, counts: WrittenInts
) -> None:
    for pair in range(first, last):
        count, latest = 0, -1
        for edge in range(bounds[pair], bounds[pair + 1]):
            count += cell[following[edge]] != latest
            latest = cell[following[edge]]
        counts[pair] = count


@over_runs
def _number_groups(
    first: int,
    last: int,
    bounds: Ints,
    following: Ints,
    cell: Ints,
    first_group: Ints,
    of_edge: WrittenInts,
    starts: WrittenInts,
) -> None:
    for pair in range(first, last):
        group, latest = first_group[pair + 1], -1
        for edge in range(bounds[pair + 1] - 1, bounds[pair] - 1, -1):
            group -= cell[following[edge]] != latest
            latest = cell[following[edge]]
            of_edge[edge], starts[group] = group, edge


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
        for at, group in enumerate(of_edge[begin:end]):
            shares[group] += weights[at]
            rewards[group] += totals[at]
            whole += weights[at]
        for at, edge in enumerate(range(begin, end)):
            onward[edge] = weights[at] / shares[of_edge[edge]] * discount * continues[edge]
        for group in range(of_edge[begin], of_edge[end - 1] + 1):
            rewards[group] /= shares[group]
            shares[group] /= whole
        pair_weight[pair] = whole


@over_runs
def _means(
    first: int,
    last: int,
    bounds: Ints,
    of_edge: Ints,
    following: Ints,
    onward: Floats,
    rewards: Floats,
    values: Floats,
    means: Written,
) -> None:
    for pair in range(first, last):
        begin, end = bounds[pair], bounds[pair + 1]
        for group in range(of_edge[begin], of_edge[end - 1] + np.uint32(1)):
            means[group] = rewards[group]
        for edge in range(begin, end):
            means[of_edge[edge]] += onward[edge] * values[following[edge]]


@over_runs
def _moves(
    first: int,
    last: int,
    bounds: Ints,
    of_edge: Ints,
    chance: Floats,
    shares: Floats,
    density_ratio: Floats,
    onward: Floats,
    entries: WrittenReals,
    sums: Written,
) -> None:
    for pair in range(first, last):
        taken, total = chance[pair], 0.0
        for edge in range(bounds[pair], bounds[pair + 1]):
            group = of_edge[edge]
            entries[edge] = entry = taken * shares[group] * density_ratio[group] * onward[edge]
            total += entry
        sums[pair] = total
