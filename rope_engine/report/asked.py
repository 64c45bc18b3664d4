"""What a result's request asked, in words. Requests of earlier releases lack the later fields."""

from collections.abc import Mapping
from functools import cached_property
from math import ceil, floor, log10
from typing import Any

from rope_engine.codes.mdp import MdpCode
from rope_engine.report import phrases
from rope_engine.report.phrases import listing, quoted
from rope_engine.report.scale import Bounded, Scale
from rope_engine.result import ComparisonResult, EvaluationResult
from rope_engine.uncertainty.families import FAMILIES, Family

Part = Mapping[str, Any]


class Asked:
    def __init__(self, result: EvaluationResult | ComparisonResult) -> None:
        self.request = request = result.provenance.request
        self.figures = result.diagnostics
        self.columns: Part = request["columns"]
        self.shift: Part = request.get("shift") or {}
        self.gate: Part = request.get("gate") or {}
        self.survival: Part = request.get("survival") or {}
        self.rival: Part | None = self.gate.get("versus")
        self.gamma: float = (request.get("confounding") or {}).get("gamma", 1.0)
        self.is_mdp: bool = request["kind"] == "mdp"
        self.is_exact = bool(self.columns.get("weight"))
        self.has_target = bool(request.get("target"))
        self.at_new_site: bool = self.gate.get("scope") == "new_site"
        self.higher_is_better: bool = request["higher_is_better"]
        self.estimator: str = (request.get("estimator") or {}).get("type", "tabular")
        self.family: Family | None = FAMILIES.get(self.shift.get("type", ""))
        self.scale = Scale(rate=bool(self.figures.get("outcome_is_rate")))
        self.judged_scale = self.scale.of_differences if self.rival else self.scale
        self.level = f"{request['confidence'] * 100:g}%"
        self.unit = "stay" if self.is_mdp and self.columns.get("episode") else "row"
        self._release = result.provenance.versions["rope"]
        self.cuts_stays_off = any(
            each.code == MdpCode.CUT_OFF_EPISODES.code for each in result.warnings
        )
        # Without stays, the figure as logged comes from the model too.
        self.logged_stops_short = self.cuts_stays_off and self.unit == "stay"

    def count(self, name: str) -> int:
        figure = self.figures.get(name)
        return round(figure) if isinstance(figure, int | float) else 0

    @property
    def counted(self) -> str:
        """What a group's `n` counts."""
        if not self.is_mdp:
            return "Rows"
        if self._release.startswith("0.1."):
            return "Steps"
        return "Clusters" if self.columns.get("cluster") else f"{self.unit.capitalize()}s"

    @property
    def policies(self) -> list[Part]:
        judged = self.request.get("policies") or {"": self.request["policy"]}
        return [*judged.values(), *([self.rival] if self.rival else [])]

    @property
    def estimates_propensities(self) -> bool:
        stated = self.columns.get("propensity") or self.request.get("behavior_policy")
        off_policy = any(each["type"] != "logged" for each in self.policies)
        return not self.is_mdp and not stated and off_policy

    @property
    def built_from_these_rows(self) -> bool:
        return bool(self.request["labels"].get("built_from") == "these rows")

    def policy(self, document: Part) -> str:
        return phrases.policy(document, self.columns["action"])

    @cached_property
    def outcome(self) -> str:
        reward = quoted(self.columns["reward"])
        if survival := self.survival:
            event, end = quoted(survival["event"]), f"{reward} = {survival['at']:g}"
            if survival["measure"] == "survival":
                return f"chance of no {event} by {end}"
            return f"average time free of {event} up to {end}"
        if not self.is_mdp:
            return f"rate of {reward}" if self.scale.rate else f"average {reward}"
        if self.request["discount"] != 1:
            return f"discounted total {reward} per stay"
        return f"rate of {reward} per stay" if self.scale.rate else f"total {reward} per stay"

    @property
    def patients(self) -> str:
        return "the target's patients" if self.has_target else "patients like those in the data"

    @property
    def strength(self) -> float:
        return 0.0 if self.family is None else float(self.shift[self.family.parameter])

    def described(self, strength: float) -> str:
        assert self.family is not None
        return self.family.describe(strength) + " at each step" * self.is_mdp

    def milder(self, strength: float) -> float:
        """To two digits, and towards no shift, so that what passed there passes here."""
        assert self.family is not None
        if strength in (0, self.strength):
            return strength
        step = 10.0 ** (floor(log10(strength)) - 1)
        steps = round(strength / step, 6)
        rounded = step * (ceil(steps) if self.family.grid[0] > strength else floor(steps))
        severity = self.family.severity
        return (
            self.strength
            if severity(rounded) < severity(self.strength) < severity(strength)
            else rounded
        )

    @property
    def features(self) -> list[str]:
        bounds = self.shift.get("bounds", ())
        named = self.shift.get("features") or [name for each in bounds for name in each["when"]]
        return list(dict.fromkeys(named))

    @property
    def supposition(self) -> str:
        """What the question supposes, to follow "if" or "even if"."""
        if self.is_mdp:
            return f"the course of {listing(self.features)} changed for the worse"
        return f"the mix of {listing(self.features) or 'patients'} changed for the worse"

    @cached_property
    def shift_sentence(self) -> str:
        if not self.shift:
            return "No shift was stated: the patients are taken to stay as they are."
        if self.family is None:
            limits = map(_share_bound, self.shift["bounds"])
            return f"The share of patients may be {listing(limits)}."
        features, size = listing(self.features), self.family.describe(self.strength)
        if not self.is_mdp:
            if given := listing(self.shift.get("given") or ()):
                return (
                    f"The mix of {given} stays as it is. Within each such group, the mix of "
                    f"{features} may change, up to {size}."
                )
            return f"The mix of {features} may change, up to {size}."
        text = (
            f"At each step, among patients in one state who get one treatment, the mix of what "
            f"{features} will be next may change, up to {size}. That bounds each step, not the "
            "stay, so its effect builds up as a stay goes on."
        )
        if initial := listing(self.shift.get("initial_features") or ()):
            text += f" The mix of {initial} on arrival may change by as much."
        return text

    def with_interval(self, estimate: Bounded, scale: Scale) -> str:
        bounds = scale.bounds(estimate)
        return scale.number(estimate.value) + f" ({self.level} interval {bounds})" * bool(bounds)


def _share_bound(bound: Part) -> str:
    low, high = (phrases.stated_share(bound[end]) for end in ("min", "max"))
    limits = f"exactly {low}" if bound["min"] == bound["max"] else f"between {low} and {high}"
    return f"{limits} for {phrases.group(bound['when'], 'everyone')}"
