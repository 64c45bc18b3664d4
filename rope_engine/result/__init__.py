"""Result models. Every number is finite, and in the user's units and sign."""

from typing import TYPE_CHECKING, Any, Literal, cast

from pydantic import BaseModel, ConfigDict, Field

from rope_engine.result.diagnostics import Diagnostics as Diagnostics
from rope_engine.spec.dataset import Notice

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure


class Result(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, hide_input_in_errors=True)


class _Reported(Result):
    # The report is imported on first use, so that these models load without the numeric stack.

    def _whole(self) -> "EvaluationResult | ComparisonResult | ScanResult":
        return cast("EvaluationResult | ComparisonResult | ScanResult", self)

    def summary(self) -> str:
        """The report's first screen and its warnings as text, as the command line prints them."""
        from rope_engine.report.text import summary

        return summary(self._whole())

    def plot(self) -> "Figure":
        """The report's first chart, as a Matplotlib figure."""
        from rope_engine.report.html import first_chart

        return first_chart(self._whole()).figure()

    def to_html(self) -> str:
        """The report, as one self-contained page."""
        from rope_engine.report.html import standalone

        return standalone(self._whole())

    def _repr_html_(self) -> str:
        from rope_engine.report.html import for_notebook

        return for_notebook(self._whole())


def _omitted_when_null() -> Any:
    return Field(None, exclude_if=lambda value: value is None)


class Estimate(Result):
    """The bounds are null where a method has none."""

    value: float
    lower: float | None = None
    upper: float | None = None


class CurvePoint(Estimate):
    delta: float | None = _omitted_when_null()
    radius: float | None = _omitted_when_null()

    @property
    def strength(self) -> float:
        return self.delta if self.delta is not None else self.radius or 0.0


class Baselines(Result):
    ipw: Estimate
    snipw: Estimate
    direct: Estimate
    doubly_robust: Estimate
    joint_ipw: Estimate | None


class Named(Result):
    when: dict[str, Any] = Field(description="Conditions, written as in a policy's rule.")
    n: int
    pooled: bool = Field(False, description="Stands for all groups too small or too many to name.")


class Group(Named):
    share: float
    worst_case_share: float
    value: float
    lower: float | None = None
    upper: float | None = None
    cost: float | None = _omitted_when_null()


class Move(Result):
    """A next step that the worst case makes more likely."""

    when: dict[str, Any]
    action: str | bool | int | float
    to: dict[str, Any] | None = Field(description="Null for an ending with no final state.")
    n: int
    share: float
    worst_case_share: float
    cost: float


class WorstCase(Result):
    groups: list[Group]
    moves: list[Move] = []


class StateValue(Named):
    nominal: float
    robust: float


class ConfoundingBenchmark(Result):
    column: str
    gamma: float = Field(description="What this covariate would amount to, were it unrecorded.")


class Verdict(Result):
    outcome: Literal["pass", "fail", "inconclusive"]
    reasons: list[str]
    breaking_point: float | None = Field(
        description="The strongest delta or radius that still passes; null when none does."
    )
    threshold: float
    estimate: Estimate = Field(description="What was judged: `robust`, or the difference.")
    curve: list[CurvePoint] | None = Field(None, description="With `versus`: of the difference.")
    confounding_breaking_point: float | None = Field(
        None, description="With estimated propensities: the largest gamma that still passes."
    )
    confounding_benchmarks: list[ConfoundingBenchmark] | None = None


class Site(Result):
    site: str | bool | int | float | None
    n: int
    value: float
    lower: float | None
    upper: float | None
    expected: float | None
    robust: float | None
    delta: float = Field(description="The mildest shift that its mix is shown to need.")
    strongest_delta: float | None = Field(None, description="The strongest that it may need.")
    explained: bool | None
    differs: Literal["worse", "better"] | None = Field(None, description="Where not `explained`.")
    bound_holds: bool | None


class NewSite(Estimate):
    """The worst case at a site that is not in the data, with a prediction interval."""

    n_sites: int
    spread: float = Field(description="The standard deviation between sites, beyond their mix.")


class Assumption(Result):
    name: str
    status: Literal["checked", "doubted", "acknowledged", "untestable"]
    message: str


class Balance(Result):
    """Standardised differences between those who had the policy's action and the others."""

    column: str
    before: float
    after: float = Field(description="Once the rows are weighted.")


class OverlapBand(Result):
    """The patients whose chance of being treated as the policy would lies in a range."""

    min: float
    max: float
    share: float = Field(description="Of all patients.")
    followed: float = Field(description="Of all patients: in this range, and so treated.")


class Target(Result):
    n: int
    unmatched_share: float = Field(description="Of patients with nobody like them in the log.")
    unmatched: list[Named] = Field(description="Who they are.")


class Provenance(Result):
    dataset_sha256: str
    reference_sha256: str | None = _omitted_when_null()
    target_sha256: str | None = _omitted_when_null()
    policy_sha256: str | None = _omitted_when_null()
    policies_sha256: dict[str, str] | None = _omitted_when_null()
    shift_sha256: str | None = _omitted_when_null()
    request: dict[str, Any]
    seed: int
    versions: dict[str, str]


class Findings(Result):
    robust: Estimate = Field(description="The worst case under the stated shift.")
    nominal: Estimate = Field(description="The policy with no shift.")
    joint: Estimate | None = Field(description="The worst case if everything may shift.")
    logged: Estimate = Field(description="The mean outcome, or return, in the data.")
    baselines: Baselines | None = None
    curve: list[CurvePoint]
    worst_case: WorstCase
    states: list[StateValue] | None = None
    verdict: Verdict | None = None
    sites: list[Site] | None = None
    new_site: NewSite | None = None
    target: Target | None = None
    assumptions: list[Assumption] = []
    balance: list[Balance] | None = None
    overlap: list[OverlapBand] | None = None
    diagnostics: Diagnostics
    warnings: list[Notice]


class EvaluationResult(Findings, _Reported):
    provenance: Provenance

    def curve_frame(self) -> "pl.DataFrame":
        """The worst case at each strength of shift."""
        from rope_engine.report import frames

        return frames.curve(self)

    def groups_frame(self) -> "pl.DataFrame":
        """The groups, worst first, with their shares now and in the worst case."""
        from rope_engine.report import frames

        return frames.groups(self)

    def sites_frame(self) -> "pl.DataFrame":
        """The site check; empty without `columns.site`."""
        from rope_engine.report import frames

        return frames.sites(self)


class RankedPolicy(Result):
    name: str
    robust: Estimate
    nominal: Estimate
    behind_best: Estimate = Field(
        description="How much worse its worst case is than the best policy's; never below 0."
    )
    could_be_best: bool
    verdict: Verdict | None = None
    curve: list[CurvePoint]
    warnings: list[Notice]


class ComparisonResult(_Reported):
    """Its intervals and verdicts hold for all the policies at once."""

    policies: list[RankedPolicy] = Field(description="Best first, by `robust`.")
    logged: Estimate
    target: Target | None = None
    assumptions: list[Assumption]
    diagnostics: Diagnostics
    warnings: list[Notice] = Field(description="Those that every policy has.")
    provenance: Provenance

    def policies_frame(self) -> "pl.DataFrame":
        """The ranking, best first."""
        from rope_engine.report import frames

        return frames.policies(self)

    def curve_frame(self) -> "pl.DataFrame":
        """Each policy's worst case at each strength of shift."""
        from rope_engine.report import frames

        return frames.curve(self)


class FeatureTest(Result):
    name: str
    marginal_p: float = Field(description="Corrected for every test in the scan.")
    conditional_p: float = Field(description="Corrected for every test in the scan.")
    shifted: bool
    effect_size: float
    effect_measure: Literal["standardised_difference", "total_variation"]


class Comparison(Result):
    site: str | bool | int | float | None
    n_reference: int
    n_target: int
    features: list[FeatureTest]
    suggested_shift: dict[str, Any] | None


class ScanResult(_Reported):
    comparisons: list[Comparison]
    warnings: list[Notice]
    provenance: Provenance

    def features_frame(self) -> "pl.DataFrame":
        """The test of each feature at each site."""
        from rope_engine.report import frames

        return frames.features(self)
