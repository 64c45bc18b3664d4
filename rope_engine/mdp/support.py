"""The warnings about how much of the log stands behind an MDP's value."""

from collections.abc import Iterator
from math import log, sqrt

from rope_engine.mdp.bellman import Bellman
from rope_engine.mdp.value import THIN_PAIR, Valuation
from rope_engine.spec.dataset import Notice

_FEWEST_UNITS = 50


def footing_warnings(worst: Valuation, nominal: Valuation, whose: str) -> list[Notice]:
    """The adversary may steer away from unseen pairs, so the unshifted process counts too."""
    unseen = max(worst.footing.unseen_probability, nominal.footing.unseen_probability)
    thin, notices = max(worst.footing.thin_share, nominal.footing.thin_share), []
    if unseen > 1e-6:
        message = (
            f"With probability {unseen:.2g}, {whose} meets a state and action that the log never "
            "shows. What follows is assumed, not measured, and the interval does not cover that "
            "assumption."
        )
        notices.append(Notice(code="unseen_pairs", message=message, blocks_pass=unseen > 0.01))
    if thin > 0.01:
        message = (
            f"Up to {thin:.0%} of the steps of {whose} rest on states and actions logged fewer "
            f"than {THIN_PAIR} times. So few samples leave little to shift, which makes the "
            "answer optimistic."
        )
        notices.append(Notice(code="thin_pairs", message=message, blocks_pass=thin > 0.05))
    return notices


def sample_warnings(bellman: Bellman) -> Iterator[Notice]:
    model, rewards = bellman.model, bellman.model.samples.reward
    if model.known:
        yield Notice(
            code="known_model",
            message="The weights are taken as an exact model, so there are no intervals. If they "
            "were estimated from patients, their sampling error is not shown.",
        )
        return
    if (units := model.samples.n_episodes or len(rewards)) < _FEWEST_UNITS:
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
