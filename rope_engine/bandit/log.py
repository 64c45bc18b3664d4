"""A bandit log as arrays, checked against the request."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask
from rope_engine.bandit.checks import outcomes_missing
from rope_engine.data.actions import logged_actions
from rope_engine.data.eligibility import eligible, keeping
from rope_engine.data.labels import Coded
from rope_engine.data.policies import (
    ActionProbabilities,
    column_probabilities,
    rule_probabilities,
)
from rope_engine.data.view import View
from rope_engine.errors import InputError
from rope_engine.inference import Units
from rope_engine.learners.classification import SMALLEST_CHANCE
from rope_engine.learners.folds import by_frequency
from rope_engine.spec.evaluation import BanditQuestion
from rope_engine.spec.policy import ColumnPolicy, LoggedPolicy, TablePolicy


@dataclass(frozen=True)
class BanditLog:
    """A target's rows, if there is one, follow the `n_logged` of the log, and have no outcome."""

    n_logged: int
    actions: Coded
    reward: Floats  # higher is better; with `event`, the time followed; 0 where not `seen`
    seen: Mask
    event: Mask | None
    units: Units
    policies: dict[str, ActionProbabilities]  # by pointer; `logged` needs none
    behavior: ActionProbabilities | None
    propensity: Floats | None

    @property
    def action(self) -> Ints:
        return self.actions.codes

    @property
    def n_actions(self) -> int:
        return len(self.actions.labels)

    @cached_property
    def logged(self) -> Mask:
        return np.arange(len(self.reward)) < self.n_logged

    @cached_property
    def rank_of_action(self) -> Ints:
        """Commonest first, which is how the learners know actions, since names must not matter."""
        action, rank = self.action[: self.n_logged], np.zeros(self.n_actions, dtype=np.int64)
        rank[action] = by_frequency(action, self.reward[: self.n_logged])
        return rank

    @cached_property
    def ranked_action(self) -> Ints:
        return self.rank_of_action[self.action]


def counted_rows(view: View, request: BanditQuestion, min_group_rows: int) -> View:
    """Those that meet `where` and stand for some patient."""
    view = eligible(view, request, min_group_rows)
    if (name := request.columns.sample_weight) is None:
        return view
    pointer = "/columns/sample_weight"
    weight = view.complete_numbers(name, pointer)
    if (negative := weight < 0).any():
        raise InputError(
            f"Column '{name}' is negative in {view.name_rows(negative)}. A sample weight is how "
            "many patients a row stands for: give 0 or more.",
            pointer,
        )
    return keeping(view, request, weight > 0, min_group_rows, f"A weight of 0 in '{name}'", pointer)


def read_log(view: View, request: BanditQuestion) -> BanditLog:
    columns = request.columns
    view.require(columns.action, "/columns/action")
    actions = logged_actions(view, request)
    outcomes = _outcomes(view, request)
    policies = read_policies(view, request, actions)
    for pointer, policy in policies.items():
        if not policy.of_action(actions.codes).any():
            raise InputError(
                f"In no row does column '{columns.action}' agree with the policy, so the log says "
                "nothing about it. Check the policy's actions, or use a log that tried them.",
                pointer,
            )
    behavior, propensity = None, None
    if isinstance(stated := request.policies().get("/behavior_policy"), TablePolicy | ColumnPolicy):
        behavior = _probabilities(stated, view, actions, "/behavior_policy")
        propensity = behavior.of_action(actions.codes)
        if (impossible := propensity < SMALLEST_CHANCE).any():
            raise InputError(
                f"behavior_policy gives no chance to the action in column '{columns.action}' in "
                f"{view.name_rows(impossible)}. Give every logged action a probability above 0.",
                "/behavior_policy",
            )
    elif columns.propensity is not None:
        propensity = view.probabilities(columns.propensity, "/columns/propensity")
        view.require(columns.propensity, "/columns/propensity")
        if (bad := (propensity < SMALLEST_CHANCE) | (propensity > 1)).any():
            raise InputError(
                f"Column '{columns.propensity}' is zero, negative or above 1 in "
                f"{view.name_rows(bad)}. A propensity is the chance of the action that was logged: "
                "give one above 0 and at most 1.",
                "/columns/propensity",
            )
    units = _units(view, request)
    return BanditLog(view.n_rows, actions, *outcomes, units, policies, behavior, propensity)


def read_policies(
    view: View, request: BanditQuestion, actions: Coded
) -> dict[str, ActionProbabilities]:
    """Those that are judged, and the rival."""
    found = {}
    for pointer, policy in request.policies().items():
        if pointer != "/behavior_policy" and not isinstance(policy, LoggedPolicy):
            found[pointer] = chances = _probabilities(policy, view, actions, pointer)
            if chances.table[:, -1].any() and (needs := chances.of_action(-1) > 0).any():
                where, mend = view.name_rows(needs), "restrict the policy to logged actions"
                raise chances.never_logged_error(request.columns.action, where, pointer, mend)
    return found


def _probabilities(
    policy: TablePolicy | ColumnPolicy, view: View, actions: Coded, pointer: str
) -> ActionProbabilities:
    if isinstance(policy, ColumnPolicy):
        return column_probabilities(policy, view, actions, pointer, np.ones(view.n_rows, bool))
    chances = rule_probabilities(policy, view, actions, pointer)
    if chances.uncovered.any():
        read = ", ".join(f"'{name}'" for name in policy.columns()[:10])
        raise InputError(
            f"No rule matches {view.name_rows(chances.uncovered)} (the rules read {read}). Add a "
            'rule for them, or a last rule with "when": {}.',
            f"{pointer}/rules",
        )
    return chances


def _units(view: View, request: BanditQuestion) -> Units:
    columns, cluster, weight = request.columns, None, None
    if columns.cluster is not None:
        cluster = view.ids(columns.cluster, "/columns/cluster")
    if columns.sample_weight is not None:
        weight = view.numbers(columns.sample_weight, "/columns/sample_weight")
        weight = weight / weight.mean()
    return Units(view.n_rows, cluster, weight)


def _outcomes(view: View, request: BanditQuestion) -> tuple[Floats, Mask, Mask | None]:
    """The reward, where it was seen and, if it is a time, whether the event ended it."""
    survival, name = request.survival, request.columns.reward
    sources = {"/columns/reward": name} | ({"/survival/event": survival.event} if survival else {})
    seen = np.ones(view.n_rows, dtype=bool)
    for pointer, column in sources.items():
        if (gaps := view.missing(column)).any() and request.missing_outcomes == "refuse":
            raise outcomes_missing(column, view.name_rows(gaps), pointer)
        seen &= ~gaps
    reward = view.numbers(name, "/columns/reward")
    if not seen.any():
        raise InputError(f"No row has an outcome in column '{name}'.", "/columns/reward")
    if not seen.all():
        reward = np.where(seen, reward, 0)
    if survival is None:
        return request.sign * reward, seen, None
    if (early := reward < 0).any():
        raise InputError(
            f"Column '{name}' is below 0 in {view.name_rows(early)}. Give the time from treatment "
            "to the event, or to the last contact.",
            "/columns/reward",
        )
    if reward.max() < survival.at:
        raise InputError(
            f"No row of column '{name}' was followed as far as {survival.at:g}. Lower "
            "`survival.at`, and give it in that column's unit.",
            "/survival/at",
        )
    return reward, seen, _events(view, survival.event) & seen


def _events(view: View, name: str) -> Mask:
    mend = "An event is 1, yes or true, and a censored time 0, no or false."
    try:
        flags = view.numbers(name, "/survival/event")
    except InputError as error:
        raise InputError(
            f"{str(error).partition(' Replace')[0]} {mend}", "/survival/event"
        ) from None
    if (bad := (flags != 0) & (flags != 1) & ~np.isnan(flags)).any():
        detail = f"Column '{name}' is not yes or no in {view.name_rows(bad)}. {mend}"
        raise InputError(detail, "/survival/event")
    return flags == 1  # type: ignore[no-any-return]
