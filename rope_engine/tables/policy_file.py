"""A policy given as a table: one rule for each row."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rope_engine.arrays import combine, rows_where
from rope_engine.errors import InputError
from rope_engine.spec.base import parse
from rope_engine.spec.dataset import Limits, Notice
from rope_engine.spec.evaluation import JobRequest
from rope_engine.spec.policy import POLICY, Policy
from rope_engine.tables.reading import read_within
from rope_engine.tables.view import View

_PROBABILITY = "p_"
_ANY = "*"


def read_policy(source: Any, *, action: str = "action", **options: Any) -> Policy:
    """Read a table policy from anything that `read_table` takes.

    The choice is in the column `action`, or in one `p_ACTION` column for each action. Every other
    column is a condition: a value, `*` for any value, or a blank for a missing one.
    """
    return policy_within(source, action, options, Limits())[0]


def policy_within(
    source: Any, action: str, options: Mapping[str, Any], limits: Limits
) -> tuple[Policy, list[Notice]]:
    table = read_within(source, options, limits)
    view = View(table, JobRequest(label_variants="distinct"))
    names = table.frame.columns
    chosen = [name for name in names if name.lower().startswith(_PROBABILITY)]
    choices: list[dict[str, Any]]
    if chosen and action.casefold() not in map(str.casefold, names):
        chances = np.column_stack([view.complete_numbers(name, "") for name in chosen])
        actions = [name[len(_PROBABILITY) :] for name in chosen]
        choices = [
            {"probabilities": dict(zip(actions, row, strict=True))} for row in chances.tolist()
        ]
    else:
        chosen = [view.resolve(action)]
        view.require(action, "")
        coded = view.coded(action)
        choices = [{"action": coded.labels[code]} for code in coded.codes.tolist()]
    conditions = {name: view.coded(name) for name in names if name not in chosen}
    case, first = combine([np.zeros(view.n_rows, int), *(c.codes for c in conditions.values())])
    clash = np.array(
        [choices[earliest] != choices[row] for row, earliest in enumerate(first[case])]
    )
    if clash.any():
        raise InputError(
            f"The policy repeats an earlier row's conditions with another choice in "
            f"{rows_where(clash)}. Keep one row for each case."
        )
    cells = {
        name: [coded.labels[code] for code in coded.codes.tolist()]
        for name, coded in conditions.items()
    }
    rules = [
        {"when": {name: each[row] for name, each in cells.items() if each[row] != _ANY}, **choice}
        for row, choice in enumerate(choices)
    ]
    warnings = [notice for notice in table.warnings if notice.code != "text_among_numbers"]
    return parse(POLICY, {"type": "table", "rules": rules}), warnings
