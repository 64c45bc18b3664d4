"""The synthetic bandit: a minority with low Z1 and poor outcomes grows."""

from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit

from rope_engine._util.arrays import Floats

TRAINING_MINORITY = 0.1


def _patients(n: int, minority: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    side = np.where(rng.random(n) < minority, -1, 1)
    return side * rng.normal(10, 1, n), rng.normal(5, 1, n)


def _chance(z1: Floats, z2: Floats, intercept: float) -> Floats:
    return expit(0.1 * z1 + 0.1 * z2 + intercept)


def sample(n: int, rng: np.random.Generator) -> pl.DataFrame:
    z1, z2 = _patients(n, TRAINING_MINORITY, rng)
    logging, policy = _chance(z1, z2, -1), _chance(z1, z2, -0.5)
    treated = rng.random(n) < logging
    return pl.DataFrame(
        {
            "z1": z1,
            "z2": z2,
            "treated": treated.astype(int),
            "outcome": 0.1 * z1 + np.where(treated, 0.5, 0.1) * z2 + rng.normal(0, 0.1, n),
            "propensity": np.where(treated, logging, 1 - logging),
            "p_treat": policy,
            "p_wait": 1 - policy,
        }
    )


def true_value(minority: float) -> float:
    z1, z2 = _patients(1_000_000, minority, np.random.default_rng(0))
    return float(np.mean(0.1 * z1 + (0.1 + 0.4 * _chance(z1, z2, -0.5)) * z2))


def request(delta: float = 0.8, **changes: Any) -> dict[str, Any]:
    return {
        "kind": "bandit",
        "columns": {
            "action": "treated",
            "reward": "outcome",
            "propensity": "propensity",
            "covariates": ["z2"],
        },
        "policy": {"type": "column", "probabilities": {"1": "p_treat", "0": "p_wait"}},
        "shift": {"type": "cvar", "features": ["z1"], "delta": delta},
    } | changes
