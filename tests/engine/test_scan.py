import numpy as np
import pytest
from scipy import stats

from benchmarks.scans import correlated, scan_rates
from rope_engine import InputError, evaluate, scan_shift
from rope_engine.scan.score_test import score_differences
from tests.samples import bandit, codes, trial


def test_the_closed_form_matches_numerical_scores():
    rng = np.random.default_rng(0)
    fits = [(rng.normal(size=3), np.cov(rng.normal(size=(3, 9)))) for _ in range(2)]
    first, second = (stats.multivariate_normal(*fit) for fit in fits)
    points = np.vstack([each.rvs(200_000, random_state=rng) for each in (first, second)])

    def log_ratio(at):
        return first.logpdf(at) - second.logpdf(at)

    sampled = [
        np.mean((log_ratio(points + step) - log_ratio(points - step)) ** 2)
        for step in np.eye(3) / 2
    ]
    batched = [(mean[None], covariance[None]) for mean, covariance in fits]
    assert score_differences(*batched)[0] == pytest.approx(sampled, rel=0.02)


def test_a_feature_that_only_follows_moves_marginally_but_is_not_named():
    rng = np.random.default_rng(0)
    reference, target = correlated(rng, 3000, 0), correlated(rng, 3000, 1.0)
    (found,) = scan_shift(target, {"features": list(target)}, reference=reference).comparisons
    assert [each.name for each in found.features if each.shifted] == ["x4"]
    assert found.features[3].marginal_p < 0.001 < found.features[3].conditional_p


def test_false_alarms_are_rare_and_a_real_shift_is_found():
    assert scan_rates(0, runs=40)["any feature named"] <= 0.125
    assert scan_rates(0.5, runs=10)["right feature named"] >= 0.9


def test_categories_gaps_and_constants_across_sites():
    table, rng = trial(3000).to_dict(as_series=False), np.random.default_rng(0)
    table["site"] = ["a"] * 2995 + ["secret"] * 5
    table["site"][:500] = ["b"] * 500
    table["group"][:500] = rng.choice(["old", "young"], 500, p=[0.8, 0.2]).tolist()
    table["lab"] = [
        None if rng.random() < (0.5 if at < 500 else 0.1) else rng.random() for at in range(3000)
    ]
    result = scan_shift(table, {"site": "site", "features": ["group", "weight", "chance", "lab"]})
    (site,) = (each for each in result.comparisons if each.site == "b")
    assert [each.shifted for each in site.features] == [True, False, False, True]
    old = np.array(table["group"]) == "old"
    assert site.features[0].effect_size == pytest.approx(old[:500].mean() - old[500:].mean())
    assert codes(result) == {"constant_feature", "sites_not_checked"}
    assert "secret" not in result.model_dump_json()
    assert evaluate(table, bandit(shift=site.suggested_shift)).robust.value < 0.7


def test_the_suggested_delta_is_the_smallest_ratio_of_shares():
    reference, target = {"sex": ["f"] * 200 + ["m"] * 600}, {"sex": ["f"] * 200 + ["m"] * 200}
    (found,) = scan_shift(target, {"features": ["sex"]}, reference=reference).comparisons
    assert found.suggested_shift["delta"] == 0.5
    (same,) = scan_shift(target, {"features": ["sex"]}, reference=target).comparisons
    assert same.suggested_shift is None


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="at least 30 rows"):
        scan_shift(trial(10), {"features": ["weight"]}, reference=trial())


def test_rare_categories_do_not_hide_a_shift_at_a_small_site():
    def sample(n, older, rng):
        kinds = rng.choice(list("abcde"), (2, n), p=[0.9, 0.04, 0.03, 0.02, 0.01])
        return {"age": rng.normal(70 + older, 10, n), "type": kinds[0], "rhythm": kinds[1]}

    for seed in range(5):
        rng = np.random.default_rng(seed)
        site, others = sample(60, 8, rng), sample(3000, 0, rng)
        (found,) = scan_shift(site, {"features": list(site)}, reference=others).comparisons
        assert found.features[0].shifted
