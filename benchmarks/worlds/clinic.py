"""A kidney clinic, from which the worlds of hospital rows, questions and faults are made.

Four stages of disease may shift. A patient's `burden` of illness is normal, and the clinic sees it
through a skewed lab value. Patients do well if stage, burden, drug and luck add up to more than 0,
so every true value is a normal probability.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit, ndtr

from benchmarks.worlds.setting import always
from examples import dual
from rope_engine._util.arrays import Floats, Ints

STAGES = np.array(["1", "2", "3a", "3b"])
SHARES = np.array([0.3, 0.3, 0.25, 0.15])
LEVELS = np.array([0.7, 0.4, 0.1, -0.4])
SLOPE, EFFECT, DELTA = 0.7, 0.3, 0.7
ROWS = 2000


def worst(values: Floats | Sequence[float], shares: Floats = SHARES, delta: float = DELTA) -> float:
    return float(dual.cvar(delta)(np.asarray(shares)[None], np.asarray(values)[None])[0])


def rates(treated: float = 1, burden: float = 0.0, spread: float = 1.0) -> Floats:
    """For each stage, where the burden has this mean and spread."""
    return ndtr((LEVELS + EFFECT * treated - SLOPE * burden) / np.hypot(1, SLOPE * spread))  # type: ignore[no-any-return]


def stages(rng: np.random.Generator, n: int = ROWS, shares: Floats = SHARES) -> Ints:
    return np.asarray(rng.choice(len(shares), n, p=shares))


def does_well(rng: np.random.Generator, stage: Ints, burden: Floats, treated: Any) -> Ints:
    return (rng.normal(LEVELS[stage] + EFFECT * treated - SLOPE * burden) > 0) * 1  # type: ignore[no-any-return]


def export(rng: np.random.Generator, stage: Ints, **columns: Any) -> pl.DataFrame:
    """With the harmless columns that any export has, to tempt false alarms."""
    n = len(stage)
    return pl.DataFrame(
        {
            "record": rng.permutation(n) + 10_000,
            "stage": STAGES[stage],
            "sex": rng.choice(["F", "M"], n),
            "systolic": rng.normal(135, 18, n).round().astype(int),
            "crp": rng.lognormal(1, 1.1, n).round(1),
            "diagnosis": [f"N{code}" for code in rng.geometric(0.04, n)],
            **columns,
        }
    )


def patients(rng: np.random.Generator, n: int = ROWS, sway: float = 0.0) -> pl.DataFrame:
    """A 2:1 trial; with `sway`, clinicians spare the sicker the drug."""
    stage, burden = stages(rng, n), rng.normal(size=n)
    chance = expit(np.log(2) - sway * burden)
    drug = (rng.random(n) < chance) * 1
    well = does_well(rng, stage, burden, drug)
    p = np.where(drug, chance, 1 - chance)
    return export(rng, stage, urea=np.exp(0.5 * burden), drug=drug, p=p, well=well)


def burden_of(table: pl.DataFrame) -> Floats:
    return np.asarray(2 * np.log(table["urea"].to_numpy()))


def ask(columns: dict[str, Any] | None = None, **fields: Any) -> dict[str, Any]:
    named = {"action": "drug", "reward": "well", "propensity": "p", "covariates": ["urea"]}
    return {
        "kind": "bandit",
        "columns": named | (columns or {}),
        "policy": always(1),
        "shift": {"type": "cvar", "features": ["stage"], "delta": DELTA},
    } | fields
