import json

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from examples import ventilation
from rope_engine import compare, evaluate, scan_shift
from service.cli import app
from tests.samples import always, bandit, edited, trial
from tests.service.jobs import comparing, inline
from tests.service.test_patients import MODEL, MODEL_REQUEST

REQUEST = bandit(gate={"threshold": 0.65})


@pytest.fixture
def verify(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trial().write_csv("data.csv")

    def run(document, *options, data="data.csv"):
        (tmp_path / "result.json").write_text(json.dumps(document))
        done = CliRunner().invoke(app, ["verify", "result.json", "--data", data, *options])
        return done.exit_code, done.output

    return run


def as_json(result):
    return json.loads(result.model_dump_json())


def test_results_of_every_kind_stand(verify):
    others = trial(200, seed=1).select("group")
    others.write_parquet("others.parquet")
    trial().write_csv("european.csv", separator=";", decimal_comma=True)
    assert verify(as_json(evaluate(trial(), REQUEST)), data="european.csv")[0] == 0
    assert verify(as_json(compare(trial(), comparing(REQUEST, other=always("none")))))[0] == 0
    for result, option in (
        (evaluate(trial(), REQUEST, target=others), "--target"),
        (scan_shift(trial(), {"features": ["group"]}, reference=others), "--reference"),
    ):
        assert verify(as_json(result), option, "others.parquet")[0] == 0
        assert verify(as_json(result)) == (2, f"Error: The recorded request needs {option} too.\n")


def test_a_services_job_stands_as_it_was_fetched(verify, sqlite_api):
    assert (
        verify(sqlite_api.run(REQUEST | {"dataset": sqlite_api.upload(trial().write_csv())}))[0]
        == 0
    )
    MODEL.write_csv("model.csv")
    assert (
        verify(sqlite_api.run(MODEL_REQUEST | {"dataset": inline(MODEL)}), data="model.csv")[0] == 0
    )


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda r: r["verdict"].update(outcome="pass"), '/verdict/outcome: recorded "pass"'),
        (lambda r: r["robust"].update(lower=r["robust"]["lower"] + 1e-4), "/robust/lower"),
        (lambda r: r["verdict"].update(reasons=["All is well."]), "/verdict/reasons"),
        (lambda r: r["provenance"]["request"]["gate"].update(threshold=0.9), "/verdict/outcome"),
        (lambda r: r["warnings"].append({"code": "imbalance", "message": ""}), "no longer raised"),
        (lambda r: r.pop("verdict"), "/verdict: recorded nothing"),
    ],
)
def test_an_edit_is_found_and_named(verify, edit, words):
    edit(result := as_json(evaluate(trial(), REQUEST)))
    code, said = verify(result)
    assert code == 3
    assert words in said


def test_another_table_differs_and_another_releases_wording_does_not(verify):
    result = as_json(evaluate(trial(), REQUEST))
    assert verify({"robust": 1})[0] == 2
    pl.DataFrame(edited(trial(), "weight", 5, 1.0)).write_csv("other.csv")
    assert "is another table" in verify(result, data="other.csv")[1]
    result["provenance"]["versions"]["rope"], result["verdict"]["reasons"] = "0.2.0", ["As then."]
    del result["verdict"]["guardrails"]
    code, said = verify(result)
    assert code == 0
    assert "ROPE 0.2.0 computed it" in said


def test_a_fitted_result_that_differs_names_the_processor(verify):
    table = ventilation.Unit().simulate(200, np.random.default_rng(0))
    table.write_parquet("stays.parquet")
    result = as_json(evaluate(table, ventilation.request(horizon=2)))
    assert verify(result, data="stays.parquet") == (
        0,
        "VERIFIED: a new run gives the same result.\n",
    )
    result["robust"]["value"] += 0.001
    code, said = verify(result, data="stays.parquet")
    assert code == 3
    assert "another kind of processor" in said
