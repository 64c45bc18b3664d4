"""A trial of a drug, and the months after it was approved for everyone."""

from functools import cache

import numpy as np
import polars as pl
from scipy.special import expit

from rope_engine import evaluate

BANDS, USUAL = np.array(["under 65", "65 to 79", "80 and over"]), (0.5, 0.3, 0.2)
OLDER = (0.3, 0.25, 0.45)
EVERYONE = {"type": "table", "rules": [{"when": {}, "action": "drug"}]}
COLUMNS = {"action": "arm", "reward": "well", "propensity": "half"}
COLUMNS |= {"covariates": ["frailty", "weight", "sex"]}
CVAR = {"type": "cvar", "features": ["band"], "delta": 0.8}


def patients(seed, n=600, shares=USUAL, *, frailer=0.0, worse=0.0, bleeds=0.05, treated=1.0):
    rng = np.random.default_rng(seed)
    band, frailty, drug = (
        rng.choice(3, n, p=shares),
        rng.normal(frailer, 1, n),
        rng.random(n) < treated,
    )
    chance = expit(0.7 - 0.4 * band - frailty + 0.5 * drug - worse)
    death, loss = rng.exponential(30 / -np.log(chance)), rng.exponential(120, n)
    return pl.DataFrame(
        {
            "band": BANDS[band],
            "age": np.array([50, 65, 80])[band] + 15 * rng.random(n),
            "frailty": frailty,
            "weight": rng.normal(80, 15, n),
            "sex": rng.choice(["Female", "Male"], n),
            "ward": rng.integers(30, size=n),
            "arm": np.where(drug, "drug", "none"),
            "half": 0.5,
            "well": (death > 30) * 1,
            "days": np.ceil(np.minimum(death, loss)),
            "died": (death <= loss) * 1,
            "bled": rng.binomial(1, bleeds, n),
        }
    )


def trial(n=5000):
    return patients(0, n, treated=0.5)


def request(columns=None, **fields):
    asked = {"kind": "bandit", "policy": EVERYONE, "shift": CVAR, **fields}
    return asked | {"columns": COLUMNS | (columns or {})}


@cache
def approved():
    return evaluate(trial(), request())
