"""Hidden confounding, a shift within groups, a target and a new site."""

import io

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

from benchmarks.worlds import SETTINGS, clinic
from rope_engine import InputError, evaluate
from rope_engine.bandit.new_site import SiteEffects
from rope_engine.inference import Bracketed, InfluenceEstimate
from tests.samples import always, bandit, blockers, codes, cvar, plugin, trial

TABLE = trial(2000).with_columns(ward=pl.Series(np.arange(2000) % 3))
ESTIMATED = {"propensity": None}


def drawn(name, seed=0):
    return SETTINGS[name].draw(np.random.default_rng(seed))


def test_given_agrees_with_a_linear_program():
    table = TABLE.with_columns(heavy=pl.col("weight") > 80)
    result = evaluate(table, plugin(shift=cvar("group", "heavy", delta=0.6, given=["ward"])))
    score = 2 * (pl.col("arm") == "drug") * pl.col("recovered")
    cells = table.group_by("ward", "group", "heavy").agg(v=score.mean(), p=pl.len() / 2000)
    wards = cells["ward"].to_numpy() == np.arange(3)[:, None]
    bounds = [(0, each / 0.6) for each in cells["p"]]
    program = optimize.linprog(
        cells["v"], A_eq=wards, b_eq=wards @ cells["p"].to_numpy(), bounds=bounds
    )
    assert result.robust.value == pytest.approx(program.fun)
    for ward in range(3):
        own = [each for each in result.worst_case.groups if each.when["ward"] == ward]
        assert sum(g.worst_case_share for g in own) == pytest.approx(sum(g.share for g in own))


@pytest.mark.parametrize("binary", [True, False])
def test_the_confounding_bound_is_that_of_a_linear_program(binary):
    rng, gamma = np.random.default_rng(0), 2.0
    table = TABLE if binary else TABLE.with_columns(recovered=rng.exponential(size=2000))
    result = evaluate(table, bandit(ESTIMATED, shift=None, confounding={"gamma": gamma}))
    y = table.filter(arm="drug")["recovered"].to_numpy()
    ones, share = np.ones((1, len(y))), len(y) / 2000
    others = optimize.linprog(y / len(y), A_eq=ones, b_eq=[len(y)], bounds=(1 / gamma, gamma)).fun
    assert result.robust.value == pytest.approx(share * y.mean() + (1 - share) * others, abs=0.003)
    assert result.nominal.value == pytest.approx(y.mean(), abs=0.003)


@pytest.mark.parametrize("higher", [True, False])
def test_gamma_1_changes_nothing_and_more_is_worse(higher):
    request = bandit(
        ESTIMATED, higher_is_better=higher, gate={"threshold": 0, "versus": {"type": "logged"}}
    )
    plain, *bounds = (
        evaluate(TABLE, request | {"confounding": each})
        for each in (None, {"gamma": 1.000001}, {"gamma": 1.5})
    )
    assert bounds[0].robust.lower == pytest.approx(plain.robust.lower, abs=1e-5)
    assert bounds[1].nominal == plain.nominal
    for pick in (lambda r: r.robust, lambda r: r.curve[0], lambda r: r.verdict.estimate):
        assert (pick(plain).value - pick(bounds[1]).value) * (1 if higher else -1) > 0.03


def test_a_policy_ties_with_itself_under_any_confounding():
    gate = {"threshold": 0, "versus": always("drug")}
    estimate = evaluate(
        TABLE, bandit(ESTIMATED, gate=gate, confounding={"gamma": 3})
    ).verdict.estimate
    assert (estimate.lower, estimate.value, estimate.upper) == (0, 0, 0)


def test_the_confounding_breaking_point_is_where_the_verdict_turns():
    table, request, _ = drawn("clinic cohort")
    request |= {"gate": {"threshold": 0.52}}
    verdict = evaluate(table, request).verdict
    point = verdict.confounding_breaking_point
    at = [evaluate(table, request | {"confounding": {"gamma": point + more}}) for more in (0, 0.03)]
    assert [each.verdict.outcome for each in at] == ["pass", "inconclusive"]
    assert f"factor of {point:g}" in verdict.reasons[-1]
    # The log odds move by 0.8 for each unit of a standard normal burden.
    strongest = verdict.confounding_benchmarks[0]
    assert (strongest.column, np.log(strongest.gamma)) == (
        "urea",
        pytest.approx(0.8 * 1.96, rel=0.2),
    )
    assert (
        evaluate(table, request | {"gate": {"threshold": 0.9}}).verdict.confounding_breaking_point
        is None
    )


OTHERS = {"group": ["old"] * 800 + ["young"] * 200}


@pytest.mark.parametrize("policy", [always("drug"), {"type": "logged"}])
def test_a_target_is_direct_standardisation(policy):
    result = evaluate(TABLE, bandit(policy=policy, shift=cvar("group", delta=0.9)), target=OTHERS)
    rows = TABLE if policy["type"] == "logged" else TABLE.filter(arm="drug")
    old, young = (rows.filter(group=each)["recovered"].mean() for each in ("old", "young"))
    assert result.nominal.value == pytest.approx(0.8 * old + 0.2 * young, abs=0.003)
    assert result.robust.value == pytest.approx((8 * old + young) / 9, abs=0.003)
    assert result.logged == evaluate(TABLE, bandit()).logged
    assert [(g.n, g.share) for g in result.worst_case.groups] == [(800, 0.8), (200, 0.2)]
    assert result.provenance.request["target"]["sha256"] == result.provenance.target_sha256


def test_a_target_says_who_has_nobody_like_them():
    rng = np.random.default_rng(0)
    weight = np.append(rng.normal(75, 10, 970), np.full(30, 190))
    others = {"group": ["child"] * 40 + ["secret"] * 2 + ["old"] * 958, "weight": weight}
    result = evaluate(TABLE, bandit({"covariates": ["weight"]}), target=others)
    assert result.target.unmatched_share == pytest.approx(0.072)
    assert [(each.when, each.n) for each in result.target.unmatched] == [
        ({"group": "child"}, 40),
        ({}, 32),
    ]
    assert "target_unmatched" in blockers(result)
    assert "secret" not in result.model_dump_json()


def test_a_targets_bounded_ages_fall_in_the_band_above_their_limit():
    table = TABLE.with_columns(age=pl.Series([70, 95] * 1000))
    others = io.StringIO("age\n" + "70\n" * 300 + ">89\n" * 100)
    result = evaluate(table, bandit(shift=cvar("age"), bins={"age": [90]}), target=others)
    assert {each.n: each.when["age"] for each in result.worst_case.groups}[100] == {"min": 90}


def test_a_target_takes_confounding_and_shares():
    bounds = {"type": "shares", "bounds": [{"when": {"group": "old"}, "min": 0.8, "max": 0.8}]}
    request = bandit(ESTIMATED, shift=bounds, confounding={"gamma": 2})
    by_target = evaluate(
        TABLE,
        request | {"shift": None, "columns": request["columns"] | {"covariates": ["group"]}},
        target=OTHERS,
    )
    assert by_target.robust.value == pytest.approx(evaluate(TABLE, request).robust.value, abs=0.005)
    only_old = evaluate(
        TABLE,
        bandit(shift=bounds | {"bounds": [{"when": {"group": "young"}}]}),
        target={"group": ["old"] * 500},
    )
    assert only_old.robust.value == pytest.approx(only_old.nominal.value)
    assert "empty_group" in blockers(only_old)


@pytest.mark.parametrize(
    ("request_", "target", "words"),
    [
        (bandit({"covariates": ["weight"]}), OTHERS, "In the target.*no column 'weight'"),
        (
            bandit(shift=cvar("weight")),
            {"weight": [70] * 20 + ["heavy"]},
            "In the target.*numeric.*row 21",
        ),
        (bandit(), {"group": ["old"] * 5}, "too few to hide"),
        (bandit({"site": "ward"}), OTHERS, "site check is about the log's own"),
        (plugin(), OTHERS, "cannot honour /target"),
        (bandit(shift=cvar("group", given=["group"])), None, "both shift and keep"),
        (bandit(shift=cvar("group", given=["weight"])), None, "Give it `bins`"),
        (bandit(gate={"threshold": 0, "scope": "new_site"}), None, "name `columns.site`"),
        (bandit({"site": "group"}, gate={"threshold": 0, "scope": "new_site"}), None, "takes 3"),
    ],
)
def test_what_cannot_be_answered_is_refused_with_the_reason(request_, target, words):
    with pytest.raises(InputError, match=words):
        evaluate(TABLE, request_, target=target)


def test_a_new_sites_interval_matches_the_published_draws():
    rng = np.random.default_rng(0)
    site = np.repeat(np.arange(6), 4000)
    residual = rng.normal(0, 0.04, 6)[site] + rng.normal(size=len(site))
    robust = Bracketed.of(InfluenceEstimate.of(0.5, np.tile([1e-4, -1e-4], 5000)))
    found = SiteEffects(site, residual, np.ones(len(site)), None).predicted(robust).interval(0.95)
    g, v = residual.reshape(6, -1).mean(axis=1), residual.reshape(6, -1).var(axis=1).mean() / 4000
    # With equal variances, Cochran's equation has a closed form.
    between = np.maximum(((g - g.mean()) ** 2).sum() / rng.chisquare(5, 400_000) - v, 0)
    draws = rng.normal(0.5 + g.mean(), np.sqrt(between + (v + between) / 6 + 0.01**2))
    assert (found.lower, found.upper) == pytest.approx(
        np.quantile(draws, [0.025, 0.975]), abs=0.002
    )


def test_judging_a_new_site_allows_for_sites_that_differ():
    table, request, _ = drawn("new site, from 4 of 400 rows")
    table = table.with_columns(
        well=pl.when(pl.col("record") % 3 == 0, centre="C0").then(1).otherwise("well")
    )
    here, elsewhere = (
        evaluate(table, request | {"gate": {"threshold": -1, "scope": each}})
        for each in ("data", "new_site")
    )
    assert (here.verdict.outcome, blockers(here)) == ("inconclusive", {"sites_unexplained"})
    assert (elsewhere.verdict.outcome, "sites_unexplained" in codes(elsewhere)) == ("pass", True)
    assert elsewhere.verdict.estimate.lower == here.new_site.lower < here.robust.lower
    assert {each.site: each.differs for each in here.sites}["C0"] == "better"


def test_many_small_sites_count_towards_a_new_one_and_none_is_named():
    rng = np.random.default_rng(0)
    site, table = np.arange(6000) // 40, clinic.patients(rng, 6000)
    table = table.with_columns(
        well=rng.normal(rng.normal(0, 0.5, 150)[site]),
        centre=pl.Series([f"secret {each}" for each in site]),
    )
    result = evaluate(table, clinic.ask({"site": "centre"}))
    assert (result.sites, result.new_site.n_sites) == ([], 150)
    assert result.new_site.spread == pytest.approx(0.5, abs=0.08)
    assert result.new_site.upper - result.new_site.value == pytest.approx(
        stats.norm.ppf(0.975) * 0.5, abs=0.2
    )
    assert "sites_unexplained" in blockers(result)
    assert "secret" not in result.model_dump_json()


def test_a_sites_delta_is_shown_only_as_far_as_the_data_supports_it():
    table, request, _ = drawn("new site, from 15 that are alike")
    sites = evaluate(table, request | {"gate": None}).sites
    assert np.median([each.delta for each in sites]) == 1
    assert max(each.strongest_delta for each in sites) < 0.8


def test_whole_years_are_shown_as_ranges_with_intervals_and_codes_as_they_are():
    table, request, _ = drawn("70 years, a cliff, δ 0.5")
    worst = evaluate(table, request).worst_case.groups[0]
    assert worst.when["z"]["min"] >= 76
    assert worst.lower < -0.8 < worst.upper
    coded = table.with_columns(z=pl.col("z") * 37 % 71)
    assert all(
        isinstance(each.when["z"], int) for each in evaluate(coded, request).worst_case.groups
    )
