"""The ways in which the service is installed and started."""

import os
import re
import shutil
import site
import subprocess
import sys
import venv

import pytest
import yaml

from benchmarks.processes import Deployment, Process, until
from tests.samples import ROOT, need
from tests.service.jobs import QUICK, ended
from tests.service.own_postgres import OwnPostgres, free_port

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs_a_job(tmp_path, source):
    target = f"git+file://{ROOT}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (target,) = tmp_path.glob("*.whl")
    else:
        need((ROOT / ".git").exists(), "not a git checkout")
    venv.create(tmp_path / "env")
    (packages,) = tmp_path.glob("env/lib/python*/site-packages")
    # Lends the dependencies. The editable install is a .pth file there, which this does not run.
    (packages / "dependencies.pth").write_text(site.getsitepackages()[0])
    python = tmp_path / "env/bin/python"
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        target,
        cwd=tmp_path,
    )
    assert (
        str(packages)
        in run(python, "-c", "import service; print(service.__file__)", cwd=tmp_path).stdout
    )
    with Deployment(tmp_path) as deployment:
        deployment.executable = str(tmp_path / "env/bin/rope")
        api = deployment.serve("--example")
        job = api.run(QUICK)
        assert "<svg" in api.get(f"/evaluations/{job['id']}").text
        assert api.get("/static/rope.css").status_code == 200
        family = api.process.family()
        api.process.handle.terminate()
        assert api.process.handle.wait(60) == 0
        until(lambda: all(map(ended, family)))


def test_the_compose_file_is_valid_and_has_no_default_password(tmp_path):
    need(shutil.which("docker-compose"), "docker-compose is not installed")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    (tmp_path / ".env").write_text("")
    with pytest.raises(subprocess.CalledProcessError) as caught:
        run("docker-compose", "config", cwd=tmp_path)
    assert "POSTGRES_PASSWORD" in caught.value.stderr
    (tmp_path / ".env").write_text("POSTGRES_PASSWORD=chosen")
    services = yaml.safe_load(run("docker-compose", "config", cwd=tmp_path).stdout)["services"]
    assert services["worker"]["environment"]["PGPASSWORD"] == "chosen"
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_the_compose_files_own_commands_run_a_job(tmp_path):
    password, port = "p@ss/word", free_port()
    with (
        OwnPostgres(password, COMPOSE["database"]["command"][1:]) as database,
        Deployment(tmp_path) as deployment,
    ):

        def here(text):
            """Only addresses and paths differ from those in the containers."""
            text = text.replace("database:5432/rope", "127.0.0.1:5432/postgres").replace(
                "/tmp/", f"{tmp_path}/"
            )
            text = re.sub(r"\b5432\b", str(database.port), re.sub(r"\b8000\b", str(port), text))
            return re.sub(
                r"\$\{\w+:-(.*)\}", r"\1", re.sub(r"\$\{POSTGRES_PASSWORD.*\}", password, text)
            )

        def environment(name):
            path = {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}
            return path | {key: here(value) for key, value in COMPOSE[name]["environment"].items()}

        def healthy(name):
            form, *command = map(here, COMPOSE[name]["healthcheck"]["test"])
            shell = form == "CMD-SHELL"
            return not subprocess.run(
                command, shell=shell, env=environment(name), capture_output=True
            ).returncode

        assert [healthy(name) for name in COMPOSE] == [True, False, False]
        key = run(
            "rope", "keys", "create", "ops", "--role", "admin", env=environment("api")
        ).stdout.strip()
        for name in ("api", "worker"):
            command = [here(word) for word in COMPOSE[name]["command"]]
            deployment.processes.append(
                Process(command, environment(name), tmp_path / f"{name}.log")
            )
        api = deployment.connect(deployment.processes[0])
        api.headers["Authorization"] = f"Bearer {key}"
        assert api.run(QUICK)["status"] == "succeeded"
        until(lambda: all(map(healthy, COMPOSE)))
