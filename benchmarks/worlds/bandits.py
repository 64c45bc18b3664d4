"""Tidy bandit logs whose true worst case is known."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit

from benchmarks.worlds.setting import KL, MILD, SEVERE, Setting, Shift, named, risk_of, shift_of
from examples import synthetic
from rope_engine._util.arrays import Floats

ROWS = 2000
SIGNALS = {"strong": 1.0, "weak": 0.15, "no": 0.0}


@dataclass(frozen=True)
class Bandit:
    """Z shifts. A confounder x sways treatment and outcome; the policy treats 80%."""

    features: str  # "continuous", "mixed", "whole years", "N cells" or "N equal cells"
    signal: str
    shift: Shift
    outcome: str = "normal"  # or "5% harm", "5% benefit"
    estimated: bool = False
    rows: int = ROWS

    def _features(self, n: int, rng: np.random.Generator) -> tuple[dict[str, Any], Floats]:
        """Z, and its effect, which has a standard deviation near 1."""
        if self.features.endswith("cells"):
            size, fixed = int(self.features.split()[0]), np.random.default_rng(1)
            shares = np.ones(size) if "equal" in self.features else fixed.uniform(0.5, 1.5, size)
            cell = rng.choice(size, n, p=shares / shares.sum())
            return {"z": cell}, fixed.permutation(np.linspace(-1.6, 1.6, size))[cell]
        if self.features == "whole years":  # a trend, and round ages that stand apart from it
            age = rng.triangular(20, 72, 100, n).astype(int)
            return {"z": age}, (64 - age) / 20 + 1.3 * (age % 5 == 0)
        z = rng.normal(size=n)
        curve = 0.6 * z + 0.8 * np.sin(2 * z)
        if self.features == "continuous":
            return {"z": z}, curve
        ward, w = rng.choice(4, n, p=[0.4, 0.3, 0.2, 0.1]), rng.uniform(-1, 1, n)
        effect = 0.7 * curve + np.array([0.5, -0.5, 0.3, -1.2])[ward] + w * (ward % 2)
        return {"z": z, "w": w, "ward": np.array(list("ABCD"))[ward]}, effect

    def _mean(self, effect: Floats, treated: Any, x: Any) -> Floats:
        """Linear in the treatment and in x, so their means give the policy's value at Z."""
        signal = SIGNALS[self.signal] * effect
        if self.outcome == "normal":
            return signal + 0.5 * treated + 0.5 * x  # type: ignore[no-any-return]
        return 0.12 * expit(signal) * (1 - 0.2 * treated) * (1 + 0.3 * x)  # type: ignore[no-any-return]

    def sample(self, rng: np.random.Generator) -> pl.DataFrame:
        n = self.rows
        (features, effect), x = self._features(n, rng), rng.uniform(-1.7, 1.7, n)
        chance = expit(0.7 * x + 0.3 * np.tanh(effect))
        treated = rng.random(n) < chance
        mean = self._mean(effect, treated, x)
        y = rng.normal(mean) if self.outcome == "normal" else (rng.random(n) < mean) * 1
        propensity = np.where(treated, chance, 1 - chance)
        return pl.DataFrame(features | {"x": x, "a": treated * 1, "y": y, "p": propensity})

    def request(self) -> dict[str, Any]:
        columns = {"action": "a", "reward": "y", "covariates": ["x"]}
        return {
            "kind": "bandit",
            "columns": columns if self.estimated else columns | {"propensity": "p"},
            "policy": {
                "type": "table",
                "rules": [{"when": {}, "probabilities": {"1": 0.8, "0": 0.2}}],
            },
            "shift": shift_of(
                self.shift, ["z", "w", "ward"] if self.features == "mixed" else ["z"]
            ),
            "higher_is_better": self.outcome != "5% harm",
        }

    def truth(self) -> float:
        effect = self._features(2_000_000, np.random.default_rng(2))[1]
        sign = -1 if self.outcome == "5% harm" else 1
        means, counts = np.unique(
            np.round(sign * self._mean(effect, 0.8, 0), 5), return_counts=True
        )
        return sign * float(risk_of(self.shift)(counts[None] / len(effect), means[None])[0])

    def setting(self) -> Setting:
        notes = [self.outcome] * (self.outcome != "normal") + ["estimated"] * self.estimated
        notes += [f"{self.rows:,} rows"] * (self.rows != ROWS)
        name = ", ".join([self.features, f"{self.signal} signal", *notes, named(self.shift)])
        return Setting.fixed(name, self.sample, self.request, self.truth, runs=200)


def _bandits() -> Iterator[Bandit]:
    kinds = ("4 cells", "20 cells", "200 cells", "continuous", "mixed")
    yield from (Bandit(*each) for each in product(kinds, SIGNALS, (MILD, SEVERE)))
    yield from (Bandit("whole years", signal, SEVERE) for signal in SIGNALS)
    yield Bandit("whole years", "weak", MILD)
    yield Bandit("10 equal cells", "strong", MILD)
    for features, shift in product(("20 cells", "continuous"), (MILD, SEVERE)):
        yield Bandit(features, "strong", shift, "5% harm")
    yield Bandit("20 cells", "strong", SEVERE, "5% benefit")
    yield Bandit("20 cells", "strong", MILD, "5% harm", estimated=True)
    for features, shift in zip(kinds, (MILD, SEVERE, MILD, SEVERE, MILD), strict=True):
        yield Bandit(features, "strong", shift, estimated=True)
    for features, signal in zip(kinds, ("strong", "no", "weak", "strong", "weak"), strict=True):
        yield Bandit(features, signal, KL)
    yield Bandit("4 cells", "weak", ("shares", 0.4))
    yield Bandit("mixed", "strong", SEVERE, rows=20_000)


def _synthetic(delta: float, truth: float) -> Setting:
    sample, request = partial(synthetic.sample, ROWS), partial(synthetic.request, delta)
    return Setting.fixed(f"synthetic, δ {delta}", sample, request, lambda: truth)


SETTINGS = [
    _synthetic(0.8, 2.557),
    _synthetic(0.4, 2.124),
    *(bandit.setting() for bandit in _bandits()),
]
