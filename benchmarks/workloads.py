"""Simulated tables of any size."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from rope_engine._util.arrays import Floats

COVARIATES = [f"x{each}" for each in range(10)]
BANDIT: dict[str, Any] = {
    "kind": "bandit",
    "columns": {"action": "a", "reward": "y", "propensity": "p", "covariates": COVARIATES},
    "policy": {
        "type": "table",
        "rules": [
            {"when": {"x0": {"min": 0}}, "probabilities": {"0": 0.1, "1": 0.1, "2": 0.8}},
            {"when": {}, "probabilities": {"0": 0.6, "1": 0.3, "2": 0.1}},
        ],
    },
    "shift": {"type": "cvar", "features": ["x0", "x1"], "delta": 0.8},
}
MDP: dict[str, Any] = {
    "kind": "mdp",
    "columns": {
        "episode": "episode",
        "step": "step",
        "state": ["level", "rest"],
        "next_state": ["next_level", "next_rest"],
        "action": "action",
        "reward": "reward",
    },
    "policy": {"type": "table", "rules": [{"when": {}, "probabilities": {"0": 0.5, "1": 0.5}}]},
    "shift": {"type": "cvar", "features": ["level"], "delta": 0.8},
    "discount": 0.99,
}


def parquet(table: pl.DataFrame) -> bytes:
    out = io.BytesIO()
    table.write_parquet(out)
    return out.getvalue()


def mean_outcomes(x: Floats) -> Floats:
    base = np.sin(x[:, 1]) + 0.5 * x[:, 2] * x[:, 3] + 0.3 * x[:, 4]
    return np.column_stack([base, base + 0.3 * x[:, 5], base + 0.5 * np.tanh(x[:, 0])])


def policy_chances(x: Floats) -> Floats:
    return np.where(x[:, :1] >= 0, [0.1, 0.1, 0.8], [0.6, 0.3, 0.1])


def bandit_log(n: int, seed: int = 0) -> pl.DataFrame:
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, len(COVARIATES)))
    odds = np.exp(0.4 * x[:, :3])
    chances = odds / odds.sum(axis=1, keepdims=True)
    action, rows = (rng.random((n, 1)) > chances.cumsum(axis=1)[:, :2]).sum(axis=1), np.arange(n)
    outcome = rng.normal(mean_outcomes(x)[rows, action])
    return pl.DataFrame(x, COVARIATES).with_columns(a=action, y=outcome, p=chances[rows, action])


def unused_columns(n: int, width: int) -> pl.DataFrame:
    """Lab values, whole numbers, flags and diagnoses, as the rest of an export holds."""
    rng, codes = np.random.default_rng(2), pl.Series([f"D{each}" for each in range(300)])
    kinds: list[Callable[[], Any]] = [
        lambda: rng.lognormal(size=n).round(2),
        lambda: rng.normal(size=n).round(1),
        lambda: rng.integers(40, 180, size=n),
        lambda: rng.random(n) < 0.2,
        lambda: codes.gather(np.minimum(rng.geometric(0.02, n), 299)),
    ]
    return pl.DataFrame({f"other{at}": kinds[at % len(kinds)]() for at in range(width)})


def mdp_log(n_states: int, steps: int = 50) -> pl.DataFrame:
    """100 transitions for each state. Five levels shift; the rest moves among 20 successors."""
    rng, width = np.random.default_rng(0), n_states // 5
    n = 100 * n_states // steps
    successors, worth = rng.integers(width, size=(width, 2, 20)), rng.normal(size=(5, width))
    level, rest = np.empty((2, n, steps + 1), dtype=np.int64)
    level[:, 0], rest[:, 0] = rng.integers(5, size=n), rng.integers(width, size=n)
    action = rng.integers(2, size=(n, steps))
    for step in range(steps):
        level[:, step + 1] = (level[:, step] + rng.choice(5, n, p=[0.4, 0.2, 0.1, 0.1, 0.2])) % 5
        rest[:, step + 1] = successors[rest[:, step], action[:, step], rng.integers(20, size=n)]
    columns = {"level": level[:, :-1], "rest": rest[:, :-1], "action": action}
    columns |= {"next_level": level[:, 1:], "next_rest": rest[:, 1:]}
    columns |= dict(zip(("episode", "step"), np.indices((n, steps)), strict=True))
    reward = worth[level[:, 1:], rest[:, 1:]] - 0.2 * level[:, 1:]
    return pl.DataFrame(
        {name: each.ravel() for name, each in columns.items()} | {"reward": reward.ravel()}
    )


def lookup(n_rules: int) -> tuple[pl.DataFrame, dict[str, Any]]:
    """An exact rule for each of many cases, over the same number of rows."""
    rng, n = np.random.default_rng(0), 200_000
    case = rng.integers(n_rules, size=n)
    table = {
        "ward": case % 10,
        "code": case // 10,
        "a": rng.integers(2, size=n),
        "y": rng.random(n),
    }
    rules = [
        {"when": {"ward": at % 10, "code": at // 10}, "action": at % 2} for at in range(n_rules)
    ]
    return pl.DataFrame(table).with_columns(p=0.5), {
        "kind": "bandit",
        "columns": {"action": "a", "reward": "y", "propensity": "p"},
        "policy": {"type": "table", "rules": rules},
        "shift": {"type": "cvar", "features": ["ward"], "delta": 0.8},
    }
