"""A policy that is read row by row, for either estimator."""

from dataclasses import replace

import numpy as np

from rope_engine._util.arrays import Mask
from rope_engine.data.policies import ActionProbabilities, column_probabilities, rule_probabilities
from rope_engine.mdp.log import Log
from rope_engine.spec.policy import ColumnPolicy, Policy, TablePolicy


def row_by_row(policy: Policy, pointer: str, log: Log, needed: Mask) -> ActionProbabilities:
    """A row that is left to current practice has its logged action, or nothing if it has none."""
    width = len(log.actions.labels) + 1
    if isinstance(policy, TablePolicy):
        stated = rule_probabilities(policy, log.view, log.actions, pointer)
    elif isinstance(policy, ColumnPolicy):
        stated = column_probabilities(policy, log.view, log.actions, pointer, needed)
    else:
        everyone = np.zeros(log.view.n_rows, np.int64)
        stated = ActionProbabilities(everyone, np.zeros((1, width)), as_logged=np.ones(1, bool))
    if stated.as_logged is None:
        return stated
    followed = stated.left_to_practice & log.acted
    return replace(
        stated,
        index=np.where(followed, len(stated.table) + log.actions.codes.astype(int), stated.index),
        table=np.vstack([stated.table, np.eye(width)]),
        as_logged=np.append(np.zeros(len(stated.table), bool), np.ones(width, bool)),
    )
