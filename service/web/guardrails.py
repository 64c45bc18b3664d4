"""The further criteria on a form: harms, subgroups and capacity. Each has a numbered slot."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rope_engine.errors import InputError
from rope_engine.report import phrases
from rope_engine.spec.gate import MOST_GUARDRAILS
from service.web import outcomes
from service.web.answers import Answers, as_percent, parse_condition, parse_percent
from service.web.chosen_policies import condition_cells, is_typable

Document = dict[str, Any]
_LONGEST_NAME = 190  # leaves room to number those that share one
_SPARE_SLOTS = 6


def harm_choice(column: str, *levels: str) -> str:
    """An outcome as one value of a list. With two `levels`, it is the rate of the first."""
    return json.dumps([column, *levels])


@dataclass(frozen=True)
class Slot:
    answers: Answers
    at: int

    def box(self, name: str) -> str:
        return f"guard_{self.at}_{name}"

    @property
    def title(self) -> str:
        return f"Further criterion {self.at + 1}"

    @property
    def kind(self) -> str:
        return self.text("kind")

    def text(self, name: str, needed: str = "") -> str:
        return self.answers.text(self.box(name), needed and f"{self.title}: {needed}.")

    @property
    def harm(self) -> list[str]:
        try:
            column, *levels = map(str, json.loads(self.text("reward")))
        except (ValueError, TypeError):
            raise InputError(f"{self.title}: choose the other outcome.") from None
        return [column, *levels]

    @property
    def is_rate(self) -> bool | None:
        if self.kind != "harm":
            return outcomes.is_rate(self.answers)
        if not self.answers.text("rate"):
            return None
        column, *levels = self.harm
        return bool(levels) or column in self.answers.ticked("rates")

    @property
    def amounts(self) -> tuple[str, str]:
        return self.box("margin"), self.box("bar")


def slots_of(answers: Answers) -> list[Slot]:
    """Those in use, and some to spare."""
    slots = [Slot(answers, at) for at in range(MOST_GUARDRAILS)]
    return slots[: max((each.at + 1 for each in slots if each.kind), default=0) + _SPARE_SLOTS]


def guardrails_of(answers: Answers, higher: bool, earlier: list[Document]) -> list[Document]:
    found: list[Document] = []
    for slot in slots_of(answers):
        if slot.kind == "kept" and slot.at < len(earlier):
            found.append(_kept(slot, earlier[slot.at]))
        elif slot.kind:
            name, guardrail = _guardrail(slot, higher)
            name = name[:_LONGEST_NAME]
            if name in (each["name"] for each in found):
                name = f"{name} ({slot.at + 1})"
            found.append({"name": slot.text("name") or name, **guardrail})
    return found


def _kept(slot: Slot, guardrail: Document) -> Document:
    """Its threshold cannot be shown, so it must go on meaning what it did."""
    rests_on = [] if "versus" in guardrail else ["against"]
    if not guardrail.get("reward"):
        rests_on += ["reward", "direction", "event", "event_is", "measure"]
    if guardrail.get("share_of") is None and slot.answers.was_edited(*rests_on):
        raise InputError(
            f"{slot.title}: its threshold was set for another outcome or comparison. State it "
            "anew, or remove it."
        )
    return guardrail


def _guardrail(slot: Slot, higher: bool) -> tuple[str, Document]:
    """With a name for it, should the user give none."""
    guardrail: Document
    if slot.kind == "capacity":
        action = slot.answers.treatment(slot.text("action", "choose the treatment"))
        share = parse_percent(slot.text("share", "give the greatest share"), slot.title)
        if not 0 <= share <= 1:
            raise InputError(f"{slot.title}: a share lies between 0% and 100%.")
        name = f"Capacity for {phrases.action(action, quote=False)}"
        return name, {"share_of": action, "threshold": share}
    if slot.kind == "harm":
        name, *levels = slot.harm
        higher = slot.text("direction", "say which way is good") == "higher"
        guardrail = {"reward": name, "higher_is_better": higher}
        if levels:
            guardrail["reward_values"] = dict.fromkeys(levels, 0) | {levels[0]: 1}
        if gaps := slot.text("missing"):
            guardrail["missing_outcomes"] = gaps
    elif slot.kind == "levels":
        guardrail = {"by": slot.text("column", "choose the column")}
        name = f"Each {guardrail['by']}"
    else:
        column = slot.text("column", "choose the column")
        condition = parse_condition(
            slot.text("is"), slot.text("from"), slot.text("under"), slot.title
        )
        guardrail = {"where": {column: condition}}
        name = phrases.condition(column, condition)
    if slot.text("lenient"):
        guardrail["require"] = "no_failure"
    return name, guardrail | {"threshold": _threshold(slot, higher)}


def _threshold(slot: Slot, higher: bool) -> float:
    if slot.answers.text("against") != "rival":
        return slot.answers.amount(slot.box("bar"), slot.title, slot.is_rate)
    if (margin := slot.answers.amount(slot.box("margin"), slot.title, slot.is_rate)) < 0:
        raise InputError(f"{slot.title}: give the margin's size, without a minus sign.")
    return 0.0 - margin if higher else margin


def answers_for(gate: Mapping[str, Any], higher: bool) -> Iterator[tuple[str, Any]]:
    for at, guardrail in enumerate(gate.get("guardrails", ())):
        boxes = _boxes(guardrail, gate.get("versus"), higher) or {"kind": "kept"}
        yield from ((f"guard_{at}_{name}", value) for name, value in boxes.items())


def _boxes(guardrail: Mapping[str, Any], rival: Any, higher: bool) -> Document | None:
    """None unless they can hold all of it."""
    rest = {name: value for name, value in guardrail.items() if value is not None}
    boxes, threshold = {"name": rest.pop("name")}, rest.pop("threshold")
    lenient = rest.pop("require", None) == "no_failure"
    if not boxes["name"].isprintable():
        return None
    if "share_of" in rest:
        fits = len(rest) == 1 and is_typable(rest["share_of"]) and 0 <= threshold <= 1
        boxes |= {"kind": "capacity", "action": rest["share_of"], "share": as_percent(threshold)}
        return boxes if fits and not lenient else None
    if guardrail.get("versus", rival) != rival:
        return None
    rest.pop("versus", None)
    if rest.keys() - {"missing_outcomes"} == {"reward", "higher_is_better"}:
        higher = rest["higher_is_better"]
        boxes |= {"kind": "harm", "reward": harm_choice(rest["reward"])}
        boxes |= {"direction": "higher" if higher else "lower"}
        boxes["missing"] = rest.get("missing_outcomes")
    elif rest.keys() == {"by"}:
        boxes |= {"kind": "levels", "column": rest["by"]}
    elif rest.keys() == {"where"} and len(rest["where"]) == 1:
        if (cells := condition_cells(*next(iter(rest["where"].items())))) is None:
            return None
        boxes |= {
            "kind": "group",
            **dict(zip(("column", "is", "from", "under"), cells, strict=True)),
        }
    else:
        return None
    boxes["lenient"] = "yes" if lenient else None
    if rival is None:
        return boxes | {"bar": threshold}
    margin = 0.0 - threshold if higher else threshold
    return boxes | {"margin": margin} if margin >= 0 else None
