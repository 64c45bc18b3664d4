"""Where a job's request may name a stored object by id."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from rope_engine.spec.base import Spec, escaped
from rope_engine.spec.dataset import DatasetRef
from rope_engine.spec.evaluation import BanditQuestion, ComparisonRequest, EvaluationRequest
from rope_engine.spec.scan import ScanRequest
from rope_engine.spec.search import SearchRequest


def _a_date(text: str) -> str:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return date.fromisoformat(text).isoformat()
    raise ValueError("Give the date on which the patients end, such as 2026-01-31")


class NewCheck(Spec):
    dataset: DatasetRef = Field(description="The new patients.")
    period: Annotated[str, AfterValidator(_a_date)] = Field(
        description="The date on which they end.", json_schema_extra={"format": "date"}
    )


AnyRequest = EvaluationRequest | ComparisonRequest | ScanRequest | SearchRequest
DATASET_FIELDS = ("dataset", "target", "reference")
# Pointers, in which * stands for every member.
_JUDGED = ("/policy", "/policies/*")
_PARTS = {
    "policies": (*_JUDGED, "/behavior_policy", "/gate/versus", "/gate/guardrails/*/versus"),
    "shifts": ("/shift",),
}


def table_fields(spec: AnyRequest | NewCheck) -> tuple[str, ...]:
    """The fields that name the job's table and its second one, if it has two."""
    if isinstance(spec, ScanRequest):
        return ("dataset",) if spec.site else ("target", "reference")
    has_target = isinstance(spec, BanditQuestion) and spec.target is not None
    return ("dataset", "target") if has_target else ("dataset",)


@dataclass(frozen=True)
class Slot:
    """The place of a policy or a shift in a request."""

    holder: Any
    key: str | int
    pointer: str
    collection: str
    is_judged: bool

    @property
    def part(self) -> Any:
        return self.holder[self.key]

    def put(self, part: Any) -> None:
        self.holder[self.key] = part


def _places(holder: Any, steps: list[str], pointer: str) -> Iterator[tuple[Any, Any, str]]:
    step, *rest = steps
    for key, member in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if step in ("*", key) and member is not None:
            at = f"{pointer}/{escaped(str(key))}"
            yield from _places(member, rest, at) if rest else [(holder, key, at)]


def part_slots(request: dict[str, Any]) -> Iterator[Slot]:
    for collection, patterns in _PARTS.items():
        for pattern in patterns:
            for place in _places(request, pattern.split("/")[1:], ""):
                yield Slot(*place, collection, pattern in _JUDGED)


def with_parts(request: dict[str, Any], parts: Mapping[str, Any]) -> dict[str, Any]:
    """Puts the objects in place of their ids."""
    for slot in part_slots(request):
        if isinstance(slot.part, str):
            slot.put(parts[slot.part])
    return request
