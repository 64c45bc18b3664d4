"""What is deleted leaves SQLite's files."""

import io
import json
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from benchmarks.processes import until
from service.actor import LOCAL
from service.store import jobs
from service.store.erasure import Eraser
from tests.service.jobs import QUICK

MARKER = "zq7erased"
TABLE = f"name,age\n{MARKER},1\n"


def on_disk(folder):
    return any(MARKER.encode() in each.read_bytes() for each in folder.glob("rope.db*"))


@contextmanager
def long_read(folder):
    with closing(sqlite3.connect(folder / "rope.db")) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM datasets").fetchall()
        yield


def test_deleting_erases_a_datasets_rows_and_a_jobs_result(sqlite_api):
    folder = sqlite_api.deployment.folder
    for make in (
        lambda: f"/v1/datasets/{sqlite_api.upload(TABLE)}",
        lambda: f"/v1/evaluations/{sqlite_api.run(QUICK | {'labels': {'a': MARKER}})['id']}",
    ):
        path = make()
        assert on_disk(folder)
        sqlite_api.delete(path)
        until(lambda: not on_disk(folder), 20)
    assert (folder / "rope.db").stat().st_mode & 0o077 == 0


def test_during_a_long_read_writes_go_on_and_the_erasure_finishes_later(sqlite_api):
    folder, dataset = sqlite_api.deployment.folder, sqlite_api.upload(TABLE)
    with long_read(folder):
        assert sqlite_api.delete(f"/v1/datasets/{dataset}", timeout=20).status_code == 204
        assert sqlite_api.run(QUICK)["status"] == "succeeded"
        assert "rope_erasure_pending 1.0" in sqlite_api.get("/metrics").text
    until(lambda: "rope_erasure_pending 0.0" in sqlite_api.get("/metrics").text, 20)
    assert not on_disk(folder)


@pytest.mark.parametrize("deployment", ["sqlite"], indirect=True)
def test_an_erasure_that_a_process_left_undone_is_finished_by_the_next(backend):
    folder = Path(backend.database.url.database).parent
    body = json.dumps(QUICK | {"labels": {"a": MARKER}}).encode()
    job = backend.submit(LOCAL, "evaluations", io.BytesIO(body))
    with backend.database.writing() as session:
        jobs.remove(session, LOCAL, "evaluations", job.id)
    assert on_disk(folder)
    Eraser(backend.database).close()
    assert not on_disk(folder)
