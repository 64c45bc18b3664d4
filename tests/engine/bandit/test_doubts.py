"""The doubts about a bandit log, and what they do to a verdict."""

import json

import numpy as np
import polars as pl
import pytest

from benchmarks.worlds import SETTINGS, broken, clinic
from rope_engine import evaluate
from rope_engine.doubts.blocking import margin_to_clear
from tests.samples import always, blockers

ALWAYS_BLOCK = {"imbalance", "duplicate_rows"}


def drawn(name, seed=0):
    return SETTINGS[name].draw(np.random.default_rng(seed))


def doubts(result):
    return {each.code: each for each in result.warnings if each.doubt}


def patched(document, patch):
    if not isinstance(patch, dict):
        return patch
    merged = {key: patched((document or {}).get(key), value) for key, value in patch.items()}
    return {key: value for key, value in ((document or {}) | merged).items() if value is not None}


@pytest.mark.parametrize("setting", broken.SETTINGS, ids=lambda each: each.name)
def test_a_broken_assumption_is_named_and_blocks_as_documented(setting):
    table, request, _ = drawn(setting.name)
    (code,) = setting.broken
    plain = evaluate(table, request)
    assert doubts(plain)[code].blocks_pass == (code in ALWAYS_BLOCK)
    assert any(each.status == "doubted" and code in each.message for each in plain.assumptions)
    sign = 1 if request.get("higher_is_better", True) else -1
    edge = (plain.robust.lower if sign > 0 else plain.robust.upper) - sign * 1e-9
    strict = request | {"gate": {"threshold": edge, "strict": True}}
    result = evaluate(table, strict)
    assert (result.verdict.outcome, code in blockers(result)) == ("inconclusive", True)
    reasons = [{"code": each, "reason": "Reviewed."} for each in doubts(result)]
    result = evaluate(table, strict | {"acknowledged": reasons})
    assert doubts(result)[code].acknowledged == "Reviewed."
    assert not blockers(result) & doubts(result).keys()
    assert "acknowledged" in {each.status for each in result.assumptions}


@pytest.mark.parametrize(
    "name",
    [
        "a confounder is not listed",
        "a cohort is called a trial",
        "a covariate came after treatment",
        "repeat visits, with no `cluster`",
    ],
)
def test_the_mend_removes_the_doubt_and_moves_the_answer_by_about_its_size(name):
    table, request, truth = drawn(name)
    before = evaluate(table, request)
    doubt = doubts(before)[SETTINGS[name].broken[0]]
    after = evaluate(table, patched(request, doubt.mend))
    assert all(each.acknowledged for each in doubts(after).values())
    assert after.robust.lower < truth < after.robust.upper
    # Clusters move only the bound. Adjusting moves the value, and widens the interval besides.
    bound, value = (
        before.robust.lower - after.robust.lower,
        before.robust.value - after.robust.value,
    )
    moved = bound if doubt.code == "dependent_rows" else value
    assert moved == pytest.approx(doubt.size, rel=0.35)
    assert bound <= margin_to_clear(doubt)


def test_a_doubt_too_small_to_matter_does_not_block():
    table, request, _ = drawn("a covariate came after treatment")
    result = evaluate(table, request | {"gate": {"threshold": 0.3}})
    assert (result.verdict.outcome, doubts(result)["imbalance"].blocks_pass) == ("pass", False)
    edge = evaluate(
        table, request | {"shift": request["shift"] | {"delta": result.verdict.breaking_point}}
    )
    assert edge.robust.lower - 0.3 >= doubts(result)["imbalance"].size


def test_an_acknowledgement_of_another_column_lifts_nothing():
    table, request, _ = drawn("a covariate came after treatment")
    result = evaluate(
        table, request | {"acknowledged": [{"code": "imbalance", "column": "sex", "reason": "x"}]}
    )
    assert blockers(result) == {"imbalance"}
    assert result.warnings[-1].code == "acknowledgement_unused"


def test_balance_is_the_standardised_difference_before_weighting():
    table, request, _ = drawn("clinic cohort")
    table = table.with_columns(urea=clinic.burden_of(table))
    (row,) = (each for each in evaluate(table, request).balance if each.column == "urea")
    treated, others = (table.filter(drug=each)["urea"].mean() for each in (1, 0))
    assert row.before == pytest.approx((treated - others) / table["urea"].std(), abs=0.01)
    assert abs(row.after) < 0.1 < abs(row.before)


def test_a_wild_cell_does_not_disable_its_columns_adjustment():
    table, request, _ = drawn("clinic cohort")
    wild = table.with_columns(
        urea=pl.when(pl.int_range(len(table)) == 6).then(4e11).otherwise("urea")
    )
    result = evaluate(wild, request)
    assert result.robust.value == pytest.approx(evaluate(table, request).robust.value, abs=0.006)
    assert "row 7" in doubts(result)["extreme_values"].message


@pytest.mark.parametrize("name", ["clinic trial", "clinic cohort", "30 randomised practices"])
def test_the_usual_clutter_of_an_export_raises_no_doubt(name):
    table, request, _ = drawn(name)
    rng, n = np.random.default_rng(1), len(table)
    table = table.with_columns(
        arm=pl.col("drug").replace_strict({0: "placebo", 1: "active"}),
        dose_mg=pl.col("drug") * pl.Series(rng.choice([10, 20, 40, 80], n)),
        did_badly=1 - pl.col("well"),
        urea_whole=(30 * pl.col("urea")).cast(int),
        seen_on=pl.date(2024, 1, 1) + pl.duration(days=pl.Series(rng.integers(365, size=n))),
        note=pl.Series([f"note {each}" for each in range(n)]),
        empty=None,
    )
    result = evaluate(
        table, request | {"gate": {"threshold": -1, "versus": always(0), "strict": True}}
    )
    assert (doubts(result), result.verdict.outcome) == ({}, "pass")


def test_a_table_of_few_categories_repeats_by_chance():
    table, request, _ = drawn("clinic trial")
    table = table.select("stage", "sex", "drug", "p", "well", "systolic")
    assert not doubts(evaluate(table, patched(request, {"columns": {"covariates": []}})))


def test_no_cell_of_an_unused_column_reaches_the_result():
    table, request, _ = drawn("a confounder is not listed")
    ranks = (pl.col("urea").rank() // 200).cast(int)
    table = table.with_columns(
        urea=pl.format("secret {}", ranks), record=pl.format("secret {}", "record")
    )
    result = evaluate(table, request)
    assert doubts(result)["unused_confounder"].columns == ["urea"]
    assert "secret" not in result.model_dump_json()


def test_a_large_table_is_tested_on_a_sample_that_keeps_patients_whole():
    rng, n = np.random.default_rng(0), 130_000
    who = rng.integers(n // 4, size=n)
    table = {
        "mrn": who,
        "drug": who % 2,
        "p": np.full(n, 0.5),
        "well": rng.normal(rng.normal(size=n)[who]),
    }
    request = clinic.ask({"covariates": []}, shift=None)
    plain = evaluate(table, request)
    doubt = doubts(plain)["dependent_rows"]
    assert plain.robust.lower - evaluate(
        table, patched(request, doubt.mend)
    ).robust.lower == pytest.approx(doubt.size, rel=0.15)


def test_the_real_trials_raise_no_doubt(shared):
    for name in ("core-stroke-trial", "stats-warfarin-truth"):
        case = json.loads((shared / "cases" / f"{name}.json").read_text())
        assert not doubts(evaluate(shared / "data" / case["file"], case["request"]))
