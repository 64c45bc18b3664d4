"""What the product is measured beside."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import bicgstab

from benchmarks.workloads import COVARIATES, policy_chances
from examples import sepsis
from rope_engine._util.arrays import Floats, Ints


def published_sepsis(log: pl.DataFrame, policy: Ints, delta: float = 0.8) -> float:
    """Dense counts, then sweeps with a Brent search for each pair, to a change of 0.01.

    To be fair to it, a sweep visits only the logged pairs that the policy takes.
    """
    counts = np.zeros((sepsis.N_STATES, sepsis.N_ACTIONS, sepsis.N_STATES))
    states = sepsis.state_numbers(log)
    np.add.at(counts, (states, log["action"].to_numpy(), sepsis.state_numbers(log, "next_")), 1)
    glucose, visited = sepsis.STATES[:, 4], np.flatnonzero(counts.sum(axis=(1, 2)))

    def negated_dual(eta: float, shares: Floats, means: Floats) -> float:
        return float(shares @ np.maximum(eta - means, 0) / delta - eta)

    values, change = np.zeros(sepsis.N_STATES), np.inf
    while change >= 0.01:
        outcome, after = sepsis.REWARD + sepsis.DISCOUNT * values * ~sepsis.ENDED, values.copy()
        for state in visited:
            row = counts[state, policy[state]]
            totals = np.bincount(glucose, row)
            means = np.bincount(glucose, row * outcome) / np.maximum(totals, 1)
            search = minimize_scalar(
                negated_dual, args=(totals / totals.sum(), means), method="brent"
            )
            after[state] = -search.fun
        values, change = after, np.abs(after - values).max()
    return float(values[states[log["step"].to_numpy() == 0]].mean())


def open_bandit_pipeline(log: pl.DataFrame) -> float:
    """Its cross-fitted doubly robust estimate, with an interval and no shift."""
    from obp.ope import DoublyRobust, RegressionModel
    from sklearn.ensemble import HistGradientBoostingRegressor

    x = log.select(COVARIATES).to_numpy()
    logged = {"action": log["a"].to_numpy(), "reward": log["y"].to_numpy()}
    model = RegressionModel(HistGradientBoostingRegressor(random_state=0), n_actions=3)
    predicted = model.fit_predict(context=x, n_folds=5, random_state=0, **logged)
    inputs = logged | {
        "pscore": log["p"].to_numpy(),
        "action_dist": policy_chances(x)[:, :, None],
        "estimated_rewards_by_reg_model": predicted,
    }
    DoublyRobust().estimate_interval(n_bootstrap_samples=100, random_state=0, **inputs)
    return float(DoublyRobust().estimate_policy_value(**inputs))


def sparse_solve(
    state: Ints, following: Ints, chance: Floats, reward: Floats, size: int, discount: float
) -> Floats:
    """A policy's value with no shift, from a model's edges, to the engine's accuracy."""
    moves = sparse.csr_array((discount * chance, (state, following)), (size, size))
    rewards = np.bincount(state, chance * reward, size)
    return bicgstab(sparse.eye_array(size, format="csr") - moves, rewards, rtol=1e-9)[0]
