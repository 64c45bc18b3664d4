"""Fills a form in from an earlier job's request. `to_request` gives that request back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from starlette.datastructures import FormData

from rope_engine.errors import InputError
from rope_engine.files.names import find_column
from service.web.chosen_policies import answers_for, is_typable, policies_of
from service.web.to_request import BUILT_FROM

Part = Mapping[str, Any]
SIZES = ("0.8", "0.67", "0.5", "0.25")
# The boxes that hold columns' names. A request may spell those more loosely than the table does.
_COLUMN_BOXES = {
    *("action", "reward", "propensity", "site", "cluster", "sample_weight", "event", "covariates"),
    *("episode", "step", "terminal", "weight", "state", "features", "initial_features", "given"),
    *("policy_column", "policy_by", "rival_column", "rival_by", "where_column", "share_column"),
    "held_column",
}


def answers_of(request: Part, columns: Sequence[str], job_path: str) -> FormData:
    found: dict[str, Any] = {"earlier": job_path, "name": request.get("labels", {}).get("name")}
    for name, cuts in request.get("bins", {}).items():
        place = columns.index(find_column(name, columns, "/bins"))
        found[f"bins-{place}"] = " ".join(map(_text, cuts))
    if "kind" not in request:
        found |= {"features": request["features"], "site": request.get("site")}
        found["reference"] = _id_of(request.get("reference"))
    else:
        found |= _shared(request) | _policies(request) | _shift(request.get("shift") or {})
        found |= _bandit(request) if request["kind"] == "bandit" else _mdp(request)
    return FormData(list(_pairs(found, columns)))


def _pairs(found: Part, columns: Sequence[str]) -> Iterator[tuple[str, str]]:
    for box, values in found.items():
        for value in values if isinstance(values, list) else [values] * (values is not None):
            text = _text(value)
            if box in _COLUMN_BOXES:
                with suppress(InputError):
                    text = find_column(text, columns, "")
            yield box, text


def _text(value: Any) -> str:
    return (
        ""
        if value is None
        else repr(value).removesuffix(".0")
        if type(value) is float
        else str(value)
    )


def as_percent(number: float) -> str:
    return f"{(Decimal(repr(number)) * 100).normalize():f}%"


def _id_of(dataset: Any) -> Any:
    return dataset.get("id") if isinstance(dataset, dict) else dataset


def _shared(request: Part) -> dict[str, Any]:
    columns, higher = request["columns"], request.get("higher_is_better", True)
    found = {**columns, "direction": "higher" if higher else "lower"}
    found["repeats"] = "yes" if columns.get("cluster") else "no"
    found["acknowledged"] = list(range(len(request.get("acknowledged", ()))))
    source = request.get("labels", {}).get("built_from")
    found["built"] = next((answer for answer, text in BUILT_FROM.items() if text == source), None)
    where = dict(request.get("where") or {})
    rows = [_condition(*each) for each in where.items()]
    if None in rows:
        return found | {"eligible": "kept"} | _gate(request.get("gate"), higher)
    if found["built"] == "some" and rows and (last := rows[-1]) and last[1]:
        found |= {"held_column": last[0], "held_value": last[1]}
        rows.pop()
    found |= _table(("where_column", "where_is", "where_from", "where_under"), rows)
    return found | {"eligible": "some" if rows else "all"} | _gate(request.get("gate"), higher)


def _condition(column: str, condition: Any) -> list[Any] | None:
    """As a row of boxes, or None if they cannot hold it."""
    if isinstance(condition, dict):
        return [column, "", condition.get("min"), condition.get("max")]
    labels = condition if isinstance(condition, list) else [condition]
    return [column, "; ".join(map(str, labels)), "", ""] if all(map(is_typable, labels)) else None


def _table(boxes: Sequence[str], rows: Sequence[Any]) -> dict[str, list[Any]]:
    return {box: [row[at] for row in rows] for at, box in enumerate(boxes)}


def _gate(gate: Part | None, higher: bool) -> dict[str, Any]:
    if not gate:
        return {"against": "nothing"}
    threshold, found = gate["threshold"], {"scope": gate.get("scope", "data")}
    if not gate.get("versus"):
        return found | {"against": "bar", "threshold": threshold}
    found |= {"against": "rival", "claim": "level"} | answers_for(gate["versus"], "rival", "")
    if threshold:
        found["claim"] = "ahead" if (threshold > 0) == higher else "behind"
        found[f"margin_{found['claim']}"] = abs(threshold)
    return found


def _policies(request: Part) -> dict[str, Any]:
    policies = policies_of(request)
    found: dict[str, Any] = {"task": "several", "candidate_kept": list(policies)}
    if "policy" not in request:
        return found
    return found | {"task": "one"} | answers_for(request["policy"], "policy", next(iter(policies)))


def _shift(shift: Part) -> dict[str, Any]:
    found = {name: value for name, value in shift.items() if name not in ("name", "type", "bounds")}
    found |= {"shift": shift.get("type", "none"), "hold": "yes" if shift.get("given") else None}
    size = _text(shift.get("delta", SIZES[0]))
    found["size"] = size if size in SIZES else "other"
    rows = []
    for bound in shift.get("bounds", ()):
        conditions = [_condition(*each) for each in bound["when"].items()]
        if len(conditions) != 1 or conditions[0] is None:
            return found | {"shift": "kept"}
        shares = (bound.get("min", 0), bound.get("max", 1))
        rows.append([*conditions[0], *map(as_percent, shares)])
    boxes = ("share_column", "share_is", "share_from", "share_under", "share_min", "share_max")
    return found | _table(boxes, rows)


def _bandit(request: Part) -> dict[str, Any]:
    survival, target = request.get("survival") or {}, _id_of(request.get("target"))
    found = {"measure": "survival", **survival, **(request.get("confounding") or {})}
    found |= {"outcome_type": "time" if survival else "value", "target": target}
    found |= {"whom": "others" if target else "these"}
    found["missing_outcomes"] = request.get("missing_outcomes")
    found["assignment"] = "recorded" if request["columns"].get("propensity") else "chosen"
    match request.get("behavior_policy"):
        case {"rules": [{"when": when, "probabilities": dict(chances)}]} if (
            not when and len(chances) > 1 and all(chances.values()) and not found.get("gamma")
        ):
            found |= {"assignment": "randomised", "ratio_level": list(chances)}
            found["ratio"] = [
                float(f"{each / min(chances.values()):.12g}") for each in chances.values()
            ]
        case dict():
            found["assignment"] = "kept"
    return found


def _mdp(request: Part) -> dict[str, Any]:
    columns, unseen = request["columns"], request.get("unseen")
    found = {
        "estimator": request.get("estimator", {}).get("type", "tabular"),
        "cut_off": request.get("cut_off", "continue"),
        "unseen": None if unseen == "worst" else unseen,
        "span": "steps" if request["discount"] == 1 else "discount",
        "discount": request["discount"],
        "steps": request.get("horizon"),
        "horizon": request.get("horizon"),
    }
    if following := columns.get("next_state"):
        prefix = following[0].removesuffix(columns["state"][0])
        fits = prefix == prefix.strip() != "" and following == [
            prefix + n for n in columns["state"]
        ]
        found |= {"next_prefix": prefix} if fits else {"next_kept": "yes"}
    return found
