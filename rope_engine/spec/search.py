"""The request to search for a policy."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from rope_engine.spec.base import NUMERIC, Label, Probability, SomeColumns, Spec
from rope_engine.spec.evaluation import BanditQuestion, BanditRequest
from rope_engine.spec.policy import Policy, Range, Rule, TablePolicy


class Search(Spec):
    """The rules to choose among: decision trees."""

    features: SomeColumns = Field(description="The columns that the rule may read.")
    max_depth: Annotated[int, Field(ge=0, le=3), NUMERIC] = Field(
        2, description="How many questions the rule may ask of one patient."
    )
    actions: Annotated[list[Label | Range], Field(min_length=1, max_length=1000)] | None = Field(
        None, description="Those that the rule may give. Without it, all that were logged."
    )
    as_logged: bool = Field(False, description="A leaf may leave its patients to current practice.")
    max_share: dict[str, Probability] = Field(
        {}, description="The most patients who may get an action, in the mix that has the most."
    )
    holdout: Annotated[float, Field(ge=0.05, le=0.95), NUMERIC] = Field(
        0.5, description="The share of patients, or of clusters, kept for the verdict."
    )


class SearchRequest(BanditQuestion):
    """A bandit's evaluation, with `search` in place of `policy`."""

    search: Search

    def judged(self) -> dict[str, Policy | str]:
        """A rule that reads every feature, so that they are checked as a policy's columns are."""
        rule = Rule(when=dict.fromkeys(self.search.features), as_logged=True)
        return {"/search/features": TablePolicy(type="table", rules=[rule])}

    def about(self, policy: Policy, **changes: Any) -> BanditRequest:
        """The evaluation of one policy, with everything else as it was asked."""
        fields = {name: value for name, value in self if name != "search"}
        given = self.model_fields_set - {"search"} | {"policy", *changes}
        return BanditRequest.model_construct(given, **fields | changes, policy=policy)


SEARCH = TypeAdapter(SearchRequest)
