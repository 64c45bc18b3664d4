"""The docs' `sh` and `python` blocks run, and what they list is what exists."""

import json
import os
import re
import subprocess
import sys

import pytest

from service.settings import Settings
from tests.samples import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL
    )


@pytest.fixture
def run(sqlite_api, tmp_path):
    def run_blocks(page, language):
        script = "\n".join(blocks(page, language)).replace("http://127.0.0.1:8000", sqlite_api.url)
        shell = (
            ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable, "-W", "error"]
        )
        path = {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}
        done = subprocess.run(
            [*shell, "-c", script],
            cwd=tmp_path,
            env=os.environ | path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run_blocks


def test_the_readmes_curl_returns_a_result(run):
    assert json.loads(run("README.md", "sh"))["result"]["verdict"]["outcome"] == "pass"


def test_the_tutorial_prints_what_it_shows_and_the_pipelines_run(run, tmp_path):
    assert blocks("docs/guides/tutorial.md", "text")[0] in run("docs/guides/tutorial.md", "sh")
    run("docs/guides/pipelines.md", "sh")
    assert json.loads((tmp_path / "result.json").read_text())["verdict"]["outcome"] == "pass"
    assert run("docs/guides/pipelines.md", "python").count("value=") == 3


def test_the_api_pages_commands_run(run):
    assert '"name":"pilot"' in run("docs/reference/api.md", "sh")


def test_the_settings_listed_are_the_settings():
    listed = re.findall(
        r"^\| `ROPE_(\w+)`", (ROOT / "docs/guides/deployment.md").read_text(), re.MULTILINE
    )
    assert {name.lower() for name in listed} == set(Settings.model_fields)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[)#]", page.read_text())
    assert [each for each in targets if not (page.parent / each).exists()] == []
