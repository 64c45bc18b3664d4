"""The service under load. Each function yields lines of the report."""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from sqlalchemy import insert, select

from benchmarks import workloads
from benchmarks.measuring import (
    POSTGRES,
    Entrant,
    Measured,
    Work,
    databases,
    deployed,
    duration,
    median_of,
    median_time,
    peak_of_any,
)
from benchmarks.processes import Api, Deployment, Process, until
from benchmarks.receiver import Post, Receiver
from rope_engine import evaluate, read_table
from service.api.examples import EXAMPLES
from service.store.models import JobDocuments, JobPolicy, JobRow

SMALL: dict[str, Any] = EXAMPLES["evaluations"]["bandit"]
_PROJECTS, _FIRST_DAY = 50, datetime(2020, 1, 1, tzinfo=UTC)


def _polars_work(path: Path) -> Work:
    read = pl.read_csv if path.suffix == ".csv" else pl.read_json
    return lambda: read(path).write_parquet(path.with_suffix(".parquet"))


def _export(folder: Path) -> list[Path]:
    """A 200 MB export with ids, labels and measurements, and the same table as JSON."""
    n = 2_130_000
    table = workloads.bandit_log(n).with_columns(
        pl.selectors.float().round(3),
        patient=pl.int_range(n) + 10**7,
        site=pl.Series(np.random.default_rng(0).choice(["North", "Central", "South"], n)),
    )
    table.write_csv(folder / "table.csv")
    table.write_json(folder / "table.json")
    return [folder / "table.csv", folder / "table.json"]


def _upload(api: Api, path: Path) -> None:
    with path.open("rb") as file:
        api.upload(iter(partial(file.read, 2**20), b""))


def _polls_during(work: Work, poll: Work) -> tuple[float, list[float]]:
    polls = []
    with ThreadPoolExecutor(1) as pool:
        timed = pool.submit(median_time, work, 1)
        while not timed.done():
            polls.append(median_time(poll, 1)[0])
            time.sleep(0.05)
    return timed.result()[0], polls


def _upload_beside_polars(path: Path, database: str) -> str:
    polars, theirs, ours, polls = Entrant(_polars_work, path), [], [], []
    with deployed(database) as deployment, polars.process:
        api = deployment.serve("--no-worker")
        poll = partial(api.job, api.create("evaluations", SMALL))
        for _ in range(5 if path.suffix == ".csv" else 3):
            theirs.append(polars.turn())
            with peak_of_any(api.process) as peaks:
                seconds, waits = _polls_during(partial(_upload, api, path), poll)
            ours.append(Measured(seconds, max(peaks), None))
            polls += waits
    peer, upload = median_of(theirs), median_of(ours)
    return (
        f"{upload}, beside {peer}: {upload.seconds / peer.seconds:.2g}× the time; "
        f"p99 of {len(polls)} polls {duration(float(np.quantile(polls, 0.99)))}"
    )


def upload() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for path, database in product(_export(Path(folder)), databases()):
            title = f"{path.suffix}, {path.stat().st_size / 1e6:.0f} MB, {database}"
            yield f"{title}: {_upload_beside_polars(path, database)}"


def _after_a_pause(work: Work) -> float:
    time.sleep(random.uniform(0.6, 0.7))  # meet an idle worker, at any phase of its polling
    return median_time(work, 1)[0]


def _cpu_seconds(process: Process) -> float:
    return sum(sum(member.cpu_times()[:2]) for member in process.family())


def small_job() -> Iterator[str]:
    log = workloads.bandit_log(2000)
    for database in databases():
        with deployed(database) as deployment:
            api = deployment.serve()
            request = workloads.BANDIT | {"dataset": api.upload(workloads.parquet(log))}
            works = partial(evaluate, read_table(log), workloads.BANDIT), partial(api.run, request)
            engine, job = np.median(
                [[_after_a_pause(each) for each in works] for _ in range(21)], 0
            )
            time.sleep(2)  # the next child warms up
            before = _cpu_seconds(api.process)
            time.sleep(10)
            idle = (_cpu_seconds(api.process) - before) / 10
        yield (
            f"{database}: the engine's {duration(engine)}, and {duration(job - engine)} more; "
            f"idle, the API and its worker use {idle:.1%} of a core"
        )


def _drain(api: Api, jobs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [api.job(job, wait=140) for job in jobs]


def two_workers() -> Iterator[str]:
    if not POSTGRES:
        yield "skipped: set ROPE_TEST_POSTGRES_URL"
        return
    rates: list[list[float]] = [[], []]
    with deployed("PostgreSQL", job_threads=1) as deployment:
        api = deployment.serve("--no-worker")
        request = workloads.BANDIT | {
            "dataset": api.upload(workloads.parquet(workloads.bandit_log(50_000)))
        }

        def rate(n_jobs: int) -> float:
            started = time.perf_counter()
            _drain(api, [api.create("evaluations", request) for _ in range(n_jobs)])
            return 60 * n_jobs / (time.perf_counter() - started)

        deployment.start("worker").wait_for("worker ready")
        for _ in range(3):
            rates[0].append(rate(4))
            second = deployment.start("worker")
            second.wait_for("worker ready")
            rates[1].append(rate(8))
            second.handle.terminate()
            second.handle.wait()
    one, two = np.median(rates, axis=1)
    yield f"{one:.1f} jobs a minute with one, {two:.1f} with two: {two / one:.2f}×"


def stored_jobs() -> Iterator[str]:
    for database in databases():
        with deployed(database) as deployment:
            api = deployment.serve("--no-worker")
            request = SMALL | {"dataset": api.create("datasets", SMALL["dataset"])["id"]}
            first, stored = api.create("evaluations", request | {"labels": {"team": "rare"}}), 1
            calls: dict[str, Work] = {
                "submit": partial(
                    api.create, "evaluations", request | {"labels": {"team": "usual"}}
                ),
                "poll": partial(api.job, first),
                "list": partial(api.get, "/v1/evaluations"),
                "by status": partial(api.get, "/v1/evaluations?status=failed"),
                "by rare label": partial(api.get, "/v1/evaluations?label=team=rare"),
                "by usual label": partial(api.get, "/v1/evaluations?label=team=usual"),
            }
            for size in (1000, 10_000):
                median_time(calls["submit"], size - stored)
                times = (
                    f"{name} {duration(median_time(call, 51)[0])}" for name, call in calls.items()
                )
                yield f"{database}, {size:,} jobs: {', '.join(times)}"
                stored = size + 51


def _with_finished_jobs(deployment: Deployment, n_jobs: int) -> tuple[Api, str]:
    """Copies of one real job, in 50 projects; and a key of the first."""
    names = [f"project-{each}" for each in range(_PROJECTS)]
    deployment.projects(*names)
    api, worker = deployment.serve("--no-worker"), deployment.start("worker")
    real = api.run(SMALL)["id"]
    worker.kill()
    with deployment.writing() as session:
        row = session.execute(select(JobRow.__table__).filter_by(id=real)).one()._asdict()
        documents = session.execute(select(JobDocuments.__table__)).one()._asdict()
        for start in range(2, n_jobs + 2, 1000):
            seqs = range(start, start + 1000)
            copies = [
                row
                | {"seq": seq, "id": f"evaluation_{seq}", "project": names[seq % _PROJECTS]}
                | {"dataset_sha256": f"{seq // 500:064x}", "created_by": f"analyst {seq // 500}"}
                | {"created_at": _FIRST_DAY + timedelta(minutes=seq)}
                for seq in seqs
            ]
            session.execute(insert(JobRow), copies)
            hashes = [{"job_seq": seq, "sha256": f"{seq // 500:064x}"} for seq in seqs]
            session.execute(insert(JobPolicy), hashes)
        session.execute(insert(JobDocuments), documents | {"job_seq": 500})
        if session.get_bind().dialect.name != "sqlite":  # as autovacuum soon would
            session.connection().exec_driver_sql("ANALYZE")
    return api, deployment.key("one project", "reader", names[0])


def many_projects() -> Iterator[str]:
    """Each call gives as many jobs at both sizes, and the two services are asked in turn."""
    first = "0" * 63 + "1"
    queries = {
        "list": "",
        "status": "status=failed",
        "outcome": "outcome=pass",
        "dataset": f"dataset_sha256={first}",
        "policy": f"policy_sha256={first}",
        "author": "created_by=analyst 1",
        "before": f"created_before={_FIRST_DAY + timedelta(days=1):%F}",
        "after": "created_after=2099-01-01",
        "search": "search=nothing",
    }
    paths = {name: f"/v1/evaluations?limit=10&{query}" for name, query in queries.items()}
    paths["poll"] = "/v1/evaluations/evaluation_500"
    for database in databases():
        with deployed(database) as small, deployed(database) as large:
            services = _with_finished_jobs(small, 1000), _with_finished_jobs(large, 100_000)
            of_all = [each.key("every project", "reader") for each in (small, large)]
            for caller, keys in (("one project", [k for _, k in services]), ("all", of_all)):
                figures = []
                for name, path in paths.items():
                    calls = [
                        partial(_get, api, path, key)
                        for (api, _), key in zip(services, keys, strict=True)
                    ]
                    few, many = np.median(
                        [[median_time(c, 1)[0] for c in calls] for _ in range(31)], 0
                    )
                    figures.append(f"{name} {duration(few)}, {many / few:.1f}×")
                yield f"{database}, key of {caller}, 1,000 and 100,000 jobs: {'; '.join(figures)}"


def _get(api: Api, path: str, key: str) -> None:
    api.get(path, headers={"Authorization": f"Bearer {key}"}).raise_for_status()


def _slow_and_unreliable(post: Post) -> int:
    time.sleep(0.2)  # so that kills meet attempts
    return 503 if random.random() < 0.05 else 204


def _deliveries(api: Api, receiver: Receiver, jobs: list[dict[str, Any]]) -> str:
    until(lambda: not any(e["n_waiting"] for e in api.get("/v1/webhooks").json()["items"]), 900)
    taken = [each for each in receiver.posts if each.status == 204]
    heard = Counter((each.path, each.data["id"], each.data["status"]) for each in taken)
    counts = [heard[f"/{job['project']}", job["id"], job["status"]] for job in jobs]
    n_messages = len({each.headers["webhook-id"] for each in receiver.posts})
    return (
        f"{sum(map(bool, counts))} told to their project's webhook in {n_messages} messages, "
        f"{sum(count > 1 for count in counts)} more than once"
    )


def kills(n_jobs: int = 1000) -> Iterator[str]:
    """Jobs of five projects, while a worker is killed every 4 s and the API is every 20 s."""
    rng, expected = random.Random(0), evaluate(None, SMALL).robust.model_dump()
    impatient = {"heartbeat_seconds": 0.5, "worker_timeout_seconds": 5, "job_threads": 1}
    for database in databases():
        with (
            Receiver(_slow_and_unreliable) as receiver,
            deployed(database, webhook_origins=receiver.url, **impatient) as deployment,
        ):
            deployment.projects(*"abcde")
            api = deployment.serve("--no-worker")
            for project in "abcde":
                api.create(f"webhooks?project={project}", {"url": f"{receiver.url}/{project}"})
            jobs = [
                api.create(f"evaluations?project={rng.choice('abcde')}", SMALL)
                for _ in range(n_jobs)
            ]
            workers, n_kills = [deployment.start("worker") for _ in range(3)], 0
            while api.get("/v1/evaluations?status=queued&limit=1").json()["items"]:
                time.sleep(4)
                workers.pop(rng.randrange(2)).handle.kill()  # one of the two that had time to start
                workers.append(deployment.start("worker"))
                n_kills += 1
                if n_kills % 5 == 0:
                    api.process.kill()
                    api = deployment.serve("--no-worker")
            until(lambda: not api.get("/v1/evaluations?status=running").json()["items"])  # noqa: B023
            done = _drain(api, jobs)
            deliveries = _deliveries(api, receiver, done)
            endings = Counter(
                e["job_id"] for each in deployment.processes for e in each.logged("job succeeded")
            )
        right = sum(bool(job["result"]) and job["result"]["robust"] == expected for job in done)
        yield (
            f"{database}: {right} of {len(jobs)} right after {n_kills} kills of a worker and "
            f"{n_kills // 5} of the API; {sum(job['attempts'] > 1 for job in done)} restarted; "
            f"{sum(count > 1 for count in endings.values())} ended twice; {deliveries}"
        )
