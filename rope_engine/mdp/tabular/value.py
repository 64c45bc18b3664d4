"""A solution's value from the starting states, and what that value rests on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rope_engine._util.arrays import Floats, Ints, densify, sum_by
from rope_engine.codes.mdp import THIN_PAIR
from rope_engine.mdp.tabular.influence import Entry, Slopes, visits
from rope_engine.mdp.tabular.solver import Solution
from rope_engine.uncertainty import NoShift, worst_of


@dataclass(frozen=True)
class Start:
    shares: Floats  # of each state
    of_stay: Ints | None  # where the shares were estimated from the stays
    cells: Ints | None  # of each state, where the mix of these may shift too

    def reweighted(self, weight: Floats) -> "Start":
        if self.of_stay is None:
            return self
        shares = sum_by(self.of_stay, weight, len(self.shares)) / weight.sum()
        return Start(shares, self.of_stay, self.cells)


@dataclass(frozen=True)
class VisitSupport:
    unseen_probability: float  # of meeting a pair never logged
    unknown_probability: float  # of being cut off where no stay was seen to go on
    thin_share: float  # of the occupancy

    @property
    def assumed_probability(self) -> float:
        return min(self.unseen_probability + self.unknown_probability, 1.0)


class Process:
    """A solution followed forward from a start, or from where another process leaves off."""

    def __init__(self, solution: Solution, start: Floats, entry: Entry | None = None) -> None:
        self.solution, self.start, self._entry = solution, start, entry

    def slopes(self) -> Slopes:
        slopes = Slopes(self.solution.bellman)
        for visit in visits(self.solution, self.start, self._entry):
            slopes.add(visit)
        vars(self)["_totals"] = slopes.occupancy, slopes.flow  # to spare a second pass
        return slopes

    def _summed(self, *, past_unseen: bool) -> tuple[Floats, Floats]:
        bellman = self.solution.bellman
        states, flow = np.zeros(bellman.n_states), np.zeros(len(bellman.pairs))
        for visit in visits(self.solution, self.start, self._entry, past_unseen=past_unseen):
            states += visit.states
            flow += visit.flow
        return states, flow

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        return self._summed(past_unseen=True)

    @property
    def occupancy(self) -> Floats:
        return self._totals[0]

    @property
    def flow(self) -> Floats:
        return self._totals[1]

    @cached_property
    def support(self) -> VisitSupport:
        bellman, (first_time, flow) = self.solution.bellman, self._totals
        model, options, unseen = bellman.model, bellman.options, bellman.policy.unseen

        def unknown(states: Floats) -> float:
            return 0.0 if model.unknown is None else min(float(states[model.unknown]), 1.0)

        if (options.unseen is None and first_time @ unseen > 0) or unknown(first_time) > 0:
            first_time = self._summed(past_unseen=False)[0]
        met = float(first_time @ unseen)
        if self._entry is not None:
            met += sum(float(states @ self._entry.unseen) for states in self._entry.states)
        thin = (model.pair_support[bellman.pairs] < THIN_PAIR) & (not model.known)
        return VisitSupport(
            min(met, 1.0),
            0.0 if options.cut_off_worst else unknown(first_time),
            float(flow @ thin / flow.sum()) if flow.any() else 0.0,
        )


class Valuation(Process):
    """The mean value of the starting states or, where their mix may shift, its worst case."""

    def __init__(self, solution: Solution, start: Start) -> None:
        states = np.flatnonzero(start.shares)
        shares, values = start.shares[states], solution.values[states]
        group, first = densify(states * 0 if start.cells is None else start.cells[states])
        totals = sum_by(group, shares, len(first))
        means = sum_by(group, shares * values, len(first)) / totals
        worst = worst_of(NoShift() if start.cells is None else solution.uncertainty, totals, means)
        density_ratio = worst.density_ratio[group]
        worst_start, self._influence = np.zeros((2, len(start.shares)))
        worst_start[states] = shares * density_ratio
        self._influence[states] = worst.offset[group] + density_ratio * (values - means[group])
        self.value, self._first_states = float(worst.value[0]), start.of_stay
        super().__init__(solution, worst_start)

    def start_influences(self) -> Floats | float:
        """Of each stay, through the state in which it began."""
        if self._first_states is None:
            return 0.0
        return self._influence[self._first_states] / len(self._first_states)
