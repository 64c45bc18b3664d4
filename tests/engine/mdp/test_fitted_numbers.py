"""The fitted estimator's arithmetic, against the tabular one and against known truths."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import norm

from benchmarks.worlds import vitals
from examples import dual, ventilation
from rope_engine import evaluate
from rope_engine._util.arrays import combine
from rope_engine.learners.sieve import products
from rope_engine.mdp.fitted import leaps, problem
from rope_engine.mdp.fitted.basis import Smoothing
from rope_engine.mdp.fitted.primitives import over_scenarios
from rope_engine.uncertainty.cvar import Cvar
from rope_engine.uncertainty.kl import Kl
from tests.engine.oracles import mdp_value
from tests.samples import always, blockers, codes, cvar, mdp, stays

pytestmark = pytest.mark.usefixtures("short_curves")
FITTED = {"estimator": {"type": "fitted"}}
KL = {"type": "kl", "features": ["glucose"], "radius": 0.1}
TABLE = stays(200)


class Indicators:
    """One feature for each state and action, and no smoothing of any kind."""

    smoothing = Smoothing(1e-9, 1e-8, most_leverage=0, least_chance=1e-12, staleness=0, tolerance=0)

    def __init__(self, sample):
        cell = combine(sample.columns.categories)[0]
        self._indicators = np.eye(cell.max() + 1)[cell]

    def summaries(self, states):
        return self._indicators[states]

    of_state = summaries

    def of_value(self, states, chances):
        return products(chances, self._indicators[states])

    def of_adversary(self, states, chances, most):
        return self.of_value(states, chances)


@pytest.fixture
def indicators(monkeypatch):
    monkeypatch.setattr(problem.Problem, "basis", lambda self, n_steps: Indicators(self.sample))
    monkeypatch.setattr(problem, "_SINGLE_PRECISION", 0)


def in_sample(result):
    """The first of the two runs."""
    return result.robust.value - result.diagnostics["adversary_gap"] / 2


@pytest.mark.parametrize(
    "changes",
    [
        {"discount": 0.5},
        {"horizon": 4, "discount": 1},
        {"horizon": 3, "shift": KL},
        {"horizon": 3, "reward_model": "state_action"},
        {"horizon": 3, "shift": cvar("glucose", delta=0.4, initial_features=["fever"])},
    ],
)
def test_with_indicator_features_it_is_the_tabular_estimator(indicators, changes):
    request = mdp(**changes)
    tabular, fitted = evaluate(TABLE, request), evaluate(TABLE, request | FITTED)
    initial = (1,) * ("initial_features" in request["shift"])
    policy = request["policy"]["rules"][0]["probabilities"]
    plain = mdp_value(TABLE, request, features=(0,), policy=policy, initial=initial)
    assert in_sample(fitted) == pytest.approx(tabular.robust.value, abs=1e-5)
    assert in_sample(fitted) == pytest.approx(plain, abs=1e-5)
    assert dict(fitted.nominal) == pytest.approx(dict(tabular.nominal), abs=1e-5)


def test_a_small_discrete_state_is_fitted_much_as_a_table():
    tabular, fitted = evaluate(TABLE, mdp()), evaluate(TABLE, mdp(**FITTED))
    assert dict(fitted.nominal) == pytest.approx(dict(tabular.nominal), abs=0.02)
    assert tabular.robust.lower < fitted.robust.value < tabular.robust.upper
    assert not blockers(fitted)


def test_endings_with_no_final_state_and_cut_off_steps_are_as_in_the_tabular_one(indicators):
    bare = TABLE.drop_nulls("action")
    ended = bare.filter(pl.col("done").max().over("stay") == 1)
    request = mdp(horizon=4)
    tabular, fitted = evaluate(ended, request), evaluate(ended, request | FITTED)
    assert in_sample(fitted) == pytest.approx(tabular.robust.value, abs=1e-5)
    assert "no_final_state" in codes(fitted)
    tabular, fitted = evaluate(bare, request), evaluate(bare, request | FITTED)
    assert dict(fitted.nominal) == pytest.approx(dict(tabular.nominal), abs=1e-5)


@pytest.mark.parametrize("changes", [{"discount": 0.999}, {"discount": 1, "horizon": 150}])
def test_leaps_reach_the_value_of_a_long_horizon(indicators, monkeypatch, changes):
    monkeypatch.setattr(leaps, "SINGLE_STEPS", 15)
    request = mdp({"terminal": None}, **changes)
    tabular, fitted = evaluate(TABLE, request), evaluate(TABLE, request | FITTED)
    assert in_sample(fitted) == pytest.approx(tabular.robust.value, rel=1e-3)
    assert dict(fitted.nominal) == pytest.approx(dict(tabular.nominal), rel=1e-3)


@pytest.mark.parametrize("day_in_state", [False, True])
def test_a_cut_off_stay_is_neither_dropped_nor_taken_to_end(day_in_state):
    """A tenth recover each day, and the export stops after three: 27.1% recover."""
    lengths = np.repeat([1, 2, 3, 3], [100, 90, 81, 729])
    stay, day = np.repeat(np.arange(1000), lengths), np.concatenate([*map(np.arange, lengths)])
    ended = 1 * ((day == lengths[stay] - 1) & (stay < 271))
    table = {"stay": stay, "hour": day, "day": day, "action": 0 * day, "reward": ended}
    table |= {"done": ended, "pulse": np.random.default_rng(0).normal(size=len(day))}
    columns = {"state": ["pulse", "day"][: 1 + day_in_state]}
    request = mdp(columns, policy=always(0), shift=None, discount=1, horizon=3, **FITTED)
    result = evaluate(table, request)
    assert result.nominal.value == pytest.approx(0.271, abs=0.003)
    assert result.nominal.upper - result.nominal.lower == pytest.approx(0.055, abs=0.004)
    assert not blockers(result)
    if day_in_state:  # no stay shows what follows the third day
        assert "unsupported_actions" in blockers(evaluate(table, request | {"horizon": 6}))
    else:  # a fourth day is lost on those cut off, who are a third of those who go on
        bound = evaluate(table, request | {"horizon": 4, "cut_off": "worst"}).nominal.value
        assert bound == pytest.approx(0.1 * sum((1710 / 2710) ** np.arange(4)), abs=0.003)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("uncertainty", "loss"), [(Cvar(0.7), norm.pdf(norm.ppf(0.7)) / 0.7), (Kl(0.1), 0.2**0.5)]
)
def test_the_scores_average_to_the_worst_case_of_a_normal(uncertainty, loss, weighted):
    own = norm.ppf((np.arange(4000) + 0.5) / 4000)
    effects = np.tile(norm.ppf((np.arange(128) + 0.5) / 128), (len(own), 1))
    shares = np.full(effects.shape, 1 / 128) if weighted else None
    ratio, offset = over_scenarios(uncertainty, effects, shares, own)
    assert ratio.mean() == pytest.approx(1, abs=0.005)
    assert (ratio * own + offset).mean() == pytest.approx(-loss, abs=0.002)


def test_it_finds_the_truth_with_gaps_and_a_mixed_shift():
    unit, features = ventilation.Unit(gaps=0.15), ["oxygen", "infected"]
    request = ventilation.request(shift=cvar(*features))
    result = evaluate(unit.simulate(2000, np.random.default_rng(1)), request)
    assert result.robust.lower < unit.truth(dual.cvar(0.8), features) < result.robust.upper
    assert result.robust.upper - result.robust.lower < 0.11
    assert result.joint.upper < result.robust.value < result.robust.upper < result.nominal.lower
    assert not blockers(result)


def test_the_low_side_allows_for_an_effect_whose_sign_turns_on_another_column():
    table, request, truth = vitals.fluids(vitals.one_trait, np.random.default_rng(0), fixed=True)
    result = evaluate(table, request)
    assert result.robust.lower < truth < result.robust.upper < result.nominal.value - 2
    allowance = result.diagnostics["unsure_sign_share"] * (result.nominal.value - truth)
    below = result.robust.value - result.robust.lower
    assert allowance > 0.01
    assert below - (result.robust.upper - result.robust.value) == pytest.approx(allowance, rel=0.3)
