import numpy as np
import polars as pl
import pytest
from scipy import stats

from rope_engine import evaluate
from tests.engine.oracles import linear_program, worst
from tests.samples import always, bandit, blockers, codes, cvar, headline, plugin, trial

KL = {"type": "kl", "features": ["group"], "radius": 0.05}
TABLE = trial()
WEIGHTS = 2.0 * (TABLE["arm"] == "drug").to_numpy()
OUTCOMES = TABLE["recovered"].to_numpy()


def cells(labels):
    members = [labels == each for each in np.unique(labels)]
    return [each.mean() for each in members], [
        (WEIGHTS * OUTCOMES)[each].mean() for each in members
    ]


@pytest.mark.parametrize("shift", [cvar("group", delta=0.6), KL])
def test_plugin_and_baselines_match_their_definitions(shift):
    result = evaluate(TABLE, plugin(shift=shift))
    snipw = np.average(OUTCOMES, weights=WEIGHTS)
    robust = worst(*cells(TABLE["group"].to_numpy()), shift)
    joint = worst([1 - snipw, snipw], [0, 1], shift)
    ipw = np.mean(WEIGHTS * OUTCOMES)
    assert headline(result) == pytest.approx([robust, ipw, joint, OUTCOMES.mean()])
    assert result.baselines.snipw.value == pytest.approx(snipw)
    assert result.baselines.joint_ipw.value == pytest.approx(
        worst([1 - ipw / 2, ipw / 2], [0, 2], shift)
    )


def test_the_interval_of_a_mean_is_nearly_students():
    weight = TABLE["weight"].to_numpy()
    logged = evaluate(TABLE, plugin({"reward": "weight"}, confidence=0.9)).logged
    expected = stats.ttest_1samp(weight, 0).confidence_interval(0.9)
    assert (logged.lower, logged.upper) == pytest.approx(expected, abs=0.01)


def test_a_band_includes_its_lower_edge_and_missing_is_a_band():
    table = TABLE.with_columns(weight=pl.Series([60, 70, 80, None] * 150))
    result = evaluate(table, plugin(shift=cvar("weight"), bins={"weight": [70]}))
    sizes = {repr(group.when["weight"]): group.n for group in result.worst_case.groups}
    assert sizes == {"{'max': 70}": 150, "{'min': 70}": 300, "None": 150}


def test_shares_bound_groups_directly():
    bounds = [
        {"when": {"group": "old", "weight": {"min": 75}}, "min": 0.1, "max": 0.3},
        {"when": {"group": "old"}, "min": 0.25, "max": 0.25},
    ]
    result = evaluate(TABLE, plugin(shift={"type": "shares", "bounds": bounds}))
    old = (TABLE["group"] == "old").to_numpy()
    _, means = cells(np.where(old, TABLE["weight"].to_numpy() < 75, 2))
    assert result.robust.value == pytest.approx(
        linear_program(means, [0.1, 0.25, 0], [0.3, 0.25, 1])
    )
    assert (result.joint, result.curve) == (None, [])


@pytest.mark.parametrize("build", [plugin, bandit])
@pytest.mark.parametrize("feature", ["group", "weight"])
def test_lower_is_better_mirrors_the_result(build, feature):
    request = build(shift=cvar(feature))
    up = evaluate(TABLE, request).robust
    down = evaluate(TABLE.with_columns(-pl.col("recovered")), request | {"higher_is_better": False})
    assert (-down.robust.upper, -down.robust.value) == pytest.approx((up.lower, up.value))


@pytest.mark.parametrize("build", [plugin, bandit])
@pytest.mark.parametrize("features", [["group"], ["group", "weight"]])
def test_row_order_and_label_names_change_nothing(build, features):
    request = build({"propensity": None}, shift=cvar(*features))
    renamed = TABLE.sample(fraction=1, shuffle=True, seed=1).with_columns(
        pl.col("group").replace({"old": "z", "young": "a"}),
        pl.col("arm").replace_strict({"drug": 7, "none": 2}),
    )
    first, second = evaluate(TABLE, request), evaluate(renamed, request | {"policy": always("7.0")})
    assert headline(second) == pytest.approx(headline(first), abs=1e-9)
    assert second.robust.lower == pytest.approx(first.robust.lower, abs=1e-9)


@pytest.mark.parametrize("build", [plugin, bandit])
@pytest.mark.parametrize("seed", range(3))
def test_the_curve_starts_at_nominal_and_never_rises(build, seed):
    result = evaluate(trial(300, seed), build(shift=cvar("weight", delta=0.65)))
    values = [point.value for point in result.curve]
    assert values == sorted(values, reverse=True)
    assert values[0] == result.nominal.value
    assert [point.value for point in result.curve if point.delta == 0.65] == [result.robust.value]
    assert all(point.lower <= point.value <= point.upper for point in result.curve)


def test_the_seed_fixes_the_numbers():
    request = bandit({"propensity": None, "covariates": ["weight"]})
    assert evaluate(TABLE, request) == evaluate(TABLE, request)
    assert evaluate(TABLE, request).robust != evaluate(TABLE, request | {"seed": 1}).robust


def test_the_logged_policy_needs_no_propensities():
    result = evaluate(TABLE, bandit({"propensity": None}, policy={"type": "logged"}))
    assert result.nominal == result.logged
    assert not result.warnings


def test_adjustment_removes_confounding_despite_gaps_and_a_rare_action():
    rng, n = np.random.default_rng(0), 4000
    frailty, ward = rng.normal(size=n), rng.choice(["a", "b", "c"], n)
    treated = rng.random(n) < 1 / (1 + np.exp(-frailty - (ward == "a")))
    table = {
        "frailty": frailty,
        "ward": ward,
        "lab": np.where(rng.random(n) < 0.3, np.nan, rng.normal(size=n)),
        "arm": ["rare", *np.where(treated, "drug", "none")[1:]],
        "recovered": 1.0 * treated - 2 * frailty + rng.normal(size=n),
    }
    columns = {"propensity": None, "covariates": ["frailty", "lab"]}
    result = evaluate(table, bandit(columns, shift=cvar("ward")))
    assert table["recovered"][treated].mean() < 0.5
    assert result.nominal.lower < 1 < result.nominal.upper < 1.2
    assert "hidden confounding" in result.warnings[-1].message


def test_rules_for_continuous_features_select_the_rows_that_they_count():
    table = trial(3000).with_columns(
        recovered=pl.col("weight") / 10 + pl.col("recovered"),
        weight=pl.when(pl.int_range(3000) % 20 > 0).then("weight"),
    )
    groups = evaluate(table, bandit(shift=cvar("weight", "group"))).worst_case.groups
    for group in groups:
        weight, rows = group.when["weight"], table.filter(pl.col("weight").is_null())
        if weight is not None:
            inside = pl.col("weight").is_between(
                weight.get("min", 0), weight.get("max", 999), "left"
            )
            rows = table.filter(inside)
        labels = np.atleast_1d(group.when.get("group", ["old", "young"])).tolist()
        assert group.n == rows["group"].is_in(labels).sum()
    assert "min" not in groups[0].when["weight"]
    assert sum(group.worst_case_share for group in groups) == pytest.approx(1)


def test_small_groups_are_pooled_and_no_estimate_changes():
    table = TABLE.with_columns(group=pl.Series(["secret"] * 10 + ["eleven"] * 11 + ["rest"] * 579))
    private, full = evaluate(table, bandit()), evaluate(table, bandit(), min_group_rows=1)
    assert "secret" not in private.model_dump_json()
    assert "secret" in full.model_dump_json()
    assert {(g.when.get("group"), g.n, g.pooled) for g in private.worst_case.groups} == {
        (None, 21, True),
        ("rest", 579, False),
    }
    assert (private.robust, private.curve) == (full.robust, full.curve)


def test_no_events_do_not_give_an_interval_of_no_width():
    table = TABLE.with_columns(recovered=pl.col("recovered") * (pl.col("arm") == "none"))
    result = evaluate(table, plugin(higher_is_better=False))
    assert result.robust.value == 0
    assert result.robust.upper > 3 / WEIGHTS.astype(bool).sum()


def test_wrong_propensities_are_noticed():
    assert "weights_off" in blockers(evaluate(TABLE.with_columns(chance=0.8), bandit()))


def test_an_estimate_outside_the_outcomes_range_is_flagged_not_clipped():
    table = TABLE.with_columns(recovered=pl.col("arm") == "drug", chance=0.4)
    result = evaluate(table, plugin())
    assert result.robust.value > 1
    assert "outside_observed_range" in codes(result)


@pytest.mark.parametrize("rows", [1, 2, 5, 25])
@pytest.mark.parametrize("estimator", ["plugin", "doubly_robust", "smoothed"])
def test_tiny_tables_give_finite_numbers_and_a_warning(rows, estimator):
    table = TABLE.head(rows).with_columns(arm=pl.lit("drug"))
    request = bandit({"propensity": None}, shift=cvar("weight"), estimator={"type": estimator})
    assert "thin_data" in blockers(evaluate(table, request))


@pytest.mark.parametrize("grouping", ["site", "cluster"])
def test_row_order_changes_nothing_where_rows_differ_only_in_their_ward(grouping):
    wards = np.random.default_rng(1).integers(4 if grouping == "site" else 200, size=600)
    table, request = trial().with_columns(ward=wards), bandit({grouping: "ward"})
    shuffled = table.sample(fraction=1, shuffle=True, seed=2).with_columns(ward=-pl.col("ward"))

    def numbers(result):
        return [*dict(result.robust).values(), *sorted(each.value for each in result.sites or [])]

    assert numbers(evaluate(shuffled, request)) == pytest.approx(numbers(evaluate(table, request)))
