"""Each error names the place and the mend, and never a cell."""

import polars as pl
import pytest

from rope_engine import InputError, evaluate
from tests.samples import always, bandit, cvar, edited, mdp, stays, trial

TRIAL, STAYS, CELL = trial(60), stays(20), "MARKER"
BY_COLUMN = {"type": "column", "action": "advice"}
CHANCES = {"type": "column", "probabilities": {"drug": "chance", "none": "other"}}


def rules(*each):
    return {"type": "table", "rules": list(each)}


def shares(*bounds):
    return {"type": "shares", "bounds": list(bounds)}


CASES = {
    "no column 'recoverd'. Did you mean 'recovered'": (TRIAL, bandit({"reward": "recoverd"})),
    "'chance' is zero.* in row 4": (edited(TRIAL, "chance", 4, 0), bandit()),
    "'chance' is zero.* in row 9": (edited(TRIAL, "chance", 9, 50), bandit()),
    "'chance' is missing in row 5. Fill": (edited(TRIAL, "chance", 5, None), bandit()),
    "'recovered' must be numeric.* row 7. Replace": (edited(TRIAL, "recovered", 7, CELL), bandit()),
    "'recovered' is infinite.* row 2": (edited(TRIAL, "recovered", 2, float("inf")), bandit()),
    "'recovered' is missing in row 3": (edited(TRIAL, "recovered", 3, float("nan")), bandit()),
    "'arm' is missing in row 6": (edited(TRIAL, "arm", 6, ""), bandit()),
    "rules/0: The probabilities sum to 0.9": (
        TRIAL,
        bandit(policy=rules({"when": {}, "probabilities": {"drug": 0.5, "none": 0.4}})),
    ),
    "do not sum to 1 in row 8": (
        edited(TRIAL.with_columns(other=0.5), "other", 8, 0.1),
        bandit(policy=CHANCES),
    ),
    "No rule matches row 2 .*'group'.* Add a rule": (
        edited(TRIAL, "group", 2, CELL),
        bandit(policy=rules({"when": {"group": ["old", "young"]}, "action": "drug"})),
    ),
    r"and 55 more.*\('surgery'\) that was never logged": (TRIAL, bandit(policy=always("surgery"))),
    "In row 3 the policy needs an action that was never": (
        edited(TRIAL.with_columns(advice="arm"), "advice", 3, CELL),
        bandit(policy=BY_COLUMN),
    ),
    "behavior_policy gives no chance": (
        TRIAL,
        bandit({"propensity": None}, behavior_policy=always("drug")),
    ),
    "not known before treatment": (TRIAL, bandit({"covariates": ["recovered"]})),
    "'group' must be numeric": (TRIAL, bandit(bins={"group": [1]})),
    "Cut points must rise": (TRIAL, bandit(bins={"weight": [2, 1]})),
    "minimum shares sum to 1.2": (TRIAL, bandit(shift=shares(*[{"when": {}, "min": 0.6}] * 2))),
    "maximum shares sum to 0.5": (TRIAL, bandit(shift=shares({"when": {}, "max": 0.5}))),
    "no row falls in its group": (
        TRIAL,
        bandit(shift=shares({"when": {"group": "x"}, "min": 0.1})),
    ),
    "/shift/delta: Input should be less": (TRIAL, bandit(shift=cvar("group", delta=2))),
    "/shift/delta: Input should be a number": (TRIAL, bandit(shift=cvar("group", delta=True))),
    "/gate/threshold": (TRIAL, bandit(gate={"threshold": float("nan")})),
    "/polcy: Unknown field": (TRIAL, bandit(polcy=CELL)),
    "is an id, which needs a service": (TRIAL, bandit(policy="policy_1")),
    "The table is empty": (TRIAL.clear(), bandit()),
    "'hour' more than once: rows 1, 2. Remove": (edited(STAYS, "hour", 2, 0), mdp()),
    "'done' ends the episode in row 1, yet": (edited(STAYS, "done", 1, 1), mdp()),
    "'done' is not a flag in row 1": (edited(STAYS, "done", 1, 2), mdp()),
    "'action' is missing in row 1": (edited(STAYS, "action", 1, None), mdp()),
    "'hour' must be numeric.* also be a date": (edited(STAYS, "hour", 1, CELL), mdp()),
    "'w' is negative in row 2": (edited(STAYS.with_columns(w=1), "w", 2, -1), mdp({"weight": "w"})),
    "never logged.*set `unseen`": (STAYS, mdp(policy=always("surgery"))),
    "discount of 1 needs a horizon": (STAYS, mdp(discount=1)),
    "'reward' is not part of the state": (STAYS, mdp(shift=cvar("reward"))),
    "shares shift is for bandits": (STAYS, mdp(shift=shares({"when": {}}))),
    "Initial state 1 never occurs": (
        STAYS,
        mdp(initial_states=[{"state": {"glucose": "x", "fever": 0}}]),
    ),
    "no transition": (STAYS.filter(hour=0).with_columns(done=pl.lit(0)), mdp()),
}


@pytest.mark.parametrize("message", CASES)
def test_bad_input_is_refused(message):
    with pytest.raises(InputError, match=message) as caught:
        evaluate(*CASES[message])
    assert CELL not in str(caught.value)


def test_gaps_and_junk_in_unused_columns_do_not_matter():
    table = edited(edited(TRIAL, "weight", 1, None), "weight", 2, "junk")
    result, clean = evaluate(table, bandit()), evaluate(TRIAL, bandit())
    assert (result.robust, result.warnings) == (clean.robust, clean.warnings)


def test_provenance_reproduces_the_result_and_only_on_the_same_table():
    result = evaluate(None, bandit(dataset={"rows": TRIAL.to_dicts()}))
    request = result.provenance.request
    assert request["dataset"] == {"id": None, "sha256": result.provenance.dataset_sha256}
    assert (request["estimator"], request["confidence"]) == ({"type": "doubly_robust"}, 0.95)
    assert evaluate(TRIAL, request) == result
    with pytest.raises(InputError, match="not the one whose hash"):
        evaluate(TRIAL.head(59), request)
