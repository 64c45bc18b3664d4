"""A policy as a chance of each action in every state."""

from dataclasses import dataclass
from hashlib import sha256

import numpy as np

from rope_engine._util.arrays import Floats, Ints, Mask
from rope_engine.data.policies import ActionProbabilities, column_probabilities, table_probabilities
from rope_engine.errors import InputError
from rope_engine.learners.sieve import BLOCK, ridge
from rope_engine.mdp.fitted.basis import Basis
from rope_engine.mdp.fitted.keys import MOST_LEARNING_STEPS
from rope_engine.mdp.fitted.sample import Sample
from rope_engine.spec.policy import ColumnPolicy, Policy, TablePolicy


@dataclass(frozen=True)
class StatePolicy:
    chances: Floats  # a row for each state, and a column for each of `actions`
    actions: Ints  # those that it ever takes
    unstated: Mask  # states in which it is needed, but which no row gives it for

    def indicators(self, actions: Ints) -> Floats:
        return (actions[:, None] == self.actions).astype(np.float32)  # type: ignore[no-any-return]

    def of_logged(self, states: Ints, actions: Ints) -> Floats:
        return (self.chances[states] * self.indicators(actions)).sum(axis=1)  # type: ignore[no-any-return]

    def fingerprint(self) -> bytes:
        return sha256(self.actions.tobytes() + self.chances.tobytes()).digest()

    def completed(self, sample: Sample, basis: Basis) -> "StatePolicy":
        """In an unstated state, it does as it does in similar ones."""
        if not (wanted := np.flatnonzero(self.unstated)).size:
            return self
        stated, chances = sample.steps.state[:MOST_LEARNING_STEPS], self.chances.copy()
        effects = ridge(basis.of_state(stated), chances[stated], 10.0)
        for block in np.array_split(wanted, len(wanted) // BLOCK + 1):
            fitted = np.maximum(basis.of_state(block) @ effects, 1e-6)
            chances[block] = fitted / fitted.sum(axis=1, keepdims=True)
        return StatePolicy(chances, self.actions, self.unstated)


def state_policy(policy: Policy, pointer: str, sample: Sample) -> StatePolicy:
    log, states, steps = sample.log, sample.states, sample.steps
    needed = np.zeros(states.n_rows, dtype=bool)
    needed[steps.state] = needed[steps.following[steps.leads_on]] = True
    needed[sample.starts.state] = True
    required = needed
    if isinstance(policy, TablePolicy) and {*map(log.view.resolve, policy.columns())} <= {
        *states.names
    }:
        stated = table_probabilities(policy, states, log.actions, log.view, pointer)
    else:
        stated, required = (
            _row_by_row(policy, pointer, sample),
            np.isin(np.arange(states.n_rows), steps.state),
        )
    if (uncovered := required & stated.uncovered).any():
        read = ", ".join(f"'{name}'" for name in policy.columns()[:10])
        raise InputError(
            f"No rule matches {states.name_rows(uncovered)} (the rules read {read}; a range "
            'never matches a gap). Add rules for them, or a last rule with "when": {}.',
            f"{pointer}/rules",
        )
    if (strange := needed & (stated.of_action(-1) > 0)).any():
        column, mend = log.request.columns.action, "keep the policy to the logged actions"
        raise stated.never_logged_error(column, states.name_rows(strange), pointer, mend)
    table = stated.table[:, np.argsort(sample.action_of)].astype(np.float32)
    actions = np.flatnonzero(table[np.unique(stated.index[needed])].any(axis=0))
    return StatePolicy(table[:, actions][stated.index], actions, needed & stated.uncovered)


def _row_by_row(policy: Policy, pointer: str, sample: Sample) -> ActionProbabilities:
    """For a policy that reads more than the state. Current practice reads the logged action."""
    log, view = sample.log, sample.log.view
    given = log.acted | ~np.any([view.missing(name) for name in policy.columns()], axis=0)
    if isinstance(policy, TablePolicy):
        by_row = table_probabilities(policy, view, log.actions, view, pointer)
    elif isinstance(policy, ColumnPolicy):
        by_row = column_probabilities(policy, view, log.actions, pointer, given)
    else:
        given = log.acted
        by_row = ActionProbabilities(log.actions.codes, np.eye(len(log.actions.labels) + 1))
    silent = len(by_row.table)
    index = np.full(sample.states.n_rows, silent)
    index[: view.n_rows] = np.where(given, by_row.index, silent)
    if log.request.columns.next_state and log.episodes is not None:
        following = np.where(log.episodes.last, silent, index[log.episodes.following])
        index[view.n_rows : 2 * view.n_rows] = following
    table = np.vstack([by_row.table, np.zeros(by_row.table.shape[1])])
    return ActionProbabilities(index, table, by_row.never_logged)
