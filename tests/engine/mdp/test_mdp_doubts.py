"""Each doubt about stays is raised where its cause is, and not by what exports usually hold."""

import numpy as np
import polars as pl
import pytest

from benchmarks.worlds.stays import PLAIN, doubled, learned
from benchmarks.worlds.ventilation import Ventilation, policy, request, with_hindsight
from rope_engine import evaluate
from rope_engine.mdp.diagnostics import steps
from rope_engine.mdp.tabular import doubts as tabular
from tests.samples import always, blockers, edited, mdp, stays


def rng(seed=0):
    return np.random.default_rng(seed)


def doubts(table, asked):
    result = evaluate(table, asked | {"shift": None})
    return {(each.code, *each.columns): each for each in result.warnings if each.doubt}


def with_final_rows(table):
    last = table.filter(pl.col("day") == pl.col("day").max().over("stay"), "done")
    final = last.select("stay", "obese", pl.col("day") + 1, lung="next_lung", fever="next_fever")
    return pl.concat([table.drop("next_lung", "next_fever"), final], how="diagonal")


@pytest.mark.parametrize("days", [15, 2])
@pytest.mark.parametrize("columns", [{}, {"next_state": None}])
def test_columns_written_with_hindsight_raise_nothing(days, columns):
    table = with_hindsight(PLAIN.sample(rng(), 6000, days=days), rng(1))
    assert not doubts(table, request(1.0, columns))


def test_an_omitted_column_is_named_among_them_and_no_cell_is():
    table = with_hindsight(Ventilation(obesity=1.2).sample(rng(), 3000), rng(1))
    table = table.with_columns(obese=pl.format("Secret {}", "obese"))
    result = evaluate(table, request(0.0, shift=None))
    assert [(each.code, each.columns) for each in result.warnings if each.doubt] == [
        ("state_incomplete", ["obese"])
    ]
    assert "Secret" not in result.model_dump_json()


def test_the_size_covers_the_error_and_the_mend_removes_it():
    world = Ventilation(obesity=1.2)
    table, asked = (
        with_final_rows(world.sample(rng(), 8000)),
        request(0.0, {"next_state": None}, shift=None),
    )
    (found,) = doubts(table, asked).values()
    error = evaluate(table, asked).nominal.value - world.value(0.0, 1)
    assert 0.01 < error < found.size < 6 * error
    mended = evaluate(table, request(0.0, {"next_state": None} | found.mend["columns"], shift=None))
    assert mended.nominal.lower < world.value(0.0, 1) < mended.nominal.upper
    assert not any(each.doubt for each in mended.warnings)


def test_a_doubt_blocks_unless_it_is_too_small_or_acknowledged():
    table = Ventilation(obesity=1.2).sample(rng(), 2000)
    near = evaluate(table, request(0.0, shift=None)).robust.lower - 0.001
    known = [{"code": "state_incomplete", "column": "obese", "reason": "Recorded at discharge."}]
    outcomes = [
        evaluate(
            table, request(0.0, shift=None, gate={"threshold": at}, acknowledged=given)
        ).verdict.outcome
        for at, given in ((near, []), (0.1, []), (near, known))
    ]
    assert outcomes == ["inconclusive", "pass", "pass"]


def test_the_rivals_doubt_adds_to_the_policys():
    table = Ventilation(obesity=1.2).sample(rng(), 2000)
    gate, key = {"threshold": 0, "versus": policy(1.0)}, ("state_incomplete", "obese")
    sizes = [
        doubts(table, asked)[key].size
        for asked in (request(0.0), request(1.0), request(0.0, gate=gate))
    ]
    assert sizes[2] == pytest.approx(sizes[0] + sizes[1])


@pytest.mark.parametrize("most", [30_000, 6000])
def test_earlier_doses_are_doubted_in_a_whole_log_or_a_sample(monkeypatch, most):
    for module in (steps, tabular):
        monkeypatch.setattr(module, "MOST_TESTED_ROWS", most)
    table = Ventilation(toxicity=0.3).sample(rng(), 3000).sample(fraction=1, shuffle=True, seed=0)
    assert "the doses so far" in doubts(table, request(1.0))["state_incomplete", "sedated"].message


def test_wide_bands_are_doubted_and_point_to_the_fitted_estimator():
    table = Ventilation(grades=24).sample(rng(), 2000)
    found = doubts(table, request(0.0, bins={"lung": [12]}))
    assert found["coarse_bins", "lung"].mend == {
        "estimator": {"type": "fitted"},
        "bins": {"lung": None},
    }
    narrow = doubts(table, request(0.0, bins={"lung": list(range(2, 24, 2))}))
    assert all(each.code != "coarse_bins" and each.size < 0.1 for each in narrow.values())


@pytest.mark.parametrize("here", [True, False])
def test_only_a_policy_learned_on_this_log_fits_its_noise(here):
    table, asked, _ = learned(rng(), on_this_log=here)
    assert ("policy_fits_noise" in blockers(evaluate(table, asked))) == here


def test_a_rare_action_that_wins_because_harm_is_rare_is_no_sign_of_learning():
    state = np.repeat(np.arange(300), 22)
    table = pl.DataFrame(
        {"stay": range(len(state)), "glucose": state, "action": ([0] * 20 + [1, 2]) * 300}
    )
    table = table.with_columns(hour=0, fever=0, done=1, reward=rng().random(len(state)) < 0.92)
    assert not doubts(table, mdp(policy=always(1)))


def test_stays_repeated_under_new_ids_are_copies_unless_chance_explains_them():
    assert ("duplicate_rows",) in doubts(doubled(rng()), request(1.0))
    assert not doubts(PLAIN.sample(rng(), 20_000), request(1.0))
    short = PLAIN.sample(rng(), 300, days=1).with_columns(mrn=pl.col("stay") * 7)
    twice = pl.concat([short, short.head(60).with_columns(pl.col("stay") + 300)])
    assert doubts(twice, request(1.0))["duplicate_rows",].message.startswith("60 of 360 stays")


def test_wards_that_were_not_named_are_doubted():
    table = Ventilation(ward_effect=1.5).sample(rng(), 3000, wards=40)
    assert doubts(table, request(1.0))["dependent_rows", "ward"].mend == {
        "columns": {"cluster": "ward"}
    }
    assert ("dependent_rows", "ward") not in doubts(table, request(1.0, {"cluster": "ward"}))


def test_a_wild_reward_is_doubted_but_a_large_final_one_is_not():
    table = stays(200)
    assert ("extreme_values", "reward") in doubts(edited(table, "reward", 1, 99_999), mdp())
    rare_ends = table.with_columns(done=pl.col("done") * (pl.col("stay") < 15))
    assert ("extreme_values", "reward") not in doubts(
        rare_ends.with_columns(pl.col("reward") + 999 * pl.col("done")), mdp()
    )


def test_returns_with_a_long_tail_are_doubted():
    table = PLAIN.sample(rng(), 2000)
    costs = table.with_columns(weaned=rng(1).pareto(1.1, len(table)))
    assert ("heavy_tail", "weaned") in doubts(costs, request(1.0))
