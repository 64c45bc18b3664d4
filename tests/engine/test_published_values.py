"""Real data, and the paper's domains, against figures published elsewhere."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from examples import cliff, dual, paper, sepsis, warfarin
from rope_engine import evaluate, read_table, scan_shift
from tests.samples import always, blockers, codes, cvar, headline


def packaged(package, path):
    return Path(find_spec(package).origin).parent / path


def test_icu_sepsis_gives_the_clinicians_published_survival():
    with np.load(packaged("icu_sepsis", "envs/assets/dynamics.npz")) as model:
        moves, rewards, start, expert = (
            model[k] for k in ("tx_mat", "r_mat", "d_0", "expert_policy")
        )
    s, a, t = np.nonzero(moves[:713])
    table = {"s": s, "a": a, "t": t, "w": moves[s, a, t], "r": rewards[s, a, t], "done": t >= 713}
    rules = [
        {"when": {"s": state}, "probabilities": {str(a): p for a, p in enumerate(row) if p}}
        for state, row in enumerate(expert[:713].tolist())
    ]
    columns = {"state": ["s"], "next_state": ["t"], "action": "a", "reward": "r"}
    result = evaluate(
        table,
        {
            "kind": "mdp",
            "columns": columns | {"terminal": "done", "weight": "w"},
            "policy": {"type": "table", "rules": rules},
            "shift": cvar("s", delta=0.95),
            "discount": 0.99999,
            "initial_states": [
                {"state": {"s": s}, "weight": w} for s, w in enumerate(start.tolist()) if w
            ],
        },
    )
    assert result.nominal.value == pytest.approx(0.78, abs=0.005)
    assert result.robust.value < result.nominal.value


def test_nhefs_gives_the_textbooks_weight_gain():
    table = pd.read_stata(packaged("causaldata", "nhefs_complete/nhefs_complete.dta"))
    covariates = [
        "race",
        "age",
        "education",
        "smokeintensity",
        "smokeyrs",
        "exercise",
        "active",
        "wt71",
    ]
    request = {
        "kind": "bandit",
        "columns": {"action": "qsmk", "reward": "wt82_71", "covariates": covariates},
        "policy": always(1),
        "shift": cvar("sex", delta=1),
        "gate": {"threshold": 0, "versus": always(0)},
    }
    for seed in range(3):
        result = evaluate(table, request | {"seed": seed})
        assert result.verdict.estimate.value == pytest.approx(3.4, abs=0.3)
        assert result.verdict.outcome == "pass"
        assert "estimated_propensities" in codes(result)


def test_the_cliff_walk_matches_the_dual_and_the_printed_figure_is_the_loose_bound():
    result = evaluate(cliff.model(), cliff.request(0.8))
    assert headline(result)[:3] == pytest.approx([-1190.10, -1136.03, -1200.00], abs=0.005)
    loose = dual.cliff_process(joint=True).value(dual.cvar(0.8, 0.2), 1e-3)
    assert loose == pytest.approx(-1221.78, abs=2)


def test_the_sepsis_model_matches_the_dual():
    policy = sepsis.learned_policy()
    result = evaluate(sepsis.model(policy), sepsis.request(policy, known_model=True))
    assert result.robust.value == pytest.approx(
        dual.sepsis_process(policy).value(dual.cvar(0.8)), abs=1e-5
    )


def test_the_simulator_gives_the_exact_values_of_the_papers_policy(shared):
    policy = paper.read_sepsis_policy(shared / "data/sepsis_policy.csv")
    result = evaluate(sepsis.model(policy), sepsis.request(policy, known_model=True))
    assert headline(result)[:3] == pytest.approx([-0.275, -0.054, -0.477], abs=5e-4)


def test_the_iwpc_table_loads_as_published_and_feeds_the_warfarin_study(shared, tmp_path):
    path = shared / "data/iwpc_as_published.csv.gz"
    table = read_table(path)
    assert table.frame.height == 5700
    assert table.frame.columns[0] == "PharmGKB Subject ID"
    assert table.frame["Height (cm)"].dtype == pl.Float64
    patients = warfarin.load(path)
    nominal = evaluate(
        warfarin.sample(patients, np.random.default_rng(0)), warfarin.REQUEST
    ).nominal
    assert nominal.lower < warfarin.true_value(patients, 0) < nominal.upper
    paper.draw_curves(tmp_path / "curves.png", path, runs=1)
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


def test_the_stroke_trials_bound_breaks_in_the_uk(shared):
    halves = {"type": "table", "rules": [{"when": {}, "probabilities": {"Y": 0.5, "N": 0.5}}]}
    request = {
        "kind": "bandit",
        "columns": {"action": "aspirin", "reward": "independent_6m", "site": "country"},
        "policy": always("Y"),
        "behavior_policy": halves,
        "shift": cvar("age", "consciousness"),
        "bins": {"age": [60, 70, 80]},
        "gate": {"threshold": 0.1},
    }
    result = evaluate(shared / "data/stroke_trial.csv", request)
    assert [site.site for site in result.sites[:10] if not site.bound_holds] == ["UK"]
    assert (result.sites[0].value, result.sites[0].robust) == pytest.approx(
        (0.208, 0.396), abs=0.01
    )
    assert blockers(result) == {"sites_unexplained"}
    assert result.verdict.outcome == "inconclusive"


def test_a_scan_finds_the_uks_older_patients(shared):
    table = read_table(shared / "data/stroke_trial.csv").frame
    uk = pl.col("country") == "UK"
    request = {"features": ["age", "sex", "consciousness", "systolic_bp", "atrial_fibrillation"]}
    (found,) = scan_shift(table.filter(uk), request, reference=table.filter(~uk)).comparisons
    assert found.features[0].shifted
    assert found.features[0].effect_size > 0.2
