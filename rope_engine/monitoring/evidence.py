"""An approved result, as monitoring reads it."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from rope_engine.errors import InputError
from rope_engine.result import EvaluationResult
from rope_engine.result.profile import OutcomeProfile, ProfileGroup
from rope_engine.spec.base import parse
from rope_engine.spec.evaluation import EVALUATION, BanditQuestion
from rope_engine.spec.guardrails import question_of
from rope_engine.spec.shift import GradedShift

ResultSource = EvaluationResult | Mapping[str, Any]
_RESULT = TypeAdapter(EvaluationResult)


def shifting_columns(request: BanditQuestion) -> list[str]:
    shift = request.stated_shift
    return [*request.shift_features, *(shift.given if isinstance(shift, GradedShift) else [])]


def _evaluation(source: object) -> EvaluationResult:
    """A search's result holds the evaluation of the policy that it found."""
    if isinstance(source, Mapping) and "robust" in (document := source.get("evaluation") or source):
        return parse(_RESULT, document)
    if isinstance(found := getattr(source, "evaluation", source), EvaluationResult):
        return found
    raise InputError("Monitoring needs the result of an evaluation of one policy, or of a search.")


class Evidence:
    def __init__(self, source: ResultSource) -> None:
        self.result = result = _evaluation(source)
        request = parse(EVALUATION, result.provenance.request)
        if not isinstance(request, BanditQuestion):
            raise InputError(
                "Monitoring is for bandits. An MDP's shift is of each step's transitions, which a "
                "mix of patients cannot show. Evaluate the policy again on the new stays."
            )
        if result.profile is None:
            raise InputError(
                "This result has no profile to hold new patients against. If an earlier release "
                "made it, evaluate the policy again. Otherwise its patients or clusters were too "
                "few to describe without exposing one, or its shift is of dates, which never recur."
            )
        self.request: BanditQuestion = request
        self.profile = result.profile
        self.fewest = max(self.profile.min_group_rows, 2)  # one patient shows no spread
        self.groups: list[ProfileGroup] = [
            group for each in self.profile.partitions for group in each.groups
        ]

    @cached_property
    def sha256(self) -> str:
        made = self.result.provenance
        parts = [made.dataset_sha256, made.policy_sha256, made.shift_sha256, made.target_sha256]
        shape = [len(self.groups), len(self.profile.outcomes), len(self.profile.capacities)]
        value = f"{self.result.nominal.value + 0.0:.9g}"
        return hashlib.sha256(repr([*parts, *shape, value]).encode()).hexdigest()

    def question(self, outcome: OutcomeProfile) -> BanditQuestion:
        if outcome.guardrail is None:
            return self.request
        return question_of(self.request, self.request.guardrails[outcome.guardrail])
