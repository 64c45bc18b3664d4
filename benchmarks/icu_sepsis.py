"""The fitted estimator on real dynamics: python -m benchmarks.icu_sepsis [RUNS].

ICU-Sepsis (Choudhary, Gupta and Thomas, 2024) is a model of 713 states and 25 actions, counted
from MIMIC-III, and it gives each state's centre in 47 features. Stays are sampled under the
clinicians' policy, and the estimator sees only the centres, with noise. The model gives the truth.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtr

from examples import dual
from rope_engine import evaluate
from rope_engine._util.arrays import Floats, Ints, sum_by

STAYS, HORIZON, NOISE, DELTA = 5000, 50, 0.25, 0.8
N_STATES, SURVIVED, SOFA = 713, 714, 31
FEATURES = [f"x{at}" for at in range(47)]


class Model:
    def __init__(self) -> None:
        package = find_spec("icu_sepsis")
        assert package is not None
        with np.load(Path(package.origin or "").parent / "envs/assets/dynamics.npz") as arrays:
            self.moves, self.start, self.practice, self.centres = (
                arrays[name][:N_STATES]
                for name in ("tx_mat", "d_0", "expert_policy", "state_cluster_centers")
            )

    def best_common_actions(self) -> Ints:
        """The best policy that keeps to what clinicians do a tenth of the time or more."""
        common = self.practice >= np.minimum(self.practice.max(axis=1, keepdims=True), 0.1)
        values = np.zeros(N_STATES)
        for _ in range(HORIZON):
            worth = (self.moves[..., :N_STATES] @ values + self.moves[..., SURVIVED]) * common
            values = worth.max(axis=1)
        return worth.argmax(axis=1)  # type: ignore[no-any-return]

    def sample(self, advice: Ints, rng: np.random.Generator) -> pl.DataFrame:
        """A stay's final row is one more reading of the state that it ended in."""

        def drawn(chances: Floats) -> Ints:
            luck = rng.random((len(chances), 1)) * chances.sum(axis=1, keepdims=True)
            return (chances.cumsum(axis=1)[:, :-1] <= luck).sum(axis=1)  # type: ignore[no-any-return]

        def readings(state: Ints, **columns: Any) -> pl.DataFrame:
            noisy = pl.DataFrame(rng.normal(self.centres[state], NOISE), FEATURES, orient="row")
            return noisy.with_columns(stay=stay, advice=advice[state], **columns)

        stay, state, parts = np.arange(STAYS), drawn(np.tile(self.start, (STAYS, 1))), []
        for step in range(HORIZON):
            action = drawn(self.practice[state])
            later = drawn(self.moves[state, action])
            ended, lived = later >= N_STATES, 1 * (later == SURVIVED)
            parts.append(readings(state, step=step, action=action, lived=lived, ended=ended))
            state = np.where(ended, state, later)
            parts.append(readings(state, step=step + 1).filter(ended | (step == HORIZON - 1)))
            stay, state = stay[~ended], state[~ended]
        return pl.concat(parts, how="diagonal")

    def truth(self, policy: Floats, delta: float) -> float:
        """The worst case over the next reading of SOFA, in bands far narrower than its noise."""
        sofa, (state, action) = self.centres[:, SOFA], np.nonzero(policy)
        edges = np.r_[-np.inf, np.arange(sofa.min() - 0.5, sofa.max() + 0.5, NOISE / 3), np.inf]
        reading, moves = np.diff(ndtr((edges - sofa[:, None]) / NOISE)), self.moves[state, action]
        onward, ending = moves[:, :N_STATES], moves[:, N_STATES:].sum(axis=1, keepdims=True)
        shares = onward @ reading + ending * reading[state]
        values: Floats = np.zeros(N_STATES)
        for _ in range(HORIZON):
            totals = onward @ (values[:, None] * reading) + moves[:, [SURVIVED]] * reading[state]
            worth = dual.cvar(delta)(shares, totals / np.maximum(shares, 1e-300))
            values = sum_by(state, policy[state, action] * worth, N_STATES)
        return float(self.start @ values)


def table_rows(runs: int) -> Iterator[str]:
    model = Model()
    advice, columns = model.best_common_actions(), {"episode": "stay", "step": "step"}
    columns |= {"action": "action", "reward": "lived", "terminal": "ended"}
    request = {
        "kind": "mdp",
        "estimator": {"type": "fitted"},
        "columns": {**columns, "state": FEATURES},
        "shift": {"type": "cvar", "features": [FEATURES[SOFA]], "delta": DELTA},
        "discount": 1,
        "horizon": HORIZON,
    }
    nothing = {"type": "table", "rules": [{"when": {}, "action": 0}]}
    policies = {
        "the clinicians'": ({"type": "logged"}, model.practice),
        "no fluids or vasopressors": (nothing, np.eye(25)[0 * advice]),
        "the best common action": ({"type": "column", "action": "advice"}, np.eye(25)[advice]),
    }
    tables = [model.sample(advice, np.random.default_rng(run)) for run in range(runs)]
    yield "| policy | δ | exact | mean estimate | width | covered | too high | blocked by |"
    yield "|---|--:|--:|--:|--:|--:|--:|---|"
    for name, (policy, chances) in policies.items():
        results = [evaluate(table, request | {"policy": policy}) for table in tables]
        blocks = Counter(
            code for each in results for code in {w.code for w in each.warnings if w.blocks_pass}
        )
        blocked = ", ".join(f"`{code}` {n}/{runs}" for code, n in blocks.items()) or "nothing"
        for delta, field in ((1.0, "nominal"), (DELTA, "robust")):
            found = np.array([[*dict(getattr(each, field)).values()] for each in results])
            (value, lower, upper), truth = found.T, model.truth(chances, delta)
            covered = sum((lower <= truth) & (truth <= upper))
            yield (
                f"| {name} | {delta:g} | {truth:.3f} | {value.mean():.3f} "
                f"| {(upper - lower).mean():.3f} | {covered}/{runs} "
                f"| {sum(lower > truth)}/{runs} | {blocked * (delta < 1)} |"
            )


if __name__ == "__main__":
    for row in table_rows(int(sys.argv[1]) if sys.argv[1:] else 4):
        print(row, flush=True)
