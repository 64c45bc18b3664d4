"""The service under load. Each function yields lines of the report."""

import random
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks import workloads
from benchmarks.measuring import (
    POSTGRES,
    Work,
    databases,
    deployed,
    duration,
    measure,
    median_time,
    peak_of_any,
)
from benchmarks.processes import Api, until
from rope_engine import evaluate, read_table
from service.api.examples import EXAMPLES

SMALL: dict[str, Any] = EXAMPLES["evaluations"]["bandit"]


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


def upload() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for path in _export(Path(folder)):
            peer = measure(_polars_work, path)
            for database in databases():
                with deployed(database) as deployment, ThreadPoolExecutor(1) as pool:
                    api = deployment.serve("--no-worker")
                    job, polls = api.create("evaluations", SMALL), []
                    with peak_of_any(api.process) as peaks:
                        uploads = pool.submit(median_time, partial(_upload, api, path), 3)
                        while not uploads.done():
                            polls.append(median_time(partial(api.job, job), 1)[0])
                            time.sleep(0.05)
                    seconds = uploads.result()[0]
                yield (
                    f"{path.suffix}, {path.stat().st_size / 1e6:.0f} MB, {database}: "
                    f"{duration(seconds)}, {max(peaks):,.0f} MB, beside {peer}: "
                    f"{seconds / peer.seconds:.2g}× the time; p99 of {len(polls)} polls "
                    f"{duration(float(np.quantile(polls, 0.99)))}"
                )


def _after_a_pause(work: Work) -> float:
    time.sleep(random.uniform(0.6, 0.7))  # meet an idle worker, at any phase of its polling
    return median_time(work, 1)[0]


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
        yield f"{database}: the engine's {duration(engine)}, and {duration(job - engine)} more"


def _drain(api: Api, jobs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [api.job(job, wait=140) for job in jobs]


def two_workers() -> Iterator[str]:
    if not POSTGRES:
        yield "skipped: set ROPE_TEST_POSTGRES_URL"
        return
    rates = []
    with deployed("PostgreSQL", job_threads=1) as deployment:
        api = deployment.serve("--no-worker")
        request = workloads.BANDIT | {
            "dataset": api.upload(workloads.parquet(workloads.bandit_log(50_000)))
        }
        for _ in range(2):
            deployment.start("worker").wait_for("worker ready")
            seconds, _ = median_time(
                lambda: _drain(api, [api.create("evaluations", request) for _ in range(8)]), 3
            )
            rates.append(8 * 60 / seconds)
    one, two = rates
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


def kills() -> Iterator[str]:
    """1,000 jobs, while a worker is killed every 4 s and the API is every 20 s."""
    rng, expected = random.Random(0), evaluate(None, SMALL).robust.model_dump()
    for database in databases():
        with deployed(
            database, heartbeat_seconds=0.5, worker_timeout_seconds=5, job_threads=1
        ) as deployment:
            api = deployment.serve("--no-worker")
            jobs = [api.create("evaluations", SMALL) for _ in range(1000)]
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
            endings = Counter(
                e["job_id"] for each in deployment.processes for e in each.logged("job succeeded")
            )
        right = sum(bool(job["result"]) and job["result"]["robust"] == expected for job in done)
        yield (
            f"{database}: {right} of {len(jobs)} right after {n_kills} kills of a worker and "
            f"{n_kills // 5} of the API; {sum(job['attempts'] > 1 for job in done)} restarted; "
            f"{sum(count > 1 for count in endings.values())} ended twice"
        )
