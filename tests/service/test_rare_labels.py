"""No label that fewer than the minimum of patients carry is in a result, report, error or log.

The tables have rare labels in every role. The requests are drawn from a seed, and name none.
"""

import os
import random
import re

import polars as pl
import pytest

from rope_engine.data.privacy import MIN_GROUP_ROWS
from tests.samples import always, bandit, cvar, mdp, stays, trial
from tests.service.jobs import comparing

SEEDS = range(int(os.environ.get("ROPE_PRIVACY_SEEDS", 1)))
# Text, or a record number however it is printed. None is round, as a band's edge is.
RARE = re.compile(r"xk9\w*|(?<![\w.])73,?\d{3},?417(?!\w)")


def with_rare_labels(table, patient, rng):
    """Each patient's own ids, and a ward and an advice that a few patients share."""
    people = table[patient].unique().sort().to_list()
    rng.shuffle(people)
    wards, rest = {}, iter(people)
    for at, size in enumerate((1, MIN_GROUP_ROWS - 1, rng.randint(2, 9))):
        wards |= {next(rest): f"xk9ward{at}" for _ in range(size)}
    wards |= {each: rng.choice(["east", "west", "north"]) for each in rest}
    ward = pl.col(patient).replace_strict(wards)
    return table.with_columns(
        ward=ward,
        name=pl.format("xk9name{}", patient),
        mrn=73_000_417 + 1000 * pl.col(patient),
        is_rare=ward.str.starts_with("xk9"),
    )


def where_rare(label, otherwise):
    return pl.when(pl.col("ward") == "xk9ward1").then(pl.lit(label)).otherwise(otherwise)


def any_shift(rng, features):
    features = rng.sample(features, rng.randint(1, 2))
    kl = {"type": "kl", "features": features, "radius": 0.1}
    return rng.choice([cvar(*features), cvar(*features, delta=0.3), kl])


def by_ward(action):
    return {
        "type": "table",
        "rules": [{"when": {"ward": ["east", "west", "north"]}, "action": action}],
    }


def bandit_requests(api, rng):
    """With one row for each patient, and then with many rows for a few of them."""
    table = trial(400, rng.randrange(99)).with_columns(person=pl.int_range(400))
    table = with_rare_labels(table, "person", rng).with_columns(
        odd_arm=where_rare("xk9arm", "arm"),
        advice=where_rare("xk9advice", pl.lit("drug")),
        odd_outcome=where_rare("xk9outcome", pl.col("recovered").cast(str)),
    )
    visits = pl.concat([table, *[table.filter("is_rare")] * 13])
    others = table.with_columns(ward=where_rare("xk9elsewhere", "ward")).drop("arm", "recovered")
    once, often, target = (api.upload(each.write_csv()) for each in (table, visits, others))
    features = ["group", "ward", "name", "mrn"]
    for dataset, named in ((once, {}), (often, {"cluster": "name"})):
        common = {"dataset": dataset, "gate": {"threshold": 0.4}, "shift": cvar("ward")}
        for columns, changes in (
            ({"site": "ward"}, {"shift": cvar("group")}),
            ({"site": rng.choice(["name", "mrn"])}, {}),
            ({"covariates": features, "propensity": None}, {"shift": any_shift(rng, features)}),
            ({"action": "odd_arm", "propensity": None}, {}),
            ({}, {"shift": any_shift(rng, features), "estimator": {"type": "plugin"}}),
            ({}, {"shift": cvar("group", given=["ward"])}),
            ({}, {"target": target}),
            ({}, {"where": {"is_rare": True}}),
        ):
            yield bandit(named | columns, **common | changes)
    for columns, changes in (
        ({"reward": "odd_outcome"}, {}),
        ({"action": "odd_arm"}, {"policy": always("xk")}),
        ({"action": "name"}, {}),
        ({}, {"policy": by_ward("drug")}),
        ({}, {"policy": {"type": "column", "action": "advice"}}),
        ({}, {"bins": {"ward": [1]}, "shift": cvar("ward")}),
    ):
        yield bandit(columns, dataset=once, **changes)
    yield {"dataset": once, "site": "ward", "features": ["group", "name"]}
    yield {"dataset": once, "site": "mrn", "features": ["ward"]}
    yield {"reference": once, "target": target, "features": features}


def mdp_requests(api, rng):
    """The rare patients stay long, so that their steps outnumber the minimum."""
    log = with_rare_labels(stays(90, rng.randrange(99)), "stay", rng)
    first = log.filter("is_rare", pl.col("hour") == 0).with_columns(done=pl.lit(0, pl.Int64))
    log = pl.concat([log, *(first.with_columns(pl.col("hour") - n) for n in range(1, 14))])
    log = log.with_columns(
        odd_action=pl.when(pl.col("action").is_not_null()).then(where_rare("xk9act", "action"))
    )
    dataset = api.upload(log.write_csv())
    for state, columns, changes in (
        (["glucose", "ward"], {}, {}),
        (["glucose", rng.choice(["name", "mrn"])], {"episode": "name"}, {}),
        (["glucose", "fever"], {"action": "odd_action"}, {"policy": {"type": "logged"}}),
        (["glucose", "ward"], {}, {"policy": by_ward("wait")}),
        (["glucose", "ward"], {"episode": "name", "step": "fever"}, {}),
        (["glucose", "ward"], {}, {"estimator": {"type": "fitted"}}),
    ):
        common = {"dataset": dataset, "shift": any_shift(rng, state), "gate": {"threshold": 0}}
        yield mdp(columns | {"state": state}, **common | changes)

    rows = log.filter(pl.col("hour") == 0).with_columns(one=1, done=1)  # a patient in each
    dataset = api.upload(rows.write_csv())
    for state in (["mrn", "glucose"], ["ward", "glucose"], ["name", "fever"]):
        columns = {"state": state, "next_state": state, "weight": "one", "step": None}
        shift = any_shift(rng, state)
        yield mdp(columns | {"episode": "stay", "step": "hour"}, dataset=dataset, shift=shift)


def entries_below_the_minimum(result):
    """A list of one unnamed entry stands for the whole table, however small."""
    lists = [(result.get("worst_case") or {}).get("groups"), result.get("states")]
    lists += [(result.get("worst_case") or {}).get("moves"), result.get("sites")]
    lists += [(result.get("target") or {}).get("unmatched")]
    return [
        entry
        for entries in filter(None, lists)
        for entry in entries
        if entry["n"] < MIN_GROUP_ROWS and (len(entries) > 1 or entry.get("when"))
    ]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("requests", [bandit_requests, mdp_requests])
def test_no_rare_label_is_shown(sqlite_api, requests, seed):
    api, rng, leaks, statuses, texts = sqlite_api, random.Random(seed), [], set(), []
    for request in requests(api, rng):
        asked = [("evaluations" if "kind" in request else "shift-scans", request)]
        if "kind" in request and rng.random() < 0.3:
            asked.append(("comparisons", comparing(request, logged={"type": "logged"})))
        for collection, body in asked:
            answer = api.post(f"/v1/{collection}", json=body, headers={"Prefer": "wait=120"})
            job, seen = answer.json(), [answer]
            statuses.add((collection, job["status"]))
            assert (job.get("error") or job)["status"] in ("succeeded", 422), (body, job)
            if job["status"] == "succeeded":
                seen.append(api.get(f"{answer.headers['Location']}/report").raise_for_status())
            texts += [each.text for each in seen]
            found = [match for each in seen for match in RARE.findall(each.text)]
            if found := found[:3] + entries_below_the_minimum(job.get("result") or {})[:3]:
                leaks.append((found, body))
    assert not leaks, "\n".join(map(str, leaks))
    assert statuses >= {(each, "succeeded") for each in ("evaluations", "comparisons")}
    assert ("evaluations", "failed") in statuses
    assert any('"ward":"east"' in text for text in texts)  # common labels are named
    lists = [f"/v1/{each}" for each in ("datasets", "evaluations", "comparisons", "shift-scans")]
    elsewhere = [api.get(path).text for path in (*lists, "/v1/audit")]
    assert not RARE.findall("\n".join([*elsewhere, api.process.log.read_text()]))
