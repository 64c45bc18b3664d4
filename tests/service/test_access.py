import pytest
from sqlalchemy import NullPool, create_engine, text

from benchmarks.processes import Deployment
from tests.service.jobs import QUICK, bearer, problem

OPEN = {"/healthz", "/readyz"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example:8000"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_without_keys_a_web_page_cannot_reach_the_service(sqlite_api, headers):
    problem(sqlite_api.get("/v1/datasets", headers=headers), 403)
    problem(sqlite_api.post("/v1/evaluations", json=QUICK, headers=headers), 403)
    assert sqlite_api.get("/v1/datasets", headers={"Origin": sqlite_api.url}).status_code == 200


def test_without_keys_it_refuses_to_listen_on_the_network(tmp_path):
    refused = Deployment(tmp_path).command("serve", "--host", "0.0.0.0", "--port", "0")
    assert refused.returncode == 1
    assert "rope keys create" in refused.stderr


def test_keys_roles_and_the_audit_trail(deployment):
    api = deployment.serve("--no-worker")
    paths = api.get("/openapi.json").json()["paths"]
    assert api.get("/v1/datasets").status_code == 200
    reader, writer, admin = (
        deployment.key(f"a {role}", role) for role in ("reader", "writer", "admin")
    )

    for path in paths.keys() - OPEN:
        for method in paths[path]:
            problem(api.request(method, path), 401)
            problem(api.request(method, path, headers=bearer("rope_wrong")), 401)
            if method != "get":
                problem(api.request(method, path, headers=bearer(reader)), 403)
    for path in ("/", "/new", "/shift-scans", "/evaluations/x"):
        sent_to = api.get(path, headers={"Accept": "text/html"}).headers["Location"]
        assert sent_to.partition("?")[0] == "/sign-in"
    for path in (*OPEN, "/docs", "/openapi.json", "/sign-in"):
        assert api.get(path).status_code == 200

    made = api.create("datasets", {"rows": [{"a": 1}]}, headers=bearer(writer))["id"]
    assert api.get(f"/v1/datasets/{made}", headers=bearer(reader)).status_code == 200
    assert api.delete(f"/v1/datasets/{made}", headers=bearer(admin)).status_code == 204
    problem(api.get("/v1/audit", headers=bearer(writer)), 403)
    events = api.get("/v1/audit", params={"object_id": made}, headers=bearer(admin)).json()["items"]
    assert [
        (each["actor"], each["action"]) for each in sorted(events, key=lambda each: each["at"])
    ] == [("a writer", "create"), ("a reader", "read"), ("a admin", "delete")]

    same = {"Idempotency-Key": "k"}
    jobs = {
        api.create("evaluations", QUICK, headers=bearer(key) | same)["id"]
        for key in (writer, admin)
    }
    assert len(jobs) == 2

    assert deployment.command("keys", "revoke", "a reader").returncode == 0
    problem(api.get("/v1/datasets", headers=bearer(reader)), 401)
    listed = deployment.command("keys", "list").stdout
    assert listed.count("revoked") == 1
    with create_engine(deployment.database_url, poolclass=NullPool).connect() as connection:
        stored = str(connection.execute(text("SELECT * FROM api_keys")).all())
    assert admin not in stored + listed + api.process.log.read_text()


def test_revoking_the_last_key_does_not_open_the_service(tmp_path):
    with Deployment(tmp_path) as deployment:
        deployment.key("only", "admin")
        deployment.command("keys", "revoke", "only")
        problem(deployment.serve("--no-worker").get("/v1/datasets"), 401)
