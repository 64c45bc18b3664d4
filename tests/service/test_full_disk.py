"""A SQLite database with no room left can be freed through the API."""

import io
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import psutil
import pytest

from benchmarks.processes import ROPE, Deployment, Process
from tests.service.jobs import problem

MIB = 2**20


def noise(n_bytes):
    parquet = io.BytesIO()
    pl.DataFrame({"x": np.random.default_rng(0).random(n_bytes // 8)}).write_parquet(parquet)
    return parquet.getvalue()


def fill(api, content):
    """The paths of what fitted."""
    paths = []
    while (answer := api.post("/v1/datasets", content=content)).is_success:
        paths.append(answer.headers["Location"])
    problem(answer, 503)
    return paths


def test_at_a_limit_on_the_files_size(tmp_path):
    with Deployment(tmp_path) as deployment:
        api = deployment.serve("--no-worker")
        api.process.handle.rlimit(psutil.RLIMIT_FSIZE, (8 * MIB, psutil.RLIM_INFINITY))
        first, *others = fill(api, noise(2 * MIB))
        assert api.delete(first).status_code == 204
        assert len(fill(api, noise(2 * MIB))) == 1
        assert {api.get(path).status_code for path in others} == {200}


def test_on_a_disk_that_something_else_has_filled(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = f"mount -t tmpfs -o size=64m none {disk}"
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("this system gives a test no small disk of its own")
    with Deployment(tmp_path, f"sqlite:///{disk}/rope.db") as deployment:
        command = [*private, f"{mount} && exec {ROPE} serve --no-worker --port 0"]
        deployment.processes.append(Process(command, deployment.environment(), tmp_path / "log"))
        api = deployment.connect(deployment.processes[0])
        kept, (large,) = api.upload("a\n1\n"), fill(api, noise(22 * MIB))
        assert api.delete(f"/v1/datasets/{api.upload(noise(1000))}").status_code == 204
        as_it_sees = Path(f"/proc/{api.process.handle.pid}/root{disk}")
        with suppress(OSError), (as_it_sees / "other").open("wb", buffering=0) as other:
            while other.write(bytes(MIB)):
                pass
        problem(api.post("/v1/datasets", content="a\n2\n"), 503)
        assert api.delete(large).status_code == 204
        assert (as_it_sees / "rope.db").stat().st_size < 2 * MIB
        assert "rope_erasure_pending 0.0" in api.get("/metrics").text
        assert fill(api, noise(4 * MIB))
        assert api.get(f"/v1/datasets/{kept}").status_code == 200
