"""Polls would hide a lost signal from the other tests, so these have none."""

import io
import json
import threading

import pytest

from service.actor import LOCAL
from service.store import jobs, signals
from tests.service.jobs import QUICK


def is_heard(backend, topic, act):
    heard, listener = threading.Event(), signals.Listener(backend.database)
    with listener.calling(heard.set, topic):
        assert heard.wait(30)  # a listener stirs everyone once it has connected
        heard.clear()
        act()
        found = heard.wait(30)
    listener.close()
    return found


def test_a_job_is_announced_when_it_is_queued_and_when_it_ends(backend):
    made = []

    def submit():
        made.append(backend.submit(LOCAL, "evaluations", io.BytesIO(json.dumps(QUICK).encode())))

    def cancel():
        with backend.database.writing() as session:
            jobs.cancel(session, LOCAL, "evaluations", made[0].id)

    assert is_heard(backend, signals.JOB_QUEUED, submit)
    assert is_heard(backend, made[0].id, cancel)


@pytest.mark.parametrize("deployment", ["postgres"], indirect=True)
def test_a_listener_connects_again(backend):
    def disconnect():
        with backend.database.writing() as session:
            session.connection().exec_driver_sql(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )

    assert is_heard(backend, "nothing that is sent", disconnect)
