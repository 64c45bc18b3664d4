"""How often a search passes wrongly, and how far its rule falls short of the best tree:
python -m benchmarks.searches.

Everything that bears on the effect has few values, so a rule's true worst case is a finite sum.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit

from rope_engine import read_table, search_policy
from rope_engine._util.arrays import Floats
from rope_engine.data.conditions import matching
from rope_engine.data.view import View
from rope_engine.spec.evaluation import JobRequest
from rope_engine.spec.policy import TablePolicy

ROWS, DELTA = 6000, 0.6
Columns = dict[str, Any]
_LEVELS: dict[str, Any] = {
    "age": np.arange(45, 95, 5),
    "score": np.arange(10),
    "stroke": np.array(["lacunar", "partial", "total"]),
    "pulse": np.arange(60, 110, 10),
    "frail": np.arange(2),
}
KINDS = pl.DataFrame(
    list(product(*(x.tolist() for x in _LEVELS.values()))), list(_LEVELS), orient="row"
)
EVERYONE: Columns = {name: KINDS[name].to_numpy() for name in _LEVELS}
_FRAIL = expit((EVERYONE["age"] - 80) / 10)
SHARES = np.where(EVERYONE["frail"], _FRAIL, 1 - _FRAIL) * 2 / len(KINDS)
_WITHIN = SHARES[:, None] * (EVERYONE["frail"][:, None] == [1, 0])
_WITHIN /= _WITHIN.sum(axis=0)
FEATURES = ["age", "score", "stroke", "pulse"]


@dataclass(frozen=True)
class World:
    gain: Callable[[Columns], Floats]  # in the chance of recovery
    search: dict[str, Any] = field(default_factory=dict)
    wards: int = 0


def _two_questions(x: Columns) -> Floats:
    return np.where((x["age"] < 75) & (x["stroke"] != "total"), 0.2, -0.15)


WORLDS = {
    "no effect": World(lambda x: 0.0 * x["age"]),
    "the same for all": World(lambda x: 0.1 + 0.0 * x["age"]),
    "helps only if frailty stays rare": World(lambda x: np.where(x["frail"], -0.1, 0.08)),
    "two questions": World(_two_questions),
    "two questions, a third as strong": World(lambda x: _two_questions(x) / 3),
    "two questions, in 100 wards": World(_two_questions, wards=100),
    "a score, for at most 40%": World(
        lambda x: 0.035 * x["score"] - 0.05, {"features": ["score"], "max_share": {"1": 0.4}}
    ),
}


def worst_cases(values: Floats) -> Floats:
    """For each row of values by kind."""
    return _worst_of(values @ _WITHIN)


def _worst_of(means: Floats) -> Floats:
    """From the means of the frail and of the others. Their mix is at one end of its range."""
    share = SHARES @ EVERYONE["frail"]
    ends = np.array([max(1 - (1 - share) / DELTA, 0), min(share / DELTA, 1)])
    return (means @ np.array([ends, 1 - ends])).min(axis=-1)  # type: ignore[no-any-return]


def best_worst_case(world: World) -> float:
    """Of every tree of depth 2."""
    questions = [
        EVERYONE[name] == level if name == "stroke" else EVERYONE[name] >= level
        for name in world.search.get("features", FEATURES)
        for level in _LEVELS[name]
    ]
    branches = np.array([*questions, *(~each for each in questions)])
    best, gain, most = 0.0, world.gain(EVERYONE), world.search.get("max_share", {}).get("1", 2)
    for question in questions:
        gains, shares = (
            (branches * question * each @ _WITHIN)[:, None] + branches * ~question * each @ _WITHIN
            for each in (gain, 1.0)
        )
        best = _worst_of(gains)[-_worst_of(-shares) <= most].max(initial=best)
    return float(best)


def patients(world: World, rng: np.random.Generator) -> pl.DataFrame:
    """Clinicians treat the young and those with high scores more often."""
    kind = rng.choice(len(KINDS), ROWS, p=SHARES)
    x, ward = {k: v[kind] for k, v in EVERYONE.items()}, rng.integers(world.wards or 1, size=ROWS)
    treated = rng.binomial(1, expit((x["score"] - 4.5) / 5 - (x["age"] - 68) / 30))
    chance = 0.45 - 0.003 * (x["age"] - 68) - 0.01 * (x["score"] - 4.5) - 0.05 * x["frail"]
    of_ward = rng.uniform(-0.08, 0.08, (2, world.wards))[:, ward] if world.wards else np.zeros(2)
    chance = chance + of_ward[0] / 2 + treated * (world.gain(x) + of_ward[1])
    return KINDS[kind].with_columns(ward=ward, treated=treated, well=rng.binomial(1, chance))


def _treated(policy: TablePolicy) -> Floats:
    whens = [each.when for each in policy.rules]
    rule, _ = matching(whens, View(read_table(KINDS), JobRequest()), "")
    return np.array([each.action for each in policy.rules], dtype=float)[None, rule]


def trial(world: World, run: int) -> dict[str, float]:
    never = {"type": "table", "rules": [{"when": {}, "action": 0}]}
    columns = {"action": "treated", "reward": "well", "covariates": FEATURES}
    request = {
        "kind": "bandit",
        "columns": columns | ({"cluster": "ward"} if world.wards else {}),
        "search": {"features": FEATURES} | world.search,
        "shift": {"type": "cvar", "features": ["frail"], "delta": DELTA},
        "gate": {"threshold": 0, "versus": never},
        "seed": run,
    }
    result = search_policy(patients(world, np.random.default_rng([3, run])), request)
    treated, verdict = _treated(result.policy), result.evaluation.verdict
    truth = worst_cases(treated * world.gain(EVERYONE))[0]
    assert verdict is not None
    assert verdict.estimate.lower is not None
    return {
        "truth": truth,
        "passed": verdict.outcome == "pass",
        "wrong pass": verdict.outcome == "pass" and truth <= 0,
        "bound too high": verdict.estimate.lower > truth + 1e-9,
        "subgroups": len(result.leaves) > 1,
        "over the limit": -worst_cases(-treated)[0] > world.search.get("max_share", {}).get("1", 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    for title, world in WORLDS.items():
        found, best = (
            pl.DataFrame([trial(world, run) for run in range(runs)]),
            best_worst_case(world),
        )
        counts = (f"{name} {found[name].sum():.0f}" for name in found.columns[1:])
        shortfall = best - found["truth"].to_numpy().mean()
        print(
            f"{title}, {runs} runs: best {best:.3f}; shortfall {shortfall:.4f}; "
            f"{'; '.join(counts)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
