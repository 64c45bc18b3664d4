"""A made-up intensive care unit with continuous states: python -m examples.ventilation.

Patients are on a ventilator, with support at one of three levels. Oxygen (a standard score) harms
the lungs when it is low, and when it is very high. The reward is 1 for coming off the ventilator
alive. Six more columns have no effect. Dynamic programming on a fine grid gives the truth.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit, ndtr

from examples import dual
from rope_engine import evaluate
from rope_engine._util.arrays import Floats, Ints, Mask

HORIZON = 12
SUPPORT = ["low", "medium", "high"]
BYSTANDERS = ["sodium", "potassium", "platelets", "bilirubin", "age", "admitted_from"]
_START_INJURY, _START_SPREAD, _INJURY_NOISE = 0.4, 0.8, 0.4
PROTOCOL = {
    "type": "table",
    "rules": [
        {"when": {"oxygen": {"max": -0.75}}, "action": "high"},
        {"when": {"oxygen": {"min": 0.5}, "injury": {"max": 1}}, "action": "low"},
        {"when": {}, "action": "medium"},
    ],
}


def protocol(oxygen: Floats, injury: Floats) -> Ints:
    return np.where(oxygen < -0.75, 2, np.where((oxygen >= 0.5) & (injury < 1), 0, 1))


def _oxygen(oxygen: Floats, injury: Floats, support: Ints) -> tuple[Floats, Floats]:
    """The centre and scale of the next reading. Its law is Gumbel's, with the long tail below."""
    centre = 0.2 + 0.6 * np.nan_to_num(oxygen) - 0.2 * np.tanh(injury) + 0.35 * (support - 1)
    return centre, 0.35 + 0.2 * expit(injury)


def _infection(infected: Floats | Mask, injury: Floats) -> Floats:
    return expit(-1.6 + 2 * infected + 0.4 * injury)


def _injury(injury: Floats, support: Ints, oxygen: Floats, infected: Floats | Mask) -> Floats:
    """Its next mean, given the next oxygen and infection."""
    harm = np.logaddexp2(0, -3 * np.nan_to_num(oxygen)) / 5 + (oxygen > 1.5) / 4
    return 0.8 * injury - 0.35 + 0.05 * support + harm * ~np.isnan(oxygen) + 0.4 * infected  # type: ignore[no-any-return]


def _fates(injury: Floats) -> tuple[Floats, Floats]:
    dies = expit(-3.8 + 1.2 * injury)
    return dies, (1 - dies) * expit(-1.6 - injury)


@dataclass(frozen=True)
class Unit:
    gaps: float = 0.0  # the share of oxygen readings that are not taken, and of each lab
    window: int | None = None  # the export stops after so many steps, with no final state
    wards: int | None = None  # a ward's patients are much alike when they come

    def _unread(self, injury: Floats) -> Floats:
        return 2 * self.gaps * expit(-injury)

    def simulate(
        self, n: int, rng: np.random.Generator, *, by_protocol: bool = False
    ) -> pl.DataFrame:
        """The clinicians' log, in which more support goes to those with less oxygen."""
        stay, ward = np.arange(n), rng.integers(self.wards or 1, size=n)
        spread = rng.normal(size=n)
        if self.wards:
            spread = 0.6 * spread + 0.8 * rng.normal(size=self.wards)[ward]
        injury, oxygen = _START_INJURY + _START_SPREAD * spread, rng.normal(size=n)
        infected, labs = rng.random(n) < 0.3, rng.normal(size=(n, 4))
        age, origin = rng.integers(18, 90, n), rng.choice(["theatre", "ward", "emergency"], n)

        def states(step: int) -> pl.DataFrame:
            shown = np.where(rng.random(labs.shape) < self.gaps, np.nan, np.exp(labs / 3))
            columns = {"stay": stay, "step": step, "ward": ward[stay], "oxygen": oxygen}
            columns |= {"injury": injury, "infected": infected}
            columns |= dict(zip(BYSTANDERS, [*shown.T, age[stay], origin[stay]], strict=True))
            return pl.DataFrame(columns, nan_to_null=True)

        parts = []
        for step in range(self.window or HORIZON):
            m, before = len(stay), states(step)
            wish = 1 - 0.5 * np.nan_to_num(oxygen) + 0.2 * injury + rng.logistic(0, 0.5, m)
            support = protocol(oxygen, injury) if by_protocol else np.digitize(wish, [0.5, 1.5])
            centre, scale = _oxygen(oxygen, injury, support)
            oxygen = centre - scale * rng.gumbel(size=m)
            oxygen[rng.random(m) < self._unread(injury)] = np.nan
            infected = rng.random(m) < _infection(infected, injury)
            injury = rng.normal(_injury(injury, support, oxygen, infected), _INJURY_NOISE)
            labs = 0.8 * labs + 0.6 * rng.normal(size=labs.shape)
            (dies, recovers), luck = _fates(injury), rng.random(m)
            ended, weaned = luck < dies + recovers, 1 * (luck < recovers)
            chosen = pl.Series(SUPPORT).gather(support)
            parts.append(before.with_columns(support=chosen, weaned=weaned, ended=ended))
            parts.append(states(step + 1).filter(ended | (step == HORIZON - 1)))
            stay, infected = stay[~ended], infected[~ended]
            injury, oxygen, labs = injury[~ended], oxygen[~ended], labs[~ended]
        return pl.concat(parts, how="diagonal")

    def truth(
        self,
        risk: dual.Risk,
        features: list[str],
        initial_injury: bool = False,
        discount: float = 1.0,
    ) -> float:
        """The protocol's worst case, to the horizon or else with a `discount`.

        Arrays run over injury, oxygen and infection, in turn.
        """
        injuries, edges = np.arange(-3.9, 5, 0.2), np.arange(-6, 4.01, 0.125)
        readings = np.append((edges[1:] + edges[:-1]) / 2, np.nan)
        edges[[0, -1]] = -50, 50
        grid = np.meshgrid(injuries, readings, [0.0, 1.0], indexing="ij")
        injury, oxygen, infected = (each.reshape(-1, 1) for each in grid)
        support, unread = protocol(oxygen, injury), self._unread(injury)
        centre, scale = _oxygen(oxygen, injury, support)
        read = np.diff(-np.expm1(-np.exp(np.minimum((edges - centre) / scale, 50))))
        sick = _infection(infected, injury)
        shares = np.c_[read * (1 - unread), unread][:, :, None] * np.c_[1 - sick, sick][:, None]
        means = _injury(grid[0], np.arange(3)[:, None, None, None], grid[1], grid[2])
        moves = _normal(injuries, means[..., None], _INJURY_NOISE)
        fixed = tuple(at for at, name in ((1, "oxygen"), (2, "infected")) if name not in features)
        grouped = shares.sum(axis=fixed).reshape(len(shares), -1)
        (dies, recovers), values = _fates(grid[0]), np.zeros(grid[0].shape)
        place = support[:, 0], np.searchsorted(injuries, injury[:, 0])
        for _ in range(HORIZON if discount == 1 else 5 * HORIZON):
            outcome = recovers + discount * (1 - dies - recovers) * values
            after = np.einsum("aiozj,joz->aioz", moves, outcome)
            totals = (shares * after[place]).sum(axis=fixed).reshape(grouped.shape)
            values = risk(grouped, totals / np.maximum(grouped, 1e-300)).reshape(values.shape)
        by_injury = values[:, :-1] @ [0.7, 0.3] @ np.diff(ndtr(edges))
        start = _normal(injuries, np.array(_START_INJURY), _START_SPREAD)
        return float(risk(start[None], by_injury[None])[0] if initial_injury else start @ by_injury)


def _normal(points: Floats, mean: Floats, spread: float) -> Floats:
    heights = np.exp(-(((points - mean) / spread) ** 2) / 2)
    return heights / heights.sum(axis=-1, keepdims=True)  # type: ignore[no-any-return]


def request(**fields: Any) -> dict[str, Any]:
    columns = {"episode": "stay", "step": "step", "action": "support", "reward": "weaned"}
    state = ["oxygen", "injury", "infected", *BYSTANDERS]
    return {
        "kind": "mdp",
        "estimator": {"type": "fitted"},
        "columns": columns | {"terminal": "ended", "state": state},
        "policy": PROTOCOL,
        "shift": {"type": "cvar", "features": ["oxygen"], "delta": 0.8},
        "discount": 1,
        "horizon": HORIZON,
    } | fields


def main() -> None:
    unit = Unit(gaps=0.15)
    result = evaluate(
        unit.simulate(5000, np.random.default_rng(0)), request(gate={"threshold": 0.45})
    )
    for name, estimate, delta in (("no shift", result.nominal, 1), ("δ = 0.8", result.robust, 0.8)):
        interval = f"{estimate.value:.3f} ({estimate.lower:.3f} to {estimate.upper:.3f})"
        print(f"{name}: {interval}, truth {unit.truth(dual.cvar(delta), ['oxygen']):.3f}")
    assert result.verdict is not None
    print(f"gate at 0.45: {result.verdict.outcome}, down to δ = {result.verdict.breaking_point}")
    for group in result.worst_case.groups:
        shares = f"{group.share:.1%} of steps, {group.worst_case_share:.1%} in the worst case"
        print(f"{group.when}: {shares}, value {group.value:.2f}")


if __name__ == "__main__":
    main()
