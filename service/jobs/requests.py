"""A job's request: its model, and where it may name a stored object by id."""

from collections.abc import Iterator, Mapping
from typing import Any

from rope_engine.spec.base import parse
from rope_engine.spec.evaluation import EVALUATION, EvaluationRequest
from rope_engine.spec.scan import SCAN, ScanRequest

DATASET_FIELDS = ("dataset", "target", "reference")


def parse_request(collection: str, document: Any) -> EvaluationRequest | ScanRequest:
    return parse(EVALUATION, document) if collection == "evaluations" else parse(SCAN, document)


def part_slots(request: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str, str, str]]:
    """Each policy and shift given: the object that holds it, its field, pointer and collection."""
    gate = request.get("gate") or {}
    for holder, pointer, collection in (
        (request, "/policy", "policies"),
        (request, "/behavior_policy", "policies"),
        (gate, "/gate/versus", "policies"),
        (request, "/shift", "shifts"),
    ):
        if holder.get(field := pointer.rpartition("/")[2]) is not None:
            yield holder, field, pointer, collection


def with_parts(request: dict[str, Any], parts: Mapping[str, Any]) -> dict[str, Any]:
    """Puts the objects in place of their ids."""
    for holder, field, _, _ in part_slots(request):
        if isinstance(holder[field], str):
            holder[field] = parts[holder[field]]
    return request
