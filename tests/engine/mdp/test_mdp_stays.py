"""Stays as hospitals export them: cut off, clustered, filtered, and too few to name."""

import numpy as np
import polars as pl
import pytest

from rope_engine import InputError, compare, evaluate
from tests.samples import always, blockers, codes, cvar, edited, headline, mdp, stays

TABLE = stays()
EASY = {"threshold": -100}


def window(recoveries=(100, 90, 81), n=1000):
    """Of n stays, these many recover on each day, and then the export stops."""
    last_day = np.repeat(
        [*range(len(recoveries)), len(recoveries)], [*recoveries, n - sum(recoveries)]
    )
    rows = [
        (stay, day, int(day == end))
        for stay, end in enumerate(last_day.tolist())
        for day in range(min(end + 1, len(recoveries)))
    ]
    table = pl.DataFrame(rows, ["stay", "hour", "done"], orient="row")
    return table.with_columns(reward="done", glucose=1, fever=0, action=1)


def recovery(columns=None, **changes):
    return mdp(columns, **{"policy": always(1), "shift": None, "discount": 1} | changes)


@pytest.mark.parametrize("state", [["glucose"], ["glucose", "hour"]])
def test_cut_off_steps_count_so_that_endings_are_not_inflated(state):
    result = evaluate(window(), recovery({"state": state}, horizon=3))
    assert result.nominal.value == result.robust.value == pytest.approx(0.271)
    binomial = 2 * 1.96 * np.sqrt(0.271 * 0.729 / 1000)
    assert result.nominal.upper - result.nominal.lower == pytest.approx(binomial, rel=0.03)
    assert not codes(result)
    assert (result.joint, result.curve, result.worst_case.moves) == (None, [], [])


def test_cut_off_stays_are_carried_on_and_logged_is_said_not_to_be():
    result = evaluate(window(), recovery(horizon=10))
    assert (result.nominal.value, result.logged.value) == pytest.approx((1 - 0.9**10, 0.271))
    assert "cannot be compared with the policy's value" in result.warnings[0].seen
    assert (result.diagnostics["n_cut_off"], result.diagnostics["n_transitions"]) == (729, 2710)


def test_an_empty_next_state_is_a_cut_off():
    table = window().with_columns(after=pl.col("glucose").shift(-1).over("stay"))
    request = recovery({"state": ["glucose"], "next_state": ["after"]}, horizon=10)
    assert evaluate(table, request).nominal.value == pytest.approx(1 - 0.9**10)


@pytest.mark.parametrize(("unseen", "worth"), [("worst", 0.0), (0.5, 0.5)])
def test_going_on_past_all_that_was_logged_is_assumed_and_blocks(unseen, worth):
    request = recovery({"state": ["hour"]}, horizon=4, unseen=unseen)
    result = evaluate(window((500, 250, 0)), request)  # nobody recovers on the last day
    assert result.nominal.value == pytest.approx(0.75 + 0.25 * worth)
    assert result.diagnostics["unseen_probability"] == pytest.approx(0.25)
    assert "unseen_pairs" in blockers(result)


@pytest.mark.parametrize("horizon", [None, 200])
def test_the_unknown_state_is_worth_the_least_value(horizon):
    """It acts as the last day does, so a fifth recover each day from then on."""
    result = evaluate(
        window((500, 250, 50)), recovery({"state": ["hour"]}, discount=0.9, horizon=horizon)
    )
    last_day = 0.2 / (1 - 0.9 * 0.8)
    assert result.nominal.value == pytest.approx(0.5 + 0.9 * 0.25 + 0.81 * 0.25 * last_day)


@pytest.mark.parametrize("final_rows", [False, True])
def test_cut_off_worst_gives_those_stays_the_worst_logged_step(final_rows):
    """Half of 100 stays recover at once, 10 die, and 40 leave the log."""
    table = pl.DataFrame({"stay": range(100), "reward": [1] * 50 + [-1] * 10 + [0] * 40})
    table = table.with_columns(done=pl.col("reward").abs(), hour=0, glucose=1, fever=0, action=1)
    if final_rows:
        table = pl.concat([table, table.select("stay", "glucose", "fever", hour=1)], how="diagonal")
    usual, worst = (
        evaluate(table, recovery(discount=0.9, cut_off=each)) for each in ("continue", "worst")
    )
    assert usual.nominal.value == pytest.approx(0.4 / (1 - 0.9 * 0.4))
    assert worst.nominal.value == pytest.approx(0.4 - 0.9 * 0.4)
    assert not blockers(worst)


def test_a_shift_with_nothing_to_move_has_no_breaking_point():
    rng = np.random.default_rng(0)
    table = pl.DataFrame({"stay": range(200), "glucose": rng.integers(2, size=200)})
    table = table.with_columns(
        hour=0, fever=0, action=1, done=1, reward=pl.col("glucose") + rng.random(200)
    )
    idle, moving = (
        evaluate(
            table, mdp(policy=always(1), gate=EASY, shift=cvar("glucose", initial_features=initial))
        )
        for initial in ([], ["glucose"])
    )
    assert ("shift_without_effect" in codes(idle), idle.verdict.breaking_point) == (True, None)
    assert "shift_without_effect" not in codes(moving) | codes(
        evaluate(TABLE, mdp(shift=cvar("glucose", delta=1)))
    )


@pytest.mark.parametrize("n_stays", [1, 10])
@pytest.mark.parametrize("columns", [{}, {"weight": "w"}, {"cluster": "patient"}])
def test_a_few_patients_many_steps_name_nothing(n_stays, columns):
    copies = 2 if "cluster" in columns else 1
    rare = pl.DataFrame({"stay": 1000 + np.arange(13 * n_stays * copies) // 13})
    rare = rare.with_columns(hour=pl.int_range(pl.len()) % 13, glucose=pl.lit("secret"), fever=0)
    rare = rare.with_columns(action=pl.lit("treat"), reward=-9, done=pl.col("hour") // 12)
    table = pl.concat([TABLE, rare], how="diagonal_relaxed")
    table = table.with_columns(w=1, patient=pl.col("stay") // copies)
    result = evaluate(table, mdp(columns), exempt_models=False)
    assert "secret" not in result.model_dump_json()
    entries = [*result.states, *result.worst_case.groups, *result.worst_case.moves]
    assert 11 <= min(each.n for each in entries) <= max(each.n for each in entries) <= 130


def test_copies_of_a_stay_in_one_cluster_add_nothing():
    copies = pl.concat(
        TABLE.with_columns(patient="stay", stay=pl.col("stay") * 3 + at) for at in range(3)
    )
    once, clustered = evaluate(TABLE, mdp()), evaluate(copies, mdp({"cluster": "patient"}))
    assert headline(clustered) == pytest.approx(headline(once))
    for name in ("nominal", "logged", "robust"):
        ours, plain = getattr(clustered, name), getattr(once, name)
        assert ours.upper - ours.lower == pytest.approx(plain.upper - plain.lower, rel=0.06)


def test_a_policy_that_rests_on_few_clusters_is_thin_data():
    ward = pl.col("stay") % 20
    arm = pl.when(pl.col("action").is_not_null()).then((ward < 3).cast(int))
    table = TABLE.with_columns(ward=ward, action=arm)
    few, many = (evaluate(table, mdp({"cluster": "ward"}, policy=always(each))) for each in (1, 0))
    assert "thin_data" in blockers(few) - codes(many)


@pytest.mark.parametrize(
    ("value", "columns", "words"),
    [
        (9, {}, "'ward' changes within a stay, in row 2"),
        (None, {}, "'ward' .* row 2"),
        (0, {"weight": "ward"}, "known model"),
    ],
)
def test_faulty_clusters_are_refused(value, columns, words):
    table = edited(window((0, 5), 30).with_columns(ward=pl.col("stay") % 7), "ward", 2, value)
    with pytest.raises(InputError, match=words):
        evaluate(table, recovery({"cluster": "ward"} | columns, horizon=2))


def test_where_keeps_whole_stays_by_their_first_row():
    shuffled = TABLE.sample(fraction=1, shuffle=True, seed=0)
    result = evaluate(shuffled, mdp(where={"fever": 1}))
    kept = TABLE.filter(pl.col("fever").first().over("stay") == 1)
    assert headline(result) == pytest.approx(headline(evaluate(kept, mdp())))
    assert "rows_left_out" in codes(result)


def test_under_where_errors_give_the_tables_rows_and_ignore_the_others():
    row = TABLE.with_row_index(offset=1).filter(stay=100, hour=0)["index"].item()
    table = edited(edited(edited(TABLE, "hour", 2, 0), "done", 1, 7), "done", row, 7)
    with pytest.raises(InputError, match=f"not a flag in row {row}\\."):
        evaluate(table, mdp(where={"stay": {"min": 50}}))


@pytest.mark.parametrize("columns", [{}, {"weight": "w"}])
def test_a_comparison_gives_each_policy_what_it_gets_alone(columns):
    table, gate = TABLE.with_columns(w=1), {"threshold": -5, "versus": always("wait")}
    policies = {"wait": always("wait"), "treat": always("treat"), "usual": {"type": "logged"}}
    request = {key: each for key, each in mdp(columns, gate=gate).items() if key != "policy"}
    for ranked in compare(table, request | {"policies": policies}).policies:
        alone = evaluate(table, request | {"policy": policies[ranked.name]})
        assert [each.value for each in ranked.curve] == pytest.approx(
            [each.value for each in alone.curve]
        )
        assert ranked.verdict.estimate.value == pytest.approx(alone.verdict.estimate.value)
        assert columns or ranked.robust.lower < alone.robust.lower
