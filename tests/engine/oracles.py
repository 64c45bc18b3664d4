"""Slow, plain answers that share no code with the engine."""

from collections import defaultdict

import numpy as np
from scipy.optimize import linprog, minimize_scalar
from scipy.special import logsumexp


def linear_program(values, lower, upper):
    bounds = list(zip(lower, upper, strict=True))
    return linprog(values, A_eq=[np.ones(len(values))], b_eq=[1], bounds=bounds).fun


def kl_dual(shares, values, radius):
    def loss(log_price):
        price = np.exp(log_price)
        return price * (logsumexp(-(values - values.min()) / price, b=shares) + radius)

    best = minimize_scalar(loss, bounds=(-30, 15), method="bounded", options={"xatol": 1e-11})
    return values.min() - best.fun


def worst(shares, values, shift):
    shares, values = np.array(shares, float) / sum(shares), np.array(values, float)
    if shift["type"] == "kl":
        return kl_dual(shares, values, shift["radius"])
    return max(eta - shares @ np.maximum(eta - values, 0) / shift["delta"] for eta in values)


def mdp_value(table, request, *, features, policy, initial=None):
    """Value iteration over the rows of `samples.stays`. With no `features`, nothing shifts."""
    rows = table.sort("stay", "hour").to_dicts()
    steps, starts = defaultdict(list), []
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        state = (row["glucose"], row["fever"])
        starts += [state] * (row["hour"] == 0)
        if row["action"] is not None:
            following = (after["glucose"], after["fever"])
            steps[state, row["action"]].append((following, row["reward"], row["done"]))
    discount, values = request["discount"], defaultdict(float)

    def mix(items, by):
        groups = defaultdict(list)
        for state, value in items:
            groups[tuple(state[at] for at in by)].append(value)
        shares, means = map(len, groups.values()), map(np.mean, groups.values())
        return worst(list(shares), list(means), request["shift"])

    def pair_value(moves):
        onward = [(to, reward, discount * values[to] * (1 - done)) for to, reward, done in moves]
        if request.get("reward_model") == "state_action":
            later = mix([(to, value) for to, _, value in onward], features)
            return np.mean([reward for _, reward, _ in onward]) + later
        return mix([(to, reward + value) for to, reward, value in onward], features)

    for _ in range(request.get("horizon") or 400):
        unseen = request.get("unseen", "worst")
        if unseen == "worst":
            every = (move for moves in steps.values() for move in moves)
            unseen = min(reward + discount * values[to] * (1 - done) for to, reward, done in every)
        after = {
            state: sum(
                chance * (pair_value(steps[state, a]) if (state, a) in steps else unseen)
                for a, chance in policy.items()
            )
            for state in {(row["glucose"], row["fever"]) for row in rows}
        }
        change, values = max(abs(after[each] - values[each]) for each in after), after
        if change < 1e-9:
            break
    return mix([(state, values[state]) for state in starts], initial or ())
