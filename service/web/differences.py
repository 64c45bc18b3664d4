"""What differs between two requests, in the form's words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rope_engine.report import phrases
from rope_engine.spec.evaluation import COMPARISON, EVALUATION
from rope_engine.spec.policy import POLICY
from rope_engine.spec.scan import SCAN
from rope_engine.spec.search import SEARCH
from service.web.faults import TITLES

_NOT_SHOWN = ("/labels/rerun_of", "/dataset", "/kind")
_POLICIES = ("/policy", "/behavior_policy", "/gate/versus")
_BY_NAME = {"/policies": "Policy", "/gate/guardrails": "Criterion", "/bins": "Bands of"}


class Difference(NamedTuple):
    title: str
    before: str
    after: str


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Difference]:
    old, new = (dict(_aspects(_with_defaults(each))) for each in (before, after))
    found = []
    for title in {**old, **new}:
        (was, said), (now, says) = (each.get(title, (None, "none")) for each in (old, new))
        if was != now:
            found.append(Difference(title, said, says if says != said else f"{says}, changed"))
    return found


def _with_defaults(request: Mapping[str, Any]) -> dict[str, Any]:
    if "kind" not in request:
        return SCAN.validate_python(request).model_dump()
    if "search" in request:
        return SEARCH.validate_python(request).model_dump()
    return (EVALUATION if "policy" in request else COMPARISON).validate_python(request).model_dump()


def _aspects(request: dict[str, Any]) -> Iterator[tuple[str, tuple[Any, str]]]:
    """Each part that has a title: its value, and that value in words."""

    def policy(document: Any) -> str:
        return phrases.policy(POLICY.validate_python(document), request["columns"]["action"])

    def walk(pointer: str, value: Any) -> Iterator[tuple[str, tuple[Any, str]]]:
        if pointer in _NOT_SHOWN or value in (None, [], {}):
            return
        if pointer == "/gate/guardrails":
            value = {each["name"]: _own_fields(each, request["gate"]) for each in value}
        if pointer in _BY_NAME:
            said = policy if pointer == "/policies" else _said
            for name, part in value.items():
                yield f"{_BY_NAME[pointer]} {phrases.quoted(name)}", (part, said(part))
        elif isinstance(value, dict) and pointer not in TITLES:
            for name, part in value.items():
                yield from walk(f"{pointer}/{name}", part)
        else:
            title = TITLES.get(pointer) or _named(pointer[1:].replace("/", " ")).capitalize()
            yield title, (value, policy(value) if pointer in _POLICIES else _said(value, pointer))

    return walk("", request)


def _own_fields(guardrail: dict[str, Any], gate: Mapping[str, Any]) -> dict[str, Any]:
    usual = {"name": guardrail["name"], "require": "pass", "versus": gate["versus"]}
    return {name: value for name, value in guardrail.items() if value != usual.get(name)}


def _named(field: str) -> str:
    return field.replace("_", " ")


def _said(value: Any, pointer: str = "") -> str:
    if pointer == "/where":
        return phrases.group(value)
    if pointer == "/acknowledged":
        return phrases.listing(dict.fromkeys(_named(each["code"]) for each in value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return phrases.listing(map(_said, value), most=30)
    if isinstance(value, dict):
        parts = {name: part for name, part in value.items() if part not in (None, {})}
        if parts.keys() == {"type"}:
            return _named(parts["type"])
        return ", ".join(f"{_named(name)}: {_said(part)}" for name, part in parts.items())
    return f"{value:.10g}" if isinstance(value, float) else phrases.label(value)
