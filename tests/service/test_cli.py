import hashlib
import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest
from typer.testing import CliRunner

from benchmarks.processes import ROPE, Deployment
from rope_engine import evaluate
from service.cli import app
from tests.samples import always, bandit, trial
from tests.service.jobs import comparing
from tests.service.test_patients import MODEL, MODEL_REQUEST


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trial().write_csv("data.csv")
    (tmp_path / "request.json").write_text(json.dumps(bandit()))
    return tmp_path


@pytest.fixture(params=["in process", "by url"])
def rope(request):
    extra = (
        ["--url", request.getfixturevalue("sqlite_api").url] if request.param == "by url" else []
    )
    return lambda *arguments: CliRunner().invoke(app, [*arguments, *extra])


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({}, 0, "Policy, worst case"),
        ({"gate": {"threshold": 0.3}}, 0, "PASS"),
        ({"gate": {"threshold": 0.9}}, 3, "FAIL"),
        ({"gate": {"threshold": 0.65}}, 4, "INCONCLUSIVE"),
        ({"colour": 1}, 2, "Unknown field"),
        ({"policy": always("x")}, 2, "never logged"),
    ],
)
def test_the_exit_code_gates_a_release(rope, folder, changes, code, words):
    (folder / "request.json").write_text(json.dumps(bandit(**changes)))
    done = rope("evaluate", "request.json", "--data", "data.csv")
    assert done.exit_code == code
    assert words in done.output


def test_json_and_the_report(rope, folder):
    done = rope("evaluate", "request.json", "--data", "data.csv", "--json", "--report", "r.html")
    assert json.loads(done.stdout)["robust"] == dict(evaluate(trial(), bandit()).robust)
    assert "<svg" in (folder / "r.html").read_text()


def test_yaml_keeps_no_as_a_label_and_files_take_options(rope, folder):
    text = trial().write_csv(separator=";").replace("drug", "no").replace("young", "NA")
    (folder / "odd.csv").write_text(text)
    (folder / "policy.csv").write_text("group,action\n*,no\n")
    (folder / "r.yaml").write_text(
        "kind: bandit\ncolumns: {action: arm, reward: recovered, propensity: chance}\n"
        "policy: {type: table, rules: [{when: {}, action: no}]}\n"
        "shift: {type: cvar, features: [group], delta: 8e-1}\n"
    )
    for more in ([], ["--policy", "policy.csv"]):
        done = rope(
            "evaluate", "r.yaml", "--data", "odd.csv", "--option", "missing=?", "--json", *more
        )
        result = json.loads(done.stdout)
        assert result["robust"]["value"] == pytest.approx(evaluate(trial(), bandit()).robust.value)
        assert result["worst_case"]["groups"][1]["when"] == {"group": "NA"}


@pytest.mark.parametrize(("threshold", "code"), [(None, 0), (0.55, 0), (0.65, 4), (0.9, 3)])
def test_a_comparison_passes_if_any_policy_does(rope, folder, threshold, code):
    request = comparing(bandit(gate=threshold and {"threshold": threshold}))
    (folder / "request.json").write_text(json.dumps(request))
    (folder / "no drug.csv").write_text("group,action\n*,none\n")
    done = rope(
        "compare", "request.json", "--data", "data.csv", "--policy", "no drug.csv", "--json"
    )
    assert done.exit_code == code
    assert [each["name"] for each in json.loads(done.stdout)["policies"]] == ["first", "no drug"]


def test_a_comparison_has_a_summary_and_a_report_and_no_two_policies_of_one_name(rope, folder):
    (folder / "request.json").write_text(json.dumps(comparing(bandit())))
    (folder / "p.csv").write_text("group,action\n*,none\n")
    command = ("compare", "request.json", "--data", "data.csv", "--policy")
    assert "withheld" in rope(*command, "withheld=p.csv", "--report", "r.html").stdout
    assert "withheld" in (folder / "r.html").read_text()
    assert rope(*command, "first=p.csv").exit_code == 2


def test_a_target_is_a_second_file(rope):
    others = trial(900).sort("group").head(500).select("group")
    others.write_csv("ours.csv")
    done = rope("evaluate", "request.json", "--data", "data.csv", "--target", "ours.csv", "--json")
    expected = evaluate(trial(), bandit(), target=others)
    assert json.loads(done.stdout)["nominal"] == dict(expected.nominal)
    assert expected.nominal != evaluate(trial(), bandit()).nominal


def test_a_model_sent_to_a_service_is_named_if_it_holds_no_patients(sqlite_api, folder):
    MODEL.write_csv("model.csv")
    (folder / "request.json").write_text(json.dumps(MODEL_REQUEST))
    command = ["evaluate", "request.json", "--data", "model.csv", "--json"]
    for more, named in (
        ([], True),
        (["--url", sqlite_api.url], False),
        (["--url", sqlite_api.url, "--no-contains-patients"], True),
    ):
        assert (
            "ward-a" in str(json.loads(CliRunner().invoke(app, command + more).stdout)["states"])
        ) == named


def test_scan(rope, folder):
    trial(900).sort("group").head(500).write_csv("new.csv")
    done = rope(
        "scan",
        "--data",
        "new.csv",
        "--reference",
        "data.csv",
        "--feature",
        "group",
        "--report",
        "r.html",
    )
    assert '"features": ["group"]' in done.stdout
    assert "Some features shifted" in (folder / "r.html").read_text()


def test_missing_files_are_bad_input_and_other_faults_are_not(rope):
    assert rope("evaluate", "absent.json").exit_code == 2
    assert rope("evaluate", "request.json", "--data", "absent.csv").exit_code == 2
    assert (
        rope("evaluate", "request.json", "--data", "data.csv", "--report", "no/r.html").exit_code
        == 1
    )


def test_help_imports_no_numeric_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", ROPE, "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "evaluate" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "polars", "sqlalchemy", "fastapi", "pydantic"}


def test_a_terminal_gets_a_progress_bar_and_no_database_is_made(folder):
    ours, theirs = pty.openpty()
    command = [ROPE, "evaluate", "request.json", "--data", "data.csv", "--json"]
    with open("out.json", "wb") as out:
        process = subprocess.Popen(
            command, stdout=out, stderr=theirs, env=os.environ | {"TERM": "xterm"}
        )
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # read as it comes, since a full terminal would block a slow run
        while chunk := os.read(ours, 65536):
            shown += chunk
    os.close(ours)
    assert process.wait() == 0
    assert b"Evaluating" in shown
    assert json.loads((folder / "out.json").read_text())["robust"]
    assert not (folder / "rope.db").exists()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"max_columns": "many"}, "ROPE_MAX_COLUMNS"),
        ({"database_url": "mysql://x"}, "ROPE_DATABASE_URL"),
    ],
)
def test_a_bad_setting_is_named(folder, settings, words):
    done = Deployment(folder).command("migrate", **settings)
    assert done.returncode == 1
    assert words in done.stderr


def test_a_report_names_its_files_as_sha256sum_does(rope, folder):
    (folder / "rules.csv").write_text("group,action\n*,drug\n")
    done = rope(
        "evaluate",
        "request.json",
        "--data",
        "data.csv",
        "--policy",
        "rules.csv",
        "--report",
        "r.html",
    )
    report = (folder / "r.html").read_text()
    for name in ("data.csv", "rules.csv"):
        sha256 = hashlib.sha256((folder / name).read_bytes()).hexdigest()
        assert f"{name}, for which sha256sum gives {sha256}" in report
    assert all(
        each in report for each in ("Date", "Author", *re.findall(r"evaluation_\w+", done.stderr))
    )


def test_a_job_on_a_service_tells_its_id(sqlite_api, folder):
    command = ["evaluate", "request.json", "--data", "data.csv", "--json", "--id-file", "id"]
    assert CliRunner().invoke(app, command).exit_code == 2
    done = CliRunner().invoke(app, [*command, "--url", sqlite_api.url])
    job_id = (folder / "id").read_text().strip()
    assert job_id in done.stderr
    assert sqlite_api.job({"id": job_id})["result"] == json.loads(done.stdout)


def test_the_rival_itself_never_makes_a_comparison_pass(folder):
    gate = {"threshold": 0, "versus": always("drug")}
    request = comparing(bandit(gate=gate, shift=None), worse=always("none"))
    (folder / "request.json").write_text(json.dumps(request))
    assert CliRunner().invoke(app, ["compare", "request.json", "--data", "data.csv"]).exit_code == 3
