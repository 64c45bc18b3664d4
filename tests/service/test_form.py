"""What the form offers, and what it makes of answers."""

import io

import polars as pl
import pytest
from starlette.datastructures import FormData

from rope_engine import InputError, read_table
from rope_engine._util.progress import silent
from rope_engine.files.storage import write_table
from service.web.answers import Answers
from service.web.levels import Roles, read_offer
from service.web.reruns import merged
from service.web.to_request import request_of


def offer(action="arm", episode=None, cluster=None, **columns):
    rows = len(columns[action])
    table, file = read_table(pl.DataFrame({"y": [0, 1] * (rows // 2)} | columns)), io.BytesIO()
    write_table(table, file)
    return read_offer([file], silent, table.summary(), Roles(action, "y", episode, cluster), 11)


def test_only_treatments_of_enough_patients_are_offered():
    arm = ["usual"] * 39 + ["new"] * 11 + ["rare"] * 10
    found = offer(arm=arm)
    assert (list(found.levels), found.complete, found.is_rate) == (["usual", "new"], False, True)
    patient = [*range(39), *[39, 40] * 5, 41, *range(42, 52)]
    for role in ("episode", "cluster"):
        assert list(offer(arm=arm, p=patient, **{role: "p"}).levels) == ["usual"]
    found = offer(arm=[1.0, 0.0, None, 1.0] * 20)
    assert (found.levels, found.complete) == ({"1": 2 / 3, "0": 1 / 3}, True)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("code", [f"A{at}" for at in range(40)] * 12),
        ("Last Name", ["Smith", "Jones"] * 20),
        ("patient_no", [7, 8] * 20),
        ("text", ["Seen by her daughter, who says that she has not been herself lately"] * 40),
    ],
)
def test_ids_names_and_notes_are_not_offered_however_often_they_recur(name, cells):
    assert offer(name, **{name: cells}).levels == {}


def asked(**answers):
    usual = {
        "action": "a",
        "reward": "y",
        "direction": "higher",
        "policy": "logged",
        "shift": "none",
    }
    pairs = [
        (name, each)
        for name, value in (usual | answers).items()
        for each in (value if isinstance(value, list) else [value])
    ]
    return request_of(Answers(FormData(pairs), []), "bandit", "dataset", {})


@pytest.mark.parametrize(
    ("direction", "claim", "threshold"),
    [("higher", "ahead", 0.07), ("higher", "behind", -0.07), ("lower", "ahead", -0.07)],
)
def test_a_margin_takes_its_sign_from_the_claim(direction, claim, threshold):
    answers = {"against": "rival", "rival": "logged", "claim": claim, f"margin_{claim}": "7%"}
    assert asked(direction=direction, **answers)["gate"]["threshold"] == threshold


def test_boxes_that_are_out_of_sight_do_not_count():
    left_behind = {"cluster": "id", "propensity": "p", "gamma": "2", "threshold": "1", "event": "e"}
    request = asked(
        **left_behind,
        repeats="no",
        against="nothing",
        assignment="randomised",
        ratio_level=["x", "z", ""],
        ratio=["3", "1", ""],
    )
    assert request["columns"] == {"action": "a", "reward": "y", "covariates": []}
    assert not {"gate", "confounding", "survival"} & set(request)
    assert request["behavior_policy"]["rules"][0]["probabilities"] == {"x": 0.75, "z": 0.25}


def test_a_policy_gets_no_verdict_on_the_rows_that_it_was_built_from():
    with pytest.raises(InputError, match="cannot be given a verdict"):
        asked(built="all", threshold="0.5")
    held_out = asked(built="some", held_column="split", held_value="test", threshold="0.5")
    assert held_out["where"] == {"split": "test"}


def test_a_mend_removes_only_the_nulls_that_it_names():
    request = {
        "where": {"x": None},
        "columns": {"propensity": "p", "covariates": ["a"], "site": "s"},
    }
    mend = {"columns": {"propensity": None, "covariates": ["b"]}, "gate": {"scope": None}}
    assert merged(request, mend) == {
        "where": {"x": None},
        "columns": {"covariates": ["b"], "site": "s"},
        "gate": {},
    }
