"""Turns the answers on a form into a request."""

import re
from collections.abc import Sequence
from typing import Any

from starlette.datastructures import FormData

from rope_engine.errors import InputError

_ROLES = {
    "bandit": ("action", "reward", "propensity", "site"),
    "mdp": ("action", "reward", "episode", "step", "terminal", "weight"),
}
_FIELD_NAMES = {
    "/shift/delta": "δ",
    "/discount": "Discount",
    "/horizon": "Horizon",
    "/columns/action": "Treatment given",
    "/columns/reward": "Outcome",
    "/columns": "Columns",
    "/bins": "Bands",
    "/labels": "Name",
    "/gate": "Threshold",
}


def in_form_terms(detail: str) -> str:
    """An error about a request, with the form's name for the field in place of its pointer."""
    pointer, colon, rest = detail.partition(": ")
    names = (name for start, name in _FIELD_NAMES.items() if pointer.startswith(start))
    return f"{next(names, pointer)}{colon}{rest}"


class Answers:
    def __init__(self, form: FormData, columns: Sequence[str]) -> None:
        self._form, self._columns = form, columns

    def text(self, name: str) -> str:
        return str(self._form.get(name, "")).strip()

    def _ticked(self, name: str, otherwise: str | None = None) -> list[str]:
        chosen = [str(each) for each in self._form.getlist(name)]
        if otherwise and not chosen:
            raise InputError(otherwise)
        return chosen

    def _number(self, name: str, title: str) -> float | None:
        return _parse_number(self.text(name), title) if self.text(name) else None

    def _shared(self) -> dict[str, Any]:
        bins = {
            name: [
                _parse_number(each, f"Bands of {name}")
                for each in re.split(r"[,;]\s+|[;\s]+", cuts)
            ]
            for place, name in enumerate(self._columns)
            if (cuts := self.text(f"bins-{place}").strip(",; "))
        }
        return {"bins": bins, "labels": {"name": self.text("name")} if self.text("name") else {}}

    def scan(self, dataset_id: str) -> dict[str, Any]:
        features = self._ticked("features", "Tick at least one feature to test.")
        request = self._shared() | {"features": features}
        if bool(self.text("site")) == bool(self.text("reference")):
            raise InputError("Choose either a site column or a table to compare with.")
        if self.text("site"):
            return request | {"dataset": dataset_id, "site": self.text("site")}
        return request | {"target": dataset_id, "reference": self.text("reference")}

    def evaluation(self, kind: str, dataset_id: str, policy_file_id: str | None) -> dict[str, Any]:
        columns: dict[str, Any] = {
            role: self.text(role) for role in _ROLES[kind] if self.text(role)
        }
        request = self._shared() | {
            "kind": kind,
            "dataset": dataset_id,
            "columns": columns,
            "policy": policy_file_id or self._policy(),
            "shift": {
                "type": "cvar",
                "features": self._ticked("features", "Tick at least one feature that may shift."),
                "delta": self._number("delta", "δ"),
                "rationale": self.text("rationale") or None,
            },
        }
        if self.text("direction") not in ("higher", "lower"):
            raise InputError("Say whether a higher or a lower outcome is better.")
        request["higher_is_better"] = self.text("direction") == "higher"
        if (threshold := self._number("threshold", "Threshold")) is not None:
            request["gate"] = {"threshold": threshold}
        if kind == "bandit":
            columns["covariates"] = self._ticked("covariates")
            return request
        columns["state"] = self._ticked("state", "Tick the columns that make up the state.")
        if prefix := self.text("next_prefix"):
            columns["next_state"] = [prefix + name for name in columns["state"]]
        request["discount"] = self._number("discount", "Discount")
        request["horizon"] = self._number("horizon", "Horizon")
        if (unseen := self._number("unseen", "Worth of a situation never logged")) is not None:
            request["unseen"] = unseen
        return request

    def _policy(self) -> Any:
        choice = self.text("policy")
        if choice == "logged":
            return {"type": "logged"}
        if not (answer := self.text(f"policy_{choice}")) or choice == "file":
            raise InputError("Choose a policy, and fill in the box beside your choice.")
        if choice == "same":
            return {"type": "table", "rules": [{"when": {}, "action": answer}]}
        return {"type": "column", "action": answer} if choice == "column" else answer


def _parse_number(text: str, title: str) -> float:
    if not re.fullmatch(r"[-+]?([0-9]{1,30}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        raise InputError(f"{title}: write numbers with a decimal point, and a space between two.")
    return float(text)
