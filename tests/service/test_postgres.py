"""PostgreSQL as hospitals run it: behind a pooler, with few privileges, and sometimes away."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from benchmarks.processes import Deployment, until
from service.actor import LOCAL
from service.errors import SetupError
from service.jobs.queue import migrate
from service.store import audit
from service.store.database import Database
from service.store.schema import migration_lock
from tests.samples import bandit, trial
from tests.service.jobs import QUICK, problem
from tests.service.own_postgres import OwnPostgres
from tests.service.test_docs import blocks


@pytest.fixture(scope="module")
def server():
    with OwnPostgres() as each:
        yield each


def sql(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = [connection.execute(each) for each in statements][-1]
        return cursor.fetchall() if cursor.description else None


def address(server, role, database):
    return f"postgresql://{role}@127.0.0.1:{server.port}/{database}"


def migrated(url):
    database = Database(url)
    try:
        migrate(database)
    finally:
        database.engine.dispose()


def test_behind_pgbouncer_in_transaction_mode(server, tmp_path):
    with server.pooler() as url, Deployment(tmp_path, url) as deployment:
        holder = Database(url)
        with migration_lock(holder):
            waiter = deployment.start("migrate")
            waiter.wait_for("waiting for another process to migrate")
        migrated(url)
        assert waiter.handle.wait(90) == 0
        until(lambda: not sql(server.url, "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"), 10)
        with holder.reading() as session:
            limit = session.connection().exec_driver_sql("SHOW idle_in_transaction_session_timeout")
            assert limit.scalar() == "15s"
        for _ in range(40):  # with no rollback between, the driver would prepare the statements
            with holder.writing() as session:
                audit.record(session, LOCAL, "create", "datasets", "any", "default")
        holder.engine.dispose()

        api = deployment.serve()
        request = bandit(dataset=api.upload(trial(100).write_csv()))
        with ThreadPoolExecutor(8) as pool:
            jobs = list(pool.map(lambda _: api.run(request), range(24)))
        assert {job["status"] for job in jobs} == {"succeeded"}
        events = api.get("/v1/audit", params={"limit": 1000}).json()["items"]
        read = {each["object_id"] for each in events if each["action"] == "read"}
        assert read == {job["id"] for job in jobs}
        assert '"level": "error"' not in api.process.log.read_text()
        assert " failed" not in api.process.log.read_text()
        for _ in range(10):  # each lands in another session, and finds nothing left there
            assert sql(url, "SHOW idle_in_transaction_session_timeout") == [("0",)]
            assert sql(url, "SELECT 1 FROM pg_prepared_statements") == []
            assert sql(url, "SELECT 1 FROM pg_listening_channels() AS c WHERE c = 'rope'") == []


def test_a_missing_privilege_is_named_and_the_two_in_the_guide_are_enough(server):
    sql(server.url, "CREATE ROLE modest LOGIN", "CREATE DATABASE guarded")
    for grant in ("GRANT CREATE ON SCHEMA public", "GRANT CREATE ON DATABASE guarded"):
        with pytest.raises(SetupError, match=r"permission denied .* needs CREATE"):
            migrated(address(server, "modest", "guarded"))
        sql(address(server, "rope", "guarded"), f"{grant} TO modest")
    migrated(address(server, "modest", "guarded"))


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_an_encoding_that_cannot_hold_every_label_is_named(server, encoding):
    name = encoding.lower()
    sql(server.url, f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    with pytest.raises(SetupError, match=f"encoding is {encoding}, and ROPE needs UTF8"):
        migrated(address(server, "rope", name))


def test_a_role_that_may_not_create_runs_jobs_and_metrics_outlast_the_database(server, tmp_path):
    sql(server.url, "CREATE ROLE rope_app LOGIN", "CREATE DATABASE served")
    owner = address(server, "rope", "served")
    key, unseen = (Deployment(tmp_path, owner).key(name, "writer") for name in "ab")
    sql(owner, *(each for each in blocks("docs/guides/deployment.md", "sql") if "rope_app" in each))
    with Deployment(tmp_path, address(server, "rope_app", "served")) as deployment:
        api = deployment.serve()
        problem(api.get("/metrics"), 401)
        api.headers["Authorization"] = f"Bearer {key}"
        assert api.run(QUICK)["status"] == "succeeded"
        assert "rope_database_up 1.0" in api.get("/metrics").text

        sql(
            server.url,
            "ALTER DATABASE served ALLOW_CONNECTIONS false",
            "SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = 'served'",
        )
        known, unknown = (
            api.get("/metrics", headers={"Authorization": f"Bearer {each}"}).text
            for each in (key, unseen)
        )
        assert "rope_database_up 0.0" in known
        assert "rope_requests_total" in known
        assert [each for each in unknown.splitlines() if each[0] != "#"] == ["rope_database_up 0.0"]
        problem(api.get("/v1/datasets"), 503)
