"""Two opposite reweightings of the log, whose mean value reveals the estimate's bias.

The adversary exploits sampling noise, so the worst case errs low. Reweighting independent units
by 1 ± STRETCH adds noise of a known size; the two values' linear terms cancel, and what is left
is STRETCH² times the bias. No weight is 0, so no pair becomes unseen.
"""

from collections.abc import Iterator

import numpy as np

from rope_engine.arrays import Floats, hash_rows, sum_by
from rope_engine.mdp.model import Model

STRETCH = 0.9


def unit_weights(model: Model, n_episodes: int, seed: int) -> Iterator[Floats]:
    """A weight for each episode or, where there are none, each transition. Twice."""
    moves = model.transitions
    # Order the units by counts and rewards, which neither row order nor labels can change.
    visits = sum_by(moves.state, None, max(model.n_states, int(moves.next.max()) + 1))
    pairs = hash_rows([model.pair_weight, visits[model.pair_state]])[model.pair]
    edges = pairs + hash_rows([model.weight, visits[model.next]])
    content = edges[model.edge_of] * (hash_rows([moves.reward]) | 1)
    if moves.episode is not None:
        totals = np.zeros(n_episodes, dtype=np.uint64)
        np.add.at(totals, moves.episode, content)
        content = totals
    side = np.empty(len(content))
    side[np.argsort(content)] = np.random.default_rng(seed).choice([-1.0, 1.0], len(content))
    yield 1 + STRETCH * side
    yield 1 - STRETCH * side
