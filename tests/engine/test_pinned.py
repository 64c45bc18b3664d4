"""Whole results on seeded tables, so that a change which moves a number has to mean it.

After a deliberate change: python -m tests.engine.test_pinned [NAME...], and read the diff.
"""

import json
import os
import platform
import sys
from multiprocessing import get_context
from pathlib import Path
from unittest import mock

import numpy as np
import polars as pl
import pytest

from examples import ventilation
from rope_engine import compare, evaluate
from tests.samples import always, bandit, cvar, mdp, plugin, stays, trial

FOLDER = Path(__file__).with_name("pinned")
KL = {"type": "kl", "features": ["group"], "radius": 0.1}
SHARES = {"type": "shares", "bounds": [{"when": {"group": "old"}, "min": 0.3, "max": 0.6}]}
GATE = {"threshold": 0.55}
POLICIES = {"policies": {"drug": always("drug"), "none": always("none")}, "policy": None}
SURVIVAL = {"event": "died", "at": 30}
CASES = {
    "bandit": bandit(gate=GATE),
    "bandit-kl-sites": bandit({"site": "ward"}, shift=KL, gate=GATE),
    "bandit-shares": bandit({"site": "ward"}, shift=SHARES, higher_is_better=False, gate=GATE),
    "bandit-continuous": bandit({"propensity": None}, shift=cvar("weight", "group")),
    "bandit-versus": bandit(gate={"threshold": 0, "versus": always("none")}),
    "bandit-plugin": plugin(gate=GATE),
    "bandit-smoothed": bandit(estimator={"type": "smoothed"}, shift=cvar("weight"), gate=GATE),
    "bandit-survival": bandit({"reward": "days"}, survival=SURVIVAL, gate=GATE),
    "bandit-confounding": bandit(
        {"propensity": None, "covariates": ["group", "weight"], "cluster": "doctor"},
        confounding={"gamma": 1.2},
        gate={"threshold": -0.1, "versus": {"type": "logged"}},
    ),
    "comparison": bandit(gate=GATE, **POLICIES),
    "fitted": ventilation.request(horizon=4, gate={"threshold": -3}),
    "mdp": mdp(gate={"threshold": -3}),
    "mdp-horizon": mdp(discount=1, horizon=4, shift=cvar("glucose", initial_features=["fever"])),
    "mdp-kl-logged": mdp(shift=KL | {"features": ["fever"]}, policy={"type": "logged"}),
    "mdp-versus": mdp(gate={"threshold": -5, "versus": always("wait")}),
}
PINNED = {"robust", "nominal", "joint", "logged", "baselines", "curve", "verdict", "sites"}
PINNED |= {"policies", "warnings"}
DECISIONS = ("/outcome", "/code", "/blocks_pass", "/could_be_best", "/name")


def leaves(document, path=""):
    """Its numbers, verdicts and codes. Words may change freely."""
    if isinstance(document, dict | list):
        items = document.items() if isinstance(document, dict) else enumerate(document)
        if path.endswith("/warnings"):
            items = enumerate(sorted(document, key=lambda notice: notice["code"]))
        return {
            at: leaf for key, each in items for at, leaf in leaves(each, f"{path}/{key}").items()
        }
    if isinstance(document, float):
        return {path: float(f"{document:.10g}")}
    return {path: document} if path.endswith(DECISIONS) else {}


def table_for(name):
    if name == "fitted":
        return ventilation.Unit().simulate(400, np.random.default_rng(0))
    if name.startswith("mdp"):
        return stays()
    table = trial().with_columns(ward=pl.Series(np.arange(600) % 3))
    if name == "bandit-confounding":
        return table.drop("chance").with_columns(doctor=pl.Series(np.arange(600) % 40))
    if name == "bandit-survival":
        death, loss = np.random.default_rng(1).exponential([[70], [90]], (2, 600))
        return table.with_columns(days=np.ceil(np.minimum(death, loss)), died=death <= loss)
    return table


def answer(name):
    if name != "fitted":
        return computed(name)
    # In single precision, each processor's own kernels round otherwise, and a tie may flip.
    if platform.machine() != "x86_64":
        pytest.skip("pinned with x86-64's kernels")
    kernels = {"OPENBLAS_CORETYPE": "Haswell", "NPY_DISABLE_CPU_FEATURES": "X86_V4"}
    with mock.patch.dict(os.environ, kernels), get_context("spawn").Pool(1) as pool:
        return pool.apply(computed, [name])


def computed(name):
    request = {field: value for field, value in CASES[name].items() if value is not None}
    result = (compare if "policies" in request else evaluate)(table_for(name), request)
    return leaves(result.model_dump(include=PINNED))


@pytest.mark.parametrize("name", CASES)
def test_the_answers_have_not_moved(name):
    pinned, found = json.loads((FOLDER / f"{name}.json").read_text()), answer(name)
    assert {path: found.get(path) for path in pinned} == {
        path: pytest.approx(leaf, rel=1e-6, abs=1e-8) if isinstance(leaf, float) else leaf
        for path, leaf in pinned.items()
    }
    assert {path for path in found if "/warnings/" in path} <= pinned.keys()


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        (FOLDER / f"{name}.json").write_text(json.dumps(answer(name), indent=0) + "\n")
