"""The sepsis simulator of Oberst and Sontag (ICML 2019), as an exact model to sample from."""

from functools import cache, reduce
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from rope_engine._util.arrays import Floats, Ints

LEVELS = {
    "diabetic": 2,
    "heart_rate": 3,
    "blood_pressure": 3,
    "oxygen": 2,
    "glucose": 5,
    "antibiotics": 2,
    "vasopressors": 2,
    "ventilation": 2,
}
STATES = np.array(list(product(*map(range, LEVELS.values()))))
N_STATES, N_ACTIONS, DISCOUNT, LONGEST_STAY = len(STATES), 8, 0.99, 20
_ABNORMAL = (STATES[:, 1:5] != (1, 1, 1, 2)).sum(axis=1)
_UNTREATED = STATES[:, 5:].sum(axis=1) == 0
REWARD = ((_ABNORMAL == 0) & _UNTREATED) * 1.0 - (_ABNORMAL >= 3)
ENDED = REWARD != 0


def _kernel(size: int, moves: list[tuple[int, int, float]]) -> Floats:
    """From (level, level after, chance) triples. A move past the last level stays put."""
    kernel = np.eye(size)
    for level, after, chance in moves:
        if 0 <= after < size:
            kernel[level, level] -= chance
            kernel[level, after] += chance
    return kernel


def _drift(size: int, down: float, up: float) -> Floats:
    steps = ((-1, down), (1, up))
    return _kernel(size, [(at, at + by, chance) for at in range(size) for by, chance in steps])


def _vitals(diabetic: int, was_on: tuple[int, ...], given: tuple[int, ...]) -> Floats:
    """The joint kernel of the vitals. Treatments are antibiotics, vasopressors, ventilation."""
    heart, pressure = _drift(3, 0.1, 0.1), _drift(3, 0.1, 0.1)
    oxygen = _drift(2, 0.1, 0.1)
    # The jump to level 1 is a quirk of the original, on which its results depend.
    to_one = [(at, after, 0.1) for at in range(5) for after in (at - 1, 1)]
    glucose = _drift(5, 0.3, 0.3) if diabetic else _kernel(5, to_one)
    if given[0] or was_on[0]:
        heart = pressure = _kernel(3, [(2, 1, 0.5)] if given[0] else [(1, 2, 0.1)])
    elif given[1] or was_on[1]:
        pressure = np.eye(3)
    if given[2] or was_on[2]:
        oxygen = _kernel(2, [(0, 1, 0.7)] if given[2] else [(1, 0, 0.1)])
    if given[1] and diabetic:
        pressure = pressure @ _kernel(3, [(0, 1, 0.5), (0, 2, 0.4), (1, 2, 0.9)])
        glucose = _drift(5, 0, 0.5)
    elif given[1]:
        pressure, glucose = pressure @ _drift(3, 0, 0.7), np.eye(5)
    elif was_on[1]:
        pressure = pressure @ _drift(3, 0.05 if diabetic else 0.1, 0)
    return reduce(np.kron, (heart, pressure, oxygen, glucose))


@cache
def transitions() -> sparse.csr_array:
    """Row 8·state + action. An action is 4·antibiotics + 2·ventilation + vasopressors."""
    vitals, rows, columns, chances = np.arange(90), [], [], []
    for diabetic, was, action in product(range(2), range(8), range(N_ACTIONS)):
        given = (action >> 2, action & 1, action >> 1 & 1)
        kernel = _vitals(diabetic, (was >> 2, was >> 1 & 1, was & 1), given)
        before, after = np.nonzero(kernel > 1e-12)
        base = 8 * (90 * diabetic + vitals)
        rows.append(N_ACTIONS * (base[before] + was) + action)
        columns.append(base[after] + 4 * given[0] + 2 * given[1] + given[2])
        chances.append(kernel[before, after])
    places = (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array((np.concatenate(chances), places), (N_STATES * N_ACTIONS, N_STATES))


def starts() -> Floats:
    middle = np.array([0.25, 0.5, 0.25])
    glucose = np.array([[0.05, 0.15, 0.6, 0.15, 0.05], [0.01, 0.05, 0.15, 0.6, 0.19]])
    diabetic, heart, pressure, oxygen, sugar = STATES[:, :5].T
    chance = (
        middle[heart] * middle[pressure] * np.where(oxygen, 0.8, 0.2) * glucose[diabetic, sugar]
    )
    chance *= _UNTREATED & ~ENDED
    return chance / np.bincount(diabetic, chance)[diabetic] * np.where(diabetic, 0.2, 0.8)  # type: ignore[no-any-return]


def _best_actions(moves: sparse.csr_array) -> Ints:
    """Value iteration, in which a pair with no transitions counts as death."""
    values, unknown = np.zeros(N_STATES), moves.sum(axis=1) == 0
    for _ in range(600):
        worth = (moves @ (REWARD + DISCOUNT * values * ~ENDED) - unknown).reshape(-1, N_ACTIONS)
        values = worth.max(axis=1)
    return worth.round(9).argmax(axis=1)  # type: ignore[no-any-return]


@cache
def learned_policy() -> Ints:
    """Learned from 1,000 stays under a mostly optimal physician, so far from optimal itself."""
    log = simulate(_best_actions(transitions()), 1000, np.random.default_rng(0), exploration=0.05)
    pair = N_ACTIONS * state_numbers(log) + log["action"].to_numpy()
    places = (pair, state_numbers(log, "next_"))
    return _best_actions(
        sparse.csr_array((1 / np.bincount(pair)[pair], places), transitions().shape)
    )


def state_numbers(table: pl.DataFrame, prefix: str = "") -> Ints:
    levels = [table[prefix + name].to_numpy() for name in LEVELS]
    return np.asarray(np.ravel_multi_index(levels, tuple(LEVELS.values())))


def _table(state: Ints, action: Ints, following: Ints, **more: Any) -> pl.DataFrame:
    return pl.DataFrame(
        more
        | dict(zip(LEVELS, STATES[state].T, strict=True))
        | {"action": action, "reward": REWARD[following], "done": ENDED[following] * 1}
        | {f"next_{name}": each for name, each in zip(LEVELS, STATES[following].T, strict=True)}
    )


def simulate(
    policy: Ints, n_stays: int, rng: np.random.Generator, exploration: float = 0.0
) -> pl.DataFrame:
    moves = transitions()
    cumulative = np.cumsum(moves.data)  # each row sums to 1, so row r spans r to r + 1
    stay, state = np.arange(n_stays), rng.choice(N_STATES, n_stays, p=starts())
    steps = []
    for step in range(LONGEST_STAY):
        explore = rng.random(len(stay)) < exploration
        action = np.where(explore, rng.integers(N_ACTIONS, size=len(stay)), policy[state])
        draw = N_ACTIONS * state + action + rng.uniform(1e-8, 1 - 1e-8, len(stay))
        following = moves.indices[np.searchsorted(cumulative, draw)]
        steps.append(_table(state, action, following, episode=stay, step=np.full(len(stay), step)))
        stay, state = stay[~ENDED[following]], following[~ENDED[following]]
    return pl.concat(steps).sort("episode", "step")


def model(policy: Ints) -> pl.DataFrame:
    """The true transitions under a policy, one weighted row each."""
    moves = transitions()[N_ACTIONS * np.arange(N_STATES) + policy].tocoo()
    rows = _table(moves.row, policy[moves.row], moves.col, weight=moves.data)
    return rows.filter(~ENDED[moves.row])


def request(policy: Ints, *, known_model: bool = False, **changes: Any) -> dict[str, Any]:
    states = [dict(zip(LEVELS, state, strict=True)) for state in STATES.tolist()]
    rules = [{"when": each, "action": int(at)} for each, at in zip(states, policy, strict=True)]
    columns = {"weight": "weight"} if known_model else {"episode": "episode", "step": "step"}
    body = {
        "kind": "mdp",
        "columns": columns
        | {"state": list(LEVELS), "next_state": [f"next_{name}" for name in LEVELS]}
        | {"action": "action", "reward": "reward", "terminal": "done"},
        "policy": {"type": "table", "rules": rules},
        "shift": {"type": "cvar", "features": ["glucose"], "delta": 0.8},
        "discount": DISCOUNT,
    }
    if known_model:
        body["initial_states"] = [
            {"state": each, "weight": weight}
            for each, weight in zip(states, starts().tolist(), strict=True)
            if weight
        ]
    return body | changes
