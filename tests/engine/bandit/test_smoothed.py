import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.engine_speed import _smoothed_work
from examples import synthetic
from rope_engine import InputError, evaluate
from rope_engine.bandit import checks
from rope_engine.bandit.smoothed.conic import solve_conic
from rope_engine.bandit.smoothed.line import solve_on_a_line
from tests.samples import cvar


def smoothed(features=("z1",), **options):
    estimator = {"type": "smoothed", **options}
    return synthetic.request(estimator=estimator, shift=cvar(*features))


@pytest.mark.parametrize("features", [["z1"], ["z1", "z2"], ["z2", "ward"], ["ward"]])
def test_exact_matches_a_general_solver_with_every_pair(features):
    n, rng = 30, np.random.default_rng(0)
    table = synthetic.sample(n, rng).with_columns(ward=rng.choice(["a", "b", "c"], n))
    chosen = np.where(table["treated"], table["p_treat"], table["p_wait"])
    scores = chosen / table["propensity"].to_numpy() * table["outcome"].to_numpy()
    left, right = np.triu_indices(n, 1)
    distance = sum(
        z[left] != z[right] if name == "ward" else np.abs(z[left] - z[right])
        for name in features
        for z in [table[name].to_numpy()]
    )
    rise = np.eye(n)[left] - np.eye(n)[right]
    room = 0.4 * np.tile(distance, 2) + 1e-9
    constraints = [
        {"type": "eq", "fun": lambda h: h.mean() - 1},
        {"type": "ineq", "fun": lambda h: 1 / 0.8**2 - (h**2).mean()},
        {"type": "ineq", "fun": lambda h: room - np.append(rise @ h, -rise @ h)},
    ]
    best = minimize(
        lambda h: h @ scores / n,
        np.ones(n),
        bounds=[(0, None)] * n,
        constraints=constraints,
        tol=1e-11,
    )
    result = evaluate(table, smoothed(features, lipschitz=0.4))
    assert result.robust.value == pytest.approx(best.fun, abs=1e-5)
    assert result.robust.lower is None


@pytest.mark.parametrize("seed", range(30))
def test_the_line_solver_agrees_with_the_conic_one(seed):
    rng = np.random.default_rng(seed)
    n, radius = rng.choice([3, 20, 300]), rng.choice([1.0001, 1.25, 2.5, 30])
    weight, room = rng.integers(1, 9, n), rng.exponential(10 ** rng.uniform(-4, 1), n - 1)
    weight, scores = (
        weight / weight.mean(),
        rng.normal(size=n) + rng.normal() * np.sin(np.arange(n) / 9),
    )
    conic = solve_conic(weight, scores, np.array([range(n - 1), range(1, n)]), room, radius)
    line = solve_on_a_line(weight, scores, room, radius)
    assert line @ (weight * scores) / n == pytest.approx(conic @ (weight * scores) / n, abs=1e-6)


def test_the_conic_solver_keeps_its_accuracy_on_the_papers_sample():
    """With Clarabel's default steps, the third round of this one ends infeasible."""
    one, two = (_smoothed_work("exact", 2000, n_features)() for n_features in (1, 2))
    assert two < one  # a second feature only loosens the constraints


def test_adagrad_nears_the_optimum_from_below_and_says_how_near():
    table = synthetic.sample(60, np.random.default_rng(1))
    exact = evaluate(table, smoothed()).robust.value
    short, long = (evaluate(table, smoothed(solver="adagrad", steps=n, lr=2)) for n in (5, 1500))
    assert short.robust.value < long.robust.value <= exact
    assert exact - long.robust.value < 0.05
    assert long.diagnostics["optimality_gap"] == pytest.approx(exact - long.robust.value)


def test_adagrad_without_pytorch_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(checks, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'rope-service\[torch\]'"):
        evaluate(synthetic.sample(20, np.random.default_rng(0)), smoothed(solver="adagrad"))


@pytest.mark.parametrize("request_", [smoothed(solver="adagrad"), smoothed(["z1", "z2"])])
def test_each_solver_refuses_past_its_limit(request_):
    with pytest.raises(InputError, match="at most 5,000"):
        evaluate(synthetic.sample(5001, np.random.default_rng(0)), request_)
