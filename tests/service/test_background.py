"""Child processes and threads: none is lost, and none fails in silence."""

import multiprocessing
import os
import subprocess
import sys

import pytest

from benchmarks.processes import Deployment, until
from service.actor import LOCAL
from service.jobs.child import Child, ChildDied
from service.resources import Located
from service.settings import Settings
from service.store import audit


def answer(files, progress):
    progress(0.5)
    return 42


def die(files, progress):
    progress(0.5)
    os._exit(1)


def run_with_a_slow_parent(task):
    def wait_for_exit(fraction):
        until(lambda: not multiprocessing.active_children())

    with Child() as child:
        return child.run(task, [], [], Settings(), wait_for_exit)


def test_a_child_that_answers_and_exits_is_told_from_one_that_dies():
    assert run_with_a_slow_parent(answer) == 42
    with pytest.raises(ChildDied):
        run_with_a_slow_parent(die)


@pytest.mark.parametrize("deployment", ["postgres"], indirect=True)
def test_the_audit_trail_outlives_an_error_that_nobody_foresaw(backend, caplog):
    def rename(old, new):
        with backend.database.writing() as session:
            session.connection().exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    rename("audit_events", "elsewhere")
    backend.reads.note(LOCAL, "datasets", Located(id="wanted"))
    until(lambda: "audit trail failed" in caplog.messages, 30)
    rename("elsewhere", "audit_events")
    until(lambda: not backend.reads.n_pending, 30)
    with backend.database.reading() as session:
        assert len(audit.list_events(session, LOCAL, "wanted", None, None, 10).items) == 1


def test_a_thread_that_dies_is_logged_and_stops_the_service(tmp_path):
    script = (
        "from service import cli, server\n"
        "server.keep_workers = lambda *_: float('a cell')\n"
        "cli.app(['serve', '--port', '0'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=Deployment(tmp_path).environment(),
        capture_output=True,
        text=True,
        timeout=90,
    )
    assert done.returncode == 1
    assert '"message": "thread died"' in done.stderr
    assert "a cell" not in done.stderr


def test_a_signal_that_interrupts_the_wait_for_it_still_stops_the_process():
    script = (
        "import os, signal, threading\n"
        "from service.background import Stop\n"
        "for _ in range(100):\n"
        "    stop = Stop()\n"
        "    threading.Timer(0.001, os.kill, (os.getpid(), signal.SIGTERM)).start()\n"
        "    while not stop.wait(0): pass"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=20).returncode == 0
