"""The policies that a form's answers choose, and the answers that would choose a policy."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rope_engine.errors import InputError
from rope_engine.report import phrases
from service.web.answers import Answers

LOGGED = {"type": "logged"}
_LONGEST_NAME = 90  # leaves room to number those that share one


def policies_of(request: Mapping[str, Any]) -> dict[str, Any]:
    if "policy" in request:
        return {request["policy"].get("name") or "As before": request["policy"]}
    return dict(request.get("policies", {}))


def _always(action: Any) -> dict[str, Any]:
    return {"type": "table", "rules": [{"when": {}, "action": action}]}


def _side(answers: Answers, box: str, advice: str) -> dict[str, Any]:
    """What a rule does on one side of a cut-off."""
    if answers.text(f"{box}_as_logged"):
        return {"as_logged": True}
    return {"action": answers.treatment(answers.text(box, advice))}


def one_policy(answers: Answers, field: str, earlier: Sequence[Any]) -> Any:
    """`field` is "policy" or "rival", and starts the name of each of its boxes."""
    kept = {str(at): policy for at, policy in enumerate(earlier)}
    advice = f"Choose a {field}, and fill in the boxes under your choice."
    match answers.text(field):
        case "logged":
            return LOGGED
        case "same":
            return _always(answers.treatment(answers.text(f"{field}_same", advice)))
        case "column":
            return {"type": "column", "action": answers.text(f"{field}_column", advice)}
        case "stored":
            return answers.text(f"{field}_stored", advice)
        case "split":
            cut = {"max": answers.needed_number(f"{field}_at", "Cut-off")}
            when = {answers.text(f"{field}_by", advice): cut}
            below, above = (_side(answers, f"{field}_{e}", advice) for e in ("below", "above"))
            return {"type": "table", "rules": [{"when": when, **below}, {"when": {}, **above}]}
        case "kept" if (at := answers.text(f"{field}_kept") or "0") in kept:
            return kept[at]
    raise InputError(advice)


def candidates(answers: Answers, earlier: Mapping[str, Any]) -> dict[str, Any]:
    kept = answers.ticked("candidate_kept")
    named = {name: earlier[name] for at, name in enumerate(earlier) if str(at) in kept}
    for name, policy in _new_candidates(answers):
        if policy in named.values():
            continue
        name = name[:_LONGEST_NAME]
        named[f"{name} ({len(named) + 1})" if name in named else name] = policy
    if len(named) < 2:
        raise InputError("Tick at least two policies to compare.")
    return named


def _new_candidates(answers: Answers) -> Iterator[tuple[str, Any]]:
    for level in answers.ticked("candidate_same"):
        action = answers.treatment(level.strip())
        yield f"{phrases.action(action, quote=False)} for everyone", _always(action)
    for column in answers.ticked("candidate_column"):
        yield column, {"type": "column", "action": column}
    for each in answers.ticked("candidate_stored"):
        policy_id, _, name = each.partition(" ")
        yield name or policy_id, policy_id
    if answers.text("candidate_logged"):
        yield "Current practice", LOGGED


def is_typable(label: Any) -> bool:
    """Whether a box can hold it, and give it back as the same label."""
    if isinstance(label, str):
        return bool(label) and label == label.strip() and label.isprintable() and ";" not in label
    return isinstance(label, int) and not isinstance(label, bool)


def condition_cells(column: str, condition: Any) -> list[Any] | None:
    """As a row of boxes, or None if they cannot hold it."""
    if isinstance(condition, dict):
        return [column, "", condition.get("min"), condition.get("max")]
    labels = condition if isinstance(condition, list) else [condition]
    return [column, "; ".join(map(str, labels)), "", ""] if all(map(is_typable, labels)) else None


def answers_for(policy: Mapping[str, Any], field: str) -> dict[str, Any]:
    """One that the boxes cannot hold in full is kept as it is."""
    match policy:
        case {"name": str()}:
            pass
        case {"type": "logged"}:
            return {field: "logged"}
        case {"type": "column", "action": str(column)}:
            return {field: "column", f"{field}_column": column}
        case {"rules": [{"when": when, "action": action}]} if not when and is_typable(action):
            return {field: "same", f"{field}_same": action}
        case {"rules": [below, above]} if not above["when"] and all(map(_fits, (below, above))):
            match list(below["when"].items()):
                case [(column, {"max": float() | int() as cut, **rest})] if rest.get("min") is None:
                    boxes = {"by": column, "at": cut}
                    for side, rule in (("below", below), ("above", above)):
                        boxes[side] = rule.get("action")
                        boxes[f"{side}_as_logged"] = "yes" if rule.get("as_logged") else None
                    return {field: "split"} | {f"{field}_{key}": boxes[key] for key in boxes}
    return {field: "kept"}


def _fits(rule: Mapping[str, Any]) -> bool:
    return bool(rule.get("as_logged")) or is_typable(rule.get("action"))
