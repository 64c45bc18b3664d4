import numpy as np
import polars as pl
import pytest
from scipy import stats

from benchmarks.comparisons import trial as twenty_policies
from rope_engine import InputError, compare, evaluate
from rope_engine.inference import Bracketed, InfluenceEstimate
from rope_engine.inference.simultaneous import JointErrors
from tests.samples import always, bandit, mdp, stays, trial

TABLE = trial(3000)
FOR_THE_OLD = {
    "type": "table",
    "rules": [{"when": {"group": "old"}, "action": "drug"}, {"when": {}, "action": "none"}],
}
POLICIES = {
    "none": always("none"),
    "a/b": FOR_THE_OLD,
    "all": always("drug"),
    "now": {"type": "logged"},
}


def many(request, policies):
    return {key: value for key, value in request.items() if key != "policy"} | {
        "policies": policies
    }


@pytest.mark.parametrize("higher", [True, False])
def test_policies_are_ranked_with_their_own_values_and_wider_intervals(higher):
    request = bandit(higher_is_better=higher, gate={"threshold": 0.6})
    result = compare(TABLE, many(request, POLICIES))
    names = [each.name for each in result.policies]
    assert (names[0], names[-1]) == (("all", "none") if higher else ("none", "all"))
    assert [each.could_be_best for each in result.policies] == [True, False, False, False]
    assert [result.policies[at].verdict.outcome for at in (0, -1)] == ["pass", "fail"]
    for each in result.policies:
        alone = evaluate(TABLE, request | {"policy": POLICIES[each.name]})
        assert each.robust.value == pytest.approx(alone.robust.value)
        assert each.robust.lower < alone.robust.lower < alone.robust.upper < each.robust.upper
        assert each.behind_best.value == pytest.approx(
            abs(result.policies[0].robust.value - each.robust.value)
        )
        assert each.behind_best.lower <= each.behind_best.value <= each.behind_best.upper
        assert result.provenance.policies_sha256[each.name] == alone.provenance.policy_sha256
    assert compare(TABLE, result.provenance.request).policies == result.policies


def test_copies_of_one_policy_cost_no_width_and_all_could_be_best():
    result = compare(TABLE, many(bandit(), dict.fromkeys("abc", always("drug"))))
    alone = evaluate(TABLE, bandit()).robust
    for each in result.policies:
        assert each.robust.lower == pytest.approx(alone.lower, abs=0.001)
        assert (each.could_be_best, each.behind_best.upper) == (True, 0)


def test_the_gap_is_paired():
    """Policies that differ for few patients are told apart though their intervals overlap."""
    table = TABLE.with_columns(
        recovered=pl.col("recovered")
        + 3 * (pl.col("arm") == "drug")
        + pl.Series(np.random.default_rng(0).normal(0, 3, 3000))
    )
    nearly = {
        "type": "table",
        "rules": [
            {"when": {"weight": {"min": 96}}, "action": "none"},
            {"when": {}, "action": "drug"},
        ],
    }
    best, second = compare(
        table, many(bandit(), {"nearly": nearly, "all": always("drug")})
    ).policies
    assert second.robust.upper > best.robust.value
    assert (second.name, second.could_be_best) == ("nearly", False)


def test_the_critical_value_of_independent_estimates_is_sidaks():
    estimates = [Bracketed.of(InfluenceEstimate.of(0.0, row)) for row in np.eye(20)]
    level = JointErrors(estimates, np.random.default_rng(0)).confidence_for_all(0.95)
    assert stats.norm.ppf((1 + level) / 2) == pytest.approx(
        stats.norm.ppf(0.975 ** (1 / 20)), abs=0.03
    )


def test_one_clearly_better_policy_among_twenty_is_found():
    found = twenty_policies(0, 0.5)
    assert found["all intervals cover"]
    assert found["all gaps covered"]
    assert found["a best one could be best"]


@pytest.mark.parametrize("weight", [None, "w"])
def test_mdp_policies_are_compared_too(weight):
    table, request = stays(300).with_columns(w=1), mdp({"weight": weight})
    policies = {name: always(name) for name in ("wait", "treat")}
    result = compare(table, many(request, policies))
    alone = {
        name: evaluate(table, request | {"policy": each}).robust.value
        for name, each in policies.items()
    }
    assert {each.name: each.robust.value for each in result.policies} == pytest.approx(alone)
    assert result.policies[0].name == max(alone, key=alone.get)
    assert (result.policies[1].behind_best.upper is None) == (weight is not None)


def test_an_error_points_to_its_policy():
    with pytest.raises(InputError) as caught:
        compare(TABLE, many(bandit(), {"fine": always("drug"), "a/b": always("drog")}))
    assert caught.value.errors[0].pointer == "/policies/a~1b"
