"""The warnings about how much of the log stands behind an MDP's value."""

from collections.abc import Iterator
from math import log, sqrt

from rope_engine.mdp.bellman import Bellman
from rope_engine.mdp.value import THIN_PAIR, Footing
from rope_engine.spec.dataset import Notice

_FEWEST_UNITS = 50


def footing_warnings(footing: Footing, whose: str) -> Iterator[Notice]:
    if footing.unseen_probability > 1e-6:
        yield Notice(
            code="unseen_pairs",
            message=f"With probability {footing.unseen_probability:.2g}, {whose} meets a state "
            "and action that the log never shows. What follows is assumed, not "
            "measured, and the interval does not cover that assumption.",
            blocks_pass=footing.unseen_probability > 0.01,
        )
    if footing.thin_share > 0.01:
        yield Notice(
            code="thin_pairs",
            message=f"Up to {footing.thin_share:.0%} of the steps of {whose} rest on "
            f"states and actions logged fewer than {THIN_PAIR} times. So few samples leave little "
            "to shift, which makes the answer optimistic.",
            blocks_pass=footing.thin_share > 0.05,
        )


def sample_warnings(bellman: Bellman, n_episodes: int) -> Iterator[Notice]:
    model, rewards = bellman.model, bellman.model.samples.reward
    if model.known:
        yield Notice(
            code="known_model",
            message="The weights are taken as an exact model, so there are no intervals. If they "
            "were estimated from patients, their sampling error is not shown.",
        )
        return
    if (units := n_episodes or len(rewards)) < _FEWEST_UNITS:
        yield Notice(
            code="thin_data",
            message=f"There are only {units} independent episodes or transitions, too few to "
            "trust the interval.",
            blocks_pass=True,
        )
    elif rewards.min() == rewards.max() and model.continues.all():
        yield Notice(
            code="constant_outcome",
            message="Every step has the same reward and none ends a stay, so the data cannot "
            "show how much the return varies.",
            blocks_pass=True,
        )


def theorem_1(bellman: Bellman, n_actions: int, radius: float, alpha: float) -> tuple[float, float]:
    """The paper's bound on the error of every state's value under KL, and the range of values."""
    model, discount = bellman.model, bellman.terms.discount
    rewards = model.samples.reward
    span = max(float(rewards.max()), 0.0) - min(float(rewards.min()), 0.0)
    n, states = float(model.pair_weight[bellman.pairs].min()), model.n_states
    reward_error = span * sqrt(log(4 * states * n_actions / alpha) / (2 * n))
    move_error = states * sqrt(log(4 * states**2 * n_actions / alpha) / (2 * n))
    gap = 1 - discount
    bound = reward_error / gap + discount * (move_error + sqrt(2 * radius)) * span / gap**2
    return bound, span / gap
