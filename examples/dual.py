"""Robust value iteration in the dual form, written plainly and apart from the engine.

It gives the true values for the calibration study and, with the threshold η searched at 1 − δ,
the loose bound behind the paper's printed figures.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from examples import cliff, sepsis
from rope_engine._util.arrays import Floats, Ints

# From shares and means, a row for each problem, to each row's worst mean.
Risk = Callable[[Floats, Floats], Floats]


def cvar(delta: float, searched_at: float | None = None) -> Risk:
    def risk(shares: Floats, means: Floats) -> Floats:
        order = np.argsort(means, axis=1)
        below = np.take_along_axis(shares, order, 1).cumsum(axis=1) < (searched_at or delta) - 1e-9
        eta = np.take_along_axis(means, np.take_along_axis(order, below.sum(1)[:, None], 1), 1)
        return eta[:, 0] - (shares * np.maximum(eta - means, 0)).sum(axis=1) / delta  # type: ignore[no-any-return]

    return risk


def kl(radius: float) -> Risk:
    def risk(shares: Floats, means: Floats) -> Floats:
        lowest = np.where(shares > 0, means, np.inf).min(axis=1)
        excess = np.maximum(means - lowest[:, None], 0)

        def dual(log_price: Floats) -> Floats:
            price = np.exp(log_price)
            total = (shares * np.exp(-excess / price[:, None])).sum(axis=1)
            return lowest - price * (np.log(total) + radius)  # type: ignore[no-any-return]

        low, high = np.full(len(means), -25.0), np.full(len(means), 10.0)
        for _ in range(45):  # ternary search; the dual has one peak
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            rising = dual(left) <= dual(right)
            low, high = np.where(rising, left, low), np.where(rising, high, right)
        return dual(low)

    return risk


@dataclass(frozen=True)
class Process:
    """One row for each transition, with columns state, pair, next, group, weight, reward, done."""

    moves: pl.DataFrame
    start: Floats
    discount: float

    def value(self, risk: Risk, tolerance: float = 1e-7) -> float:
        """Each state's pairs are equally likely."""
        ranked = self.moves.with_columns(
            pl.col("pair").rank("dense") - 1, pl.col("group").rank("dense").over("pair") - 1
        )
        rows = {column.name: column.to_numpy() for column in ranked}
        shape = (int(rows["pair"].max()) + 1, int(rows["group"].max()) + 1)
        slot = np.ravel_multi_index((rows["pair"], rows["group"]), shape)
        weights = np.bincount(slot, rows["weight"], shape[0] * shape[1]).reshape(shape)
        shares = weights / weights.sum(axis=1, keepdims=True)
        state = rows["state"][np.unique(rows["pair"], return_index=True)[1]]
        n_pairs = np.maximum(np.bincount(state, minlength=len(self.start)), 1)
        values, change = np.zeros(len(self.start)), np.inf
        while change > tolerance:
            outcome = rows["reward"] + self.discount * values[rows["next"]] * (1 - rows["done"])
            totals = np.bincount(slot, rows["weight"] * outcome, weights.size).reshape(shape)
            worst = risk(shares, totals / np.maximum(weights, 1e-300))
            after = np.bincount(state, worst, len(values)) / n_pairs
            values, change = after, np.abs(after - values).max()
        return float(self.start @ values)


def sepsis_process(
    policy: Ints, log: pl.DataFrame | None = None, *, joint: bool = False
) -> Process:
    """The true model or, given one, the model counted from a log of the policy."""
    model = sepsis.model(policy) if log is None else log.with_columns(weight=1.0)
    state, following = sepsis.state_numbers(model), sepsis.state_numbers(model, "next_")
    group = following if joint else model["next_glucose"]
    named = {"state": state, "pair": state, "next": following, "group": group}
    moves = model.select("weight", "reward", "done").hstack(pl.DataFrame(named))
    return Process(moves, sepsis.starts(), sepsis.DISCOUNT)


def cliff_process(*, joint: bool = False) -> Process:
    """Values do not depend on the present noise, so the state is the position alone."""
    moves = (
        cliff.model()
        .filter(noise=0)
        .select(
            "weight",
            "reward",
            state="position",
            pair=pl.format("{}{}", "position", "action"),
            next="next_position",
            group=pl.col("next_position") * cliff.NOISES + pl.col("next_noise") * int(joint),
            done=0,
        )
    )
    return Process(moves, np.eye(cliff.SIDE**2)[cliff.START], 0.99)
