import os
from contextlib import ExitStack
from functools import cache

import pytest

from benchmarks.processes import fresh_deployment, until
from benchmarks.receiver import Receiver
from service.backend import Backend
from service.jobs.queue import migrate
from service.settings import Settings
from service.store.database import Database
from tests.samples import need, trial

DATABASES = ["sqlite", "postgres"]


def deployed(kind, folder):
    server = os.environ.get("ROPE_TEST_POSTGRES_URL")
    need(kind == "sqlite" or server, "ROPE_TEST_POSTGRES_URL is not set")
    return fresh_deployment(folder, server if kind == "postgres" else None)


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    """One long-lived service for each database and use, since a start takes seconds."""
    with ExitStack() as stack:

        @cache
        def service(kind, use):
            deployment = stack.enter_context(deployed(kind, tmp_path_factory.mktemp(kind)))
            receiver = stack.enter_context(Receiver())
            flags = ["--example"] if use == "open" else []
            api = deployment.serve(*flags, webhook_origins=receiver.url)
            if flags:
                # Ready or left out, so that it arrives during no test.
                until(lambda: "example approval" in api.process.log.read_text(), 300)
            api.deployment, api.receiver = deployment, receiver
            return api

        yield service


@pytest.fixture(params=DATABASES)
def api(request, running):
    return running(request.param, "open")


@pytest.fixture(params=DATABASES)
def guarded(request, running):
    """For tests that make keys, which close a service to all others."""
    return running(request.param, "with keys")


@pytest.fixture
def sqlite_api(running):
    return running("sqlite", "open")


@pytest.fixture(params=DATABASES)
def deployment(request, tmp_path):
    with deployed(request.param, tmp_path) as each:
        yield each


@pytest.fixture
def backend(deployment):
    """What the routes work with, in this process."""
    database = Database(deployment.database_url)
    migrate(database)
    backend = Backend(Settings(), database)
    yield backend
    backend.close()
    database.engine.dispose()


@pytest.fixture
def trial_id(api):
    return api.upload(trial().write_csv())
