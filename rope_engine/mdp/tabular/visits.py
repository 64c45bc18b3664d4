"""Follows a solution forward from its start: where the process goes, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.mdp.tabular.bellman import Detours, Step
from rope_engine.mdp.tabular.chain import Chain
from rope_engine.mdp.tabular.solver import Solution

_NOTHING_LEFT = 1e-14


@dataclass(frozen=True)
class Visit:
    """One step's discounted occupancy or, with no horizon, that of all steps."""

    time: int
    step: Step
    states: Floats
    flow: Floats  # through each pair


@dataclass(frozen=True)
class Entry:
    """Mass that joins the process with its action already chosen."""

    states: Sequence[Floats]  # at each time
    chance: Floats  # of each pair
    unseen: Floats  # for each state, the chance of a pair never logged


def visits(
    solution: Solution,
    start: Floats,
    entry: Entry | None = None,
    *,
    shifted: bool = True,
    past_unseen: bool = True,
) -> Iterator[Visit]:
    """Without `past_unseen`, the process stops where the log has nothing to say."""
    bellman, options = solution.bellman, solution.bellman.options
    entering = () if entry is None else entry.states

    def entered(time: int) -> tuple[Floats, float]:
        if entry is None or time >= len(entering):
            return np.zeros(len(bellman.pairs)), 0.0
        unseen = float(entering[time] @ entry.unseen) if options.unseen is None else 0.0
        return entering[time][bellman.pair_state] * entry.chance, unseen

    def moved(flow: Floats, to_worst: float) -> Floats:
        arrived = bellman.arrivals(flow, density_ratio)
        if detours.unseen_leads_to is not None:
            arrived[detours.unseen_leads_to] += options.discount * to_worst
        return arrived

    for time in range(options.horizon or 1):
        step, (flow, to_worst) = solution.step(time), entered(time)
        density_ratio = step.worst.density_ratio if shifted else np.ones(len(step.means))
        detours = step.detours if past_unseen else Detours()
        states = start
        if options.horizon is None:
            arrived = start if entry is None else start + moved(flow, to_worst)
            states = Chain(bellman, density_ratio, detours).occupancy(arrived)
        if detours.unknown_acts_as is not None:
            states = states.copy()
            states[detours.unknown_acts_as] += states[bellman.model.unknown]
        flow += states[bellman.pair_state] * bellman.chance
        yield Visit(time, step, states, flow)
        if options.horizon is not None:
            start = moved(flow, to_worst + float(states @ bellman.to_worst))
            if start.sum() < _NOTHING_LEFT and time + 1 >= len(entering):
                return
