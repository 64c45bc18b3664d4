import numpy as np
import polars as pl
import pytest

from rope_engine import evaluate
from tests.engine.oracles import mdp_value
from tests.samples import always, cvar, mdp, stays

EASY = {"threshold": -100}


def test_an_mdps_gate_judges_the_interval_that_it_reports():
    result = evaluate(stays(), mdp(gate=EASY))
    assert result.verdict.estimate == result.robust == evaluate(stays(), mdp()).robust


def test_a_known_model_is_judged_by_its_value():
    table, request = stays().with_columns(w=1), mdp({"weight": "w"})
    value = evaluate(table, request).robust.value
    gates = ({"gate": {"threshold": value + margin}} for margin in (-1e-4, 1e-4))
    assert [evaluate(table, request | gate).verdict.outcome for gate in gates] == ["pass", "fail"]


@pytest.mark.parametrize("table", [stays().with_columns(glucose=None), stays(15)])
def test_thin_data_never_passes(table):
    assert evaluate(table, mdp(gate=EASY)).verdict.outcome == "inconclusive"


def difference(table, rival, columns=None, **changes):
    return evaluate(table, mdp(columns, gate={"threshold": 0, "versus": rival}, **changes)).verdict


@pytest.mark.parametrize("table", [stays(), stays(6).filter(pl.col("hour") < 3)])
@pytest.mark.parametrize("policy", [mdp()["policy"], {"type": "logged"}])
def test_a_policy_against_itself_is_exactly_zero(table, policy):
    estimate = difference(table, policy, policy=policy).estimate
    assert (estimate.lower, estimate.value, estimate.upper) == (0, 0, 0)


def test_an_unseen_action_that_both_take_is_no_parting():
    same = {"type": "table", "rules": [{"when": {"fever": [0, 1]}, "action": "treat"}]}
    verdict = difference(stays(3, 3), same, policy=always("treat"))
    assert verdict.estimate.value == 0


@pytest.mark.parametrize("horizon", [None, 4])
def test_with_no_shift_the_difference_is_exact(horizon):
    table, request = stays(), mdp(horizon=horizon)
    ours, theirs = (
        mdp_value(table, request, features=(), policy=each)
        for each in ({"wait": 0.3, "treat": 0.7}, {"wait": 1})
    )
    verdict = difference(table, always("wait"), horizon=horizon, shift=None)
    assert verdict.estimate.value == pytest.approx(ours - theirs, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_lies_between_a_search_over_models_and_worst_less_best(seed):
    """Three states, with two actions that each lead to the next state or the one after."""
    rng, delta = np.random.default_rng(seed), 0.7
    chance, rewards = rng.uniform(0.2, 0.8, (3, 2)), rng.normal(size=(3, 2, 2))
    ours, theirs = rng.dirichlet([1, 1], (2, 3))
    state, action, far = np.indices((3, 2, 2)).reshape(3, -1)
    table = {"s": state, "t": (state + 1 + far) % 3, "action": action, "reward": rewards.ravel()}
    table["w"] = np.stack([1 - chance, chance], axis=-1).ravel()

    def values(policy, far_chance):
        mix = policy[None, :, :, None] * np.stack([1 - far_chance, far_chance], axis=-1)
        moves = np.zeros((len(mix), 3, 3))
        for step in (0, 1):
            moves[:, range(3), (np.arange(3) + 1 + step) % 3] = mix[..., step].sum(axis=2)
        earned = (mix * rewards).sum(axis=(2, 3))
        return np.linalg.solve(np.eye(3) - 0.9 * moves, earned[..., None])[:, 0, 0]

    low, high = np.maximum(1 - (1 - chance) / delta, 0), np.minimum(chance / delta, 1)
    models = low + (high - low) * np.indices([3] * 6).reshape(6, -1).T.reshape(-1, 3, 2) / 2
    mine, rivals = values(ours, models), values(theirs, models)

    def rules(policy):
        rows = [
            {"when": {"s": at}, "probabilities": {"0": p, "1": 1 - p}}
            for at, p in enumerate(policy[:, 0].tolist())
        ]
        return {"type": "table", "rules": rows}

    columns = {"episode": None, "step": None, "terminal": None}
    columns |= {"state": ["s"], "next_state": ["t"], "weight": "w"}
    changes = {"shift": cvar("s", delta=delta), "initial_states": [{"state": {"s": 0}}]}
    bound = difference(
        pl.DataFrame(table), rules(theirs), columns, policy=rules(ours), **changes
    ).estimate.value
    assert mine.min() - rivals.max() + 1e-6 < bound <= (mine - rivals).min() + 1e-9


def test_a_loose_bound_alone_does_not_fail_a_policy():
    verdict = difference(stays(300), always("wait"), shift=cvar("glucose", delta=0.3))
    assert verdict.estimate.value < -3
    assert verdict.estimate.upper > verdict.curve[0].lower - 1
    assert "cautious" in verdict.reasons[-1]
