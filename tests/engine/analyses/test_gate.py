import numpy as np
import polars as pl
import pytest

from rope_engine import evaluate
from tests.samples import always, bandit, blockers, cvar, plugin, trial

TABLE = trial(3000)
EASY = {"threshold": -100}


@pytest.mark.parametrize(("higher", "order"), [(True, 1), (False, -1)])
def test_the_whole_interval_decides(higher, order):
    request = plugin(higher_is_better=higher)
    robust = evaluate(TABLE, request).robust
    outcomes = [
        evaluate(TABLE, request | {"gate": {"threshold": threshold}}).verdict.outcome
        for threshold in (robust.lower - 1e-6, robust.lower + 1e-6, robust.upper + 1e-6)
    ]
    assert outcomes == ["pass", "inconclusive", "fail"][::order]


@pytest.mark.parametrize("stated", [0.95, 0.45])
def test_the_breaking_point_is_where_the_verdict_turns(stated):
    def verdict(delta):
        request = bandit(shift=cvar("group", delta=delta), gate={"threshold": 0.57})
        return evaluate(TABLE, request).verdict

    point = verdict(stated).breaking_point
    assert 0.45 < point < 0.95
    assert (verdict(point).outcome, verdict(point - 0.002).outcome) == ("pass", "inconclusive")


def seldom_treated(chance, rng):
    treated = rng.random(len(TABLE)) < chance
    arm, propensity = np.where(treated, "drug", "none"), np.where(treated, chance, 1 - chance)
    return TABLE.with_columns(arm=arm, chance=propensity)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("chances", [(0.02, 0.02), (0.0, 0.5), (0.003, 0.5)])
def test_poor_overlap_never_passes(known, chances):
    table = seldom_treated(np.where(TABLE["group"] == "old", *chances), np.random.default_rng(0))
    result = evaluate(table, bandit(None if known else {"propensity": None}, gate=EASY))
    assert (result.verdict.outcome, result.verdict.breaking_point) == ("inconclusive", None)
    assert len(result.verdict.reasons) > 1


def test_no_support_in_a_range_of_a_covariate_never_passes():
    table = seldom_treated(np.where(TABLE["weight"] > 88, 0, 0.5), np.random.default_rng(0))
    result = evaluate(table, bandit({"propensity": None, "covariates": ["weight"]}, gate=EASY))
    assert "unsupported_actions" in blockers(result)


@pytest.mark.parametrize(
    ("table", "request_"),
    [
        (TABLE.head(40), bandit()),
        (TABLE, bandit(shift=cvar("weight", delta=0.01))),
        (TABLE.with_columns(recovered=1), bandit()),
        (TABLE.head(300), bandit(estimator={"type": "smoothed"})),
        (TABLE.with_columns(group=None), bandit()),
    ],
)
def test_thin_data_or_no_interval_never_passes(table, request_):
    assert evaluate(table, request_ | {"gate": EASY}).verdict.outcome == "inconclusive"


def test_versus_is_the_worst_case_of_the_paired_difference():
    # The drug helps the old by 1 and the young not at all, while the old fare far worse.
    table = pl.DataFrame({"group": ["old", "young"] * 400, "arm": ["drug"] * 400 + ["none"] * 400})
    old = pl.col("group") == "old"
    table = table.with_columns(chance=0.5, recovered=(old & (pl.col("arm") == "drug")) - 5 * old)
    result = evaluate(table, bandit(gate={"threshold": 0.2, "versus": always("none")}))
    assert result.verdict.estimate.value == pytest.approx(0.375, abs=0.01)  # not 0.625
    assert result.verdict.outcome == "pass"
    assert result.verdict.curve[0].value == pytest.approx(0.5, abs=0.01)
