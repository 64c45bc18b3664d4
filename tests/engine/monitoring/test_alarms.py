"""Each change raises its own alarm, and an allowed one raises none."""

import numpy as np
import polars as pl
import pytest

from rope_engine import evaluate, monitor
from tests.engine.monitoring.ward import CVAR, OLDER, approved, patients, request, trial


def last(result, *batches):
    return monitor(result, batches).checks[-1]


def codes(check):
    return [each.code for each in check.warnings]


def test_drift_within_the_shift_raises_nothing():
    check = last(approved(), patients(1, 20_000, (0.45, 0.33, 0.22)))
    assert (check.mix, check.alarms, check.adherence, check.n) == ("inside", [], 1, 20_000)
    assert check.expected == pytest.approx(check.observed, abs=0.025)


def test_a_small_batch_leaves_the_mix_unclear():
    assert last(approved(), patients(1, 60)).mix == "unclear"


def test_an_alarm_names_the_group_its_share_and_its_limit():
    batch = patients(1, shares=OLDER)
    check = last(approved(), batch)
    (group,) = (each for each in check.groups if each.outside)
    assert (check.mix, check.alarms) == ("outside", ["outside_shift"])
    assert group.when == {"band": "80 and over"}
    assert group.share == pytest.approx((batch["band"] == "80 and over").mean())
    assert group.max == pytest.approx((trial()["band"] == "80 and over").mean() / 0.8)
    for words in ("80 and over", f"{group.share:.1%}", f"{group.max:.1%}"):
        assert words in check.warnings[0].seen


def test_a_covariate_alarms_only_if_it_moves_for_the_worse():
    check = last(approved(), patients(1, frailer=0.6))
    assert check.alarms == ["unnamed_shift"]
    assert "'frailty'" in check.warnings[0].seen
    assert last(approved(), patients(1, frailer=-0.6)).alarms == []
    assert last(approved(), patients(1).with_columns(pl.col("weight") + 10)).alarms == []


def test_a_move_that_stays_above_the_worst_case_raises_nothing():
    cautious = evaluate(trial(), request(shift=CVAR | {"delta": 0.2}))
    assert last(cautious, patients(1, 5000, frailer=0.25)).alarms == []
    assert last(approved(), patients(1, 5000, frailer=0.25)).alarms == ["unnamed_shift"]


def test_outcomes_alarm_only_if_they_are_worse():
    assert last(approved(), patients(1, worse=0.8)).alarms == ["outcomes_worse"]
    assert last(approved(), patients(1, worse=-0.8)).alarms == []


def test_lower_is_better_mirrors_higher():
    def flipped(table):
        return table.with_columns(well=1 - pl.col("well"))

    result = evaluate(flipped(trial()), request(higher_is_better=False))
    for change in ({"worse": 0.8}, {"frailer": 0.6}, {"worse": -0.8}):
        batch = patients(1, **change)
        check, twin = last(result, flipped(batch)), last(approved(), batch)
        assert check.alarms == twin.alarms
        assert check.expected == pytest.approx(1 - twin.expected, abs=0.005)


def test_a_slight_change_shows_over_several_batches():
    checks = monitor(
        approved(), [patients(at, 200, (0.4, 0.29, 0.31)) for at in range(1, 17)]
    ).checks
    assert checks[0].alarms == []
    assert checks[-1].warnings[0].seen.startswith("Over the last")


def test_an_alarm_ends_once_the_patients_are_back():
    assert last(approved(), patients(1, shares=(0.1, 0.1, 0.8)), patients(2)).alarms == []


def test_new_batches_never_reduce_the_noise_of_the_evidence():
    small = trial(300)
    limit = (small["band"] == "80 and over").mean() / 0.8
    batch = patients(1, 50_000, (0.68 - limit, 0.3, limit + 0.02))
    assert last(evaluate(small, request()), batch).mix == "unclear"


@pytest.mark.parametrize(("column", "value"), [("band", "child"), ("age", 9.0)])
def test_patients_of_a_new_kind_are_outside(column, value):
    result = evaluate(trial(), request(shift=CVAR | {"features": [column], "delta": 0.3}))
    new = pl.when(pl.int_range(600) < 40).then(pl.lit(value)).otherwise(column).alias(column)
    check = last(result, patients(1).with_columns(new))
    assert check.alarms == ["outside_shift"]
    assert "kind that the evidence lacked" in check.warnings[0].seen


SHARES = {"type": "shares", "bounds": [{"when": {"age": {"min": 80}}, "min": 0.1, "max": 0.3}]}
SURVIVAL = {"event": "died", "at": 30}
QUESTIONS = {
    "kl": request(shift={"type": "kl", "features": ["band"], "radius": 0.03}),
    "shares": request(shift=SHARES),
    "continuous": request(shift=CVAR | {"features": ["age"]}),
    "bins": request(shift=CVAR | {"features": ["age"]}, bins={"age": [65, 80]}),
    "many features": request(shift=CVAR | {"features": ["band", "ward", "sex"]}),
    "given": request(shift=CVAR | {"given": ["sex"]}),
    "where": request(where={"sex": "Female"}),
    "clusters": request({"cluster": "ward"}),
    "weights": request({"sample_weight": "weight"}),
    "survival": request({"reward": "days"}, survival=SURVIVAL),
    "mean time": request({"reward": "days"}, survival=SURVIVAL | {"measure": "restricted_mean"}),
    "risk": request(
        {"reward": "days"}, survival=SURVIVAL | {"measure": "risk"}, higher_is_better=False
    ),
    "plugin": request(estimator={"type": "plugin"}),
    "estimated chances": request({"propensity": None}),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_kind_of_question_is_watched(name):
    result = evaluate(trial(), QUESTIONS[name])
    calm = last(result, patients(1, 4000))
    assert calm.alarms == []
    assert calm.observed == pytest.approx(result.nominal.value, rel=0.08)
    assert calm.expected == pytest.approx(result.nominal.value, rel=0.04)
    assert last(result, patients(2, 4000, OLDER)).alarms == ["outside_shift"]
    assert last(result, patients(3, 4000, frailer=0.6)).alarms == ["unnamed_shift"]
    assert last(result, patients(4, 4000, worse=0.9)).alarms == ["outcomes_worse"]


def test_a_share_may_fall_out_of_its_bounds():
    check = last(evaluate(trial(), QUESTIONS["shares"]), patients(1, 2000, (0.6, 0.36, 0.04)))
    assert "no less than 10.0%" in check.warnings[0].seen


def test_what_was_given_must_keep_its_mix():
    batch = patients(1, 2000).filter((pl.col("sex") == "Male") | (pl.int_range(2000) < 1000))
    check = last(evaluate(trial(), QUESTIONS["given"]), batch)
    assert [(x.when, x.within) for x in check.groups if x.outside] == [({"sex": "Male"}, {})]


def test_a_target_is_the_mix_that_was_approved():
    result = evaluate(trial(), request(), target=patients(9, 3000, OLDER, frailer=0.3))
    check = last(result, patients(1, 4000, OLDER, frailer=0.3))
    assert (check.mix, check.alarms) == ("inside", [])
    assert check.expected == pytest.approx(check.observed, abs=0.03)
    assert last(result, patients(2, 2000)).alarms == ["outside_shift"]


def test_weights_undo_a_sample_that_favours_the_old():
    result = evaluate(trial().with_columns(w=1), request({"sample_weight": "w"}))
    weight = pl.col("band").replace_strict(
        {"under 65": 5 / 3, "65 to 79": 1.2, "80 and over": 4 / 9}
    )
    batch = patients(1, 3000, OLDER)
    assert last(result, batch.with_columns(w=weight)).alarms == []
    assert last(result, batch.with_columns(w=1)).alarms == ["outside_shift"]


def test_the_same_clusters_in_every_batch_are_not_new_evidence():
    def wards(seed, effects):
        table = patients(seed, 1500, treated=0.5 if seed == 0 else 1)
        noise = np.random.default_rng(seed).normal(size=1500)
        return table.with_columns(well=effects[table["ward"].to_numpy()] + noise)

    effects = np.random.default_rng(5).normal(size=30)
    batches = [wards(at, effects - 0.6) for at in range(1, 13)]
    assert last(evaluate(wards(0, effects), request({"cluster": "ward"})), *batches).alarms == []
    assert last(evaluate(wards(0, effects), request()), *batches).alarms == ["outcomes_worse"]


def test_harms_and_capacities_are_watched():
    rules = [{"when": {"weight": {"min": 80}}, "action": "drug"}, {"when": {}, "as_logged": True}]
    harm = {"name": "bleeding", "reward": "bled", "higher_is_better": False, "threshold": 0.1}
    guardrails = [harm, harm | {"name": "in men", "where": {"sex": "Male"}}]
    guardrails.append({"name": "beds", "share_of": "drug", "threshold": 0.85})
    gate = {"threshold": 0, "guardrails": guardrails}
    result = evaluate(trial(), request(policy={"type": "table", "rules": rules}, gate=gate))

    def month(seed, **change):
        table = patients(seed, 1500, **{"treated": 0.5} | change)
        return table.with_columns(
            arm=pl.when(pl.col("weight") >= 80).then(pl.lit("drug")).otherwise("arm")
        )

    assert last(result, month(1)).alarms == []
    bleeding = last(result, month(2, bleeds=0.2))
    assert [(x.name, x.alarm) for x in bleeding.guardrails] == [
        ("bleeding", True),
        ("in men", True),
        ("beds", False),
    ]
    assert bleeding.guardrails[0].expected == pytest.approx(0.05, abs=0.015)
    assert last(result, month(3, treated=0.9)).alarms == ["over_capacity"]
    assert "not_watched" in codes(last(result, month(4).drop("arm")))


def test_a_policy_that_was_not_followed_is_said_to_be():
    batch = patients(1, treated=0.4)
    check = last(approved(), batch)
    assert check.adherence == pytest.approx((batch["arm"] == "drug").mean())
    assert "policy_not_followed" in codes(check)


def test_adherence_to_a_random_policy_and_to_a_band_of_doses():
    rules = [{"when": {}, "probabilities": {"drug": 0.7, "none": 0.3}}]
    result = evaluate(trial(), request(policy={"type": "table", "rules": rules}))
    assert last(result, patients(1, 4000, treated=0.7)).adherence > 0.98
    assert last(result, patients(1, 4000, treated=0.2)).adherence == pytest.approx(0.5, abs=0.02)

    def dosed(table):
        return table.with_columns(arm=(pl.col("arm") == "drug") * 10 + pl.col("age") / 20)

    high = {"type": "table", "rules": [{"when": {}, "action": {"min": 10}}]}
    result, batch = (
        evaluate(dosed(trial()), request(policy=high, bins={"arm": [10]})),
        patients(1, treated=0.9),
    )
    assert last(result, dosed(batch)).adherence == pytest.approx((batch["arm"] == "drug").mean())
