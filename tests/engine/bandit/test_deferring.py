"""Rules that leave patients to their clinicians, and bands of a dose."""

import numpy as np
import polars as pl
import pytest

from rope_engine import InputError, evaluate
from tests.samples import always, bandit, blockers, codes, plugin, trial

TABLE = trial(2000)
LOGGED = {"type": "logged"}


def rules(*each):
    return {"type": "table", "rules": list(each)}


FOR_THE_OLD = rules({"when": {"group": "old"}, "action": "drug"}, {"when": {}, "as_logged": True})


def test_a_row_that_is_left_alone_scores_its_own_outcome():
    weight = pl.when(group="old").then(2 * (pl.col("arm") == "drug")).otherwise(1)
    expected = TABLE.select((weight * pl.col("recovered")).mean()).item()
    advised = TABLE.with_columns(advice=pl.col("group").replace({"old": "drug", "young": "*"}))
    starred = rules(FOR_THE_OLD["rules"][0], {"when": {}, "action": "*"})
    for policy in (FOR_THE_OLD, starred, {"type": "column", "action": "advice"}):
        assert evaluate(advised, plugin(policy=policy)).nominal.value == pytest.approx(expected)


def test_leaving_everyone_alone_is_current_practice():
    policy = rules({"when": {}, "as_logged": True})
    result = evaluate(TABLE, bandit(policy=policy, gate={"threshold": 0, "versus": LOGGED}))
    assert result.nominal.value == pytest.approx(result.logged.value)
    assert dict(result.verdict.estimate) == {"value": 0, "lower": 0, "upper": 0}
    assert codes(result) == {"same_as_rival"}


def test_against_practice_only_those_acted_on_differ():
    result = evaluate(TABLE, bandit(policy=FOR_THE_OLD, gate={"threshold": 0, "versus": LOGGED}))
    leads = {each.when["group"]: each.difference for each in result.worst_case.groups}
    assert dict(leads["young"])["value"] == 0
    assert leads["old"].lower < 0.1 < leads["old"].upper
    given = {each.action: each.policy for each in result.actions}
    assert given["drug"] == pytest.approx(
        ((TABLE["group"] == "old") | (TABLE["arm"] == "drug")).mean()
    )


def test_a_target_is_left_to_practice_too():
    target = pl.DataFrame({"group": ["old"] * 300 + ["young"] * 100})
    result = evaluate(TABLE, bandit(policy=FOR_THE_OLD, shift=None), target=target)
    means = [
        TABLE.filter(rows)["recovered"].mean()
        for rows in (
            (TABLE["group"] == "old") & (TABLE["arm"] == "drug"),
            TABLE["group"] == "young",
        )
    ]
    assert result.nominal.value == pytest.approx(np.dot([0.75, 0.25], means), abs=0.005)


@pytest.mark.parametrize(
    ("never", "when"),
    [
        (pl.col("weight") < 65, {"weight": {"max": pytest.approx(65, abs=0.5)}}),
        (pl.col("group") == "old", {"group": "old"}),
    ],
)
def test_poor_overlap_offers_the_rule_that_mends_it(never, when):
    table = TABLE.with_columns(arm=pl.when(never).then(pl.lit("none")).otherwise("arm"))
    request = bandit({"propensity": None, "covariates": ["weight"]}, gate={"threshold": 0.3})
    blocked = evaluate(table, request)
    mend = next(each.mend for each in blocked.warnings if each.blocks_pass and each.mend)
    assert mend["policy"]["rules"][0] == {"when": when, "as_logged": True}
    assert (blocked.verdict.outcome, evaluate(table, request | mend).verdict.outcome) == (
        "inconclusive",
        "pass",
    )


DOSE = np.random.default_rng(9).uniform(0, 30, 2000)
DOSED = TABLE.with_columns(arm=DOSE, chance=1 / 3, advice=12.5)
BINS = {"arm": [10, 20]}


@pytest.mark.parametrize(
    "policy",
    [
        always(15),
        always({"min": 10, "max": 20}),
        always("[10, 20)"),
        {"type": "column", "action": "advice"},
    ],
)
def test_a_dose_or_a_range_names_its_band(policy):
    result = evaluate(DOSED, plugin(policy=policy, bins=BINS))
    expected = 3 * np.mean((DOSE // 10 == 1) * DOSED["recovered"].to_numpy())
    assert result.nominal.value == pytest.approx(expected)
    assert (codes(result), blockers(result)) == ({"dose_bands"}, set())
    assert {each.action: each.policy for each in result.actions} == {
        "<10": 0,
        "10 to <20": 1,
        ">=20": 0,
    }


@pytest.mark.parametrize(
    ("table", "changes"),
    [
        (DOSED, {"policy": always(15)}),
        (DOSED.with_columns(pl.col("arm").round(1)), {"policy": always(15.05)}),
        (DOSED, {"policy": always({"min": 5, "max": 20}), "bins": BINS}),
    ],
)
def test_a_dose_with_no_band_is_told_what_to_do(table, changes):
    with pytest.raises(InputError, match="`bins`"):
        evaluate(table, bandit(**changes))


def test_logged_doses_keep_their_answer_beside_bins():
    table = DOSED.with_columns(arm=pl.col("arm") // 5 * 5, chance=1 / 6)
    plain, binned = (evaluate(table, bandit(policy=always(15), bins=bins)) for bins in ({}, BINS))
    assert (binned.robust, codes(binned)) == (plain.robust, codes(plain) | {"bins_unused"})
