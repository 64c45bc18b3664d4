"""Values by state, and the states and moves in which the worst case costs most."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rope_engine.arrays import Floats, Mask, ratio, sum_by
from rope_engine.mdp.log import MdpLog
from rope_engine.mdp.value import Valuation
from rope_engine.privacy import choose_named
from rope_engine.result import Group, Move, StateValue, WorstCase

MOST_STATES = 2000
_MOST_GROUPS = 50
_MOST_MOVES = 20


@dataclass(frozen=True)
class Explainer:
    log: MdpLog
    listed: Mask
    nominal: Valuation
    robust: Valuation
    features: list[str]
    sign: float
    min_rows: int

    def _rows(self) -> Floats:
        return sum_by(self.log.states.of_row[self.log.acted], None, self.log.states.n_rows)

    def _parts(self, rank: Floats, most: int) -> list[tuple[Any, dict[str, Any]]]:
        """The states to name, then the pool of the others, each with how to describe it."""
        rows = self._rows()
        named, pooled = choose_named(np.where(self.listed, rows, -1), rank, self.min_rows, most)
        parts: list[tuple[Any, dict[str, Any]]] = [
            ([each], {"when": self.log.states.describe(each), "n": int(rows[each])})
            for each in named.tolist()
        ]
        if (pooled := pooled & self.listed).any():
            parts.append((pooled, {"when": {}, "n": int(rows[pooled].sum()), "pooled": True}))
        return parts

    def _mean(self, valuation: Valuation, members: Any, rows: Floats) -> float:
        weights = np.maximum(rows[members], 1)
        return self.sign * float(valuation.solution.values[members] @ weights / weights.sum()) + 0.0

    def states(self) -> list[StateValue]:
        rows = self._rows()
        return [
            StateValue(
                **naming,
                nominal=self._mean(self.nominal, members, rows),
                robust=self._mean(self.robust, members, rows),
            )
            for members, naming in self._parts(-self.nominal.occupancy, MOST_STATES)
        ]

    def worst_case(self) -> WorstCase:
        """Nominal minus robust is the adversary's gain at each step, over unshifted visits."""
        solution = self.robust.solution
        bellman = solution.bellman
        pair = bellman.pair_of_group
        cost, flow, tilted = np.zeros((3, len(pair)))
        for step, visits in solution.visits(self.robust.worst_start, shifted=False):
            now = (visits[bellman.pair_state] * bellman.chance)[pair] * bellman.shares
            usual = sum_by(pair, bellman.shares * step.means, len(bellman.pairs))
            cost += now * (step.worst.tilt - 1) * (usual[pair] - step.means)
            flow += now
            tilted += now * step.worst.tilt
        state_cost = sum_by(bellman.pair_state[pair], cost, bellman.n_states)
        rows, before, after = self._rows(), self.nominal.occupancy, self.robust.occupancy
        before, after = before / before.sum(), after / after.sum()
        groups = [
            Group(
                **naming,
                share=before[members].sum(),
                worst_case_share=after[members].sum(),
                value=self._mean(self.robust, members, rows),
                cost=max(state_cost[members].sum(), 0.0),
            )
            for members, naming in self._parts(-state_cost, _MOST_GROUPS)
        ]
        return WorstCase(groups=groups, moves=self._moves(cost, ratio(tilted, flow, 1.0)))

    def _moves(self, cost: Floats, tilt: Floats) -> list[Move]:
        bellman, states = self.robust.solution.bellman, self.log.states
        model = bellman.model
        edge_rows = sum_by(model.samples.edge, None, len(model.pair))[bellman.edges]
        rows = sum_by(bellman.group_of_edge, edge_rows, len(cost))
        grown = (tilt > 1 + 1e-9) & (cost > 0)
        named, _ = choose_named(np.where(grown, rows, -1), -cost, self.min_rows, _MOST_MOVES)
        following = model.next[bellman.edges][bellman.first_edges[named]].tolist()
        pairs = bellman.pairs[bellman.pair_of_group[named]]
        return [
            Move(
                when=states.describe(model.pair_state[pair]),
                action=self.log.actions.labels[model.pair_action[pair]],
                to=states.describe(to, self.features) if to < states.n_rows else None,
                n=int(rows[group]),
                share=bellman.shares[group],
                worst_case_share=min(bellman.shares[group] * tilt[group], 1.0),
                cost=cost[group],
            )
            for group, pair, to in zip(named, pairs, following, strict=True)
        ]
