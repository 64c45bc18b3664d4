"""Jobs of a chosen length, and checks on answers."""

import psutil

from benchmarks.processes import until
from tests.samples import bandit, mdp, stays, trial


def inline(table):
    return {"columns": table.to_dict(as_series=False)}


QUICK = bandit(dataset=inline(trial(100)))
# It must outlast a kill. No stay ends, so its values never settle, and every step is taken.
SLOW = mdp({"terminal": None}, dataset=inline(stays(30)), discount=1, horizon=2500)
ENDLESS = SLOW | {
    "horizon": 10_000,
    "shift": {"type": "kl", "features": ["glucose"], "radius": 0.1},
}


def comparing(request, **policies):
    """The same question, of the request's policy and of others."""
    rest = {field: value for field, value in request.items() if field != "policy"}
    return rest | {"policies": {"first": request["policy"], **policies}}


def started(api, request, collection="evaluations"):
    job = api.create(collection, request)
    until(lambda: api.job(job)["progress"] > 0)
    return job


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["errors"][0]


def computing(process):
    """The child that runs a job is the youngest of a worker's family."""
    return max(process.family(), key=lambda each: (each.create_time(), each.pid))


def ended(member):
    try:
        return member.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
