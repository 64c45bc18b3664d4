"""Medians and peak memory."""

import os
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import psutil

from benchmarks.processes import Deployment, Process, fresh_deployment

POSTGRES = os.environ.get("ROPE_TEST_POSTGRES_URL")
Work = Callable[[], Any]


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    value: Any

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.megabytes:,.0f} MB"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def median_time(work: Work, repeats: int) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        started, value = time.perf_counter(), work()
        times.append(time.perf_counter() - started)
    return statistics.median(times), value


def _peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


@cache
def _prepared(prepare: Callable[..., Work], arguments: tuple[Any, ...]) -> Work:
    work = prepare(*arguments)
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again, with the input loaded
    return work


def _turn(prepare: Callable[..., Work], arguments: tuple[Any, ...], repeats: int) -> Measured:
    seconds, value = median_time(_prepared(prepare, arguments), repeats)
    return Measured(seconds, _peak_megabytes(os.getpid()), value)


class Entrant:
    """What `prepare` returns, in a process of its own. A turn times it `repeats` times."""

    def __init__(self, prepare: Callable[..., Work], *arguments: Any, repeats: int = 1) -> None:
        self._task = (prepare, arguments, repeats)
        self.process = ProcessPoolExecutor(1, get_context("spawn"))

    def turn(self) -> Measured:
        return self.process.submit(_turn, *self._task).result()


def median_of(turns: Sequence[Measured]) -> Measured:
    seconds = statistics.median(each.seconds for each in turns)
    return Measured(seconds, max(each.megabytes for each in turns), turns[-1].value)


def measure(*entrants: Entrant, rounds: int = 3) -> list[Measured]:
    """They take turns, so that a machine whose speed drifts slows them all alike."""
    with ExitStack() as stack:
        for each in entrants:
            stack.enter_context(each.process)
        turns = [[each.turn() for each in entrants] for _ in range(rounds)]
    return [median_of(each) for each in zip(*turns, strict=True)]


@contextmanager
def peak_of_any(process: Process) -> Iterator[list[float]]:
    """The list's largest item is the peak of the largest process in the family."""
    peaks, done, ticks = [0.0], threading.Event(), count()

    def watch() -> None:
        while not done.wait(0.05):
            # Finding the family takes enough of a core to slow a long job that uses them all.
            if (tick := next(ticks)) < 20 or tick % 20 == 0:
                family = process.family()
            for member in family:
                with suppress(psutil.Error, OSError, IndexError):
                    peaks.append(_peak_megabytes(member.pid))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peaks
    finally:
        done.set()


def databases() -> list[str]:
    return ["SQLite", "PostgreSQL"] if POSTGRES else ["SQLite"]


@contextmanager
def deployed(database: str = "SQLite", **settings: object) -> Iterator[Deployment]:
    server = POSTGRES if database == "PostgreSQL" else None
    with (
        tempfile.TemporaryDirectory() as folder,
        fresh_deployment(Path(folder), server, **settings) as each,
    ):
        yield each


def as_job(table: bytes, request: dict[str, Any], repeats: int = 3) -> Measured:
    return as_jobs([(table, request)], repeats)[0]


def as_jobs(
    studies: Sequence[tuple[bytes, dict[str, Any]]],
    rounds: int,
    *peers: Entrant,
    **settings: Any,
) -> list[Measured]:
    """From submitting to having the result, with the datasets stored. The peers take turns too."""
    with deployed(**settings) as deployment, ExitStack() as stack:
        for each in peers:
            stack.enter_context(each.process)
        api, worker = deployment.serve("--no-worker"), deployment.start("worker")
        bodies = [request | {"dataset": api.upload(table)} for table, request in studies]
        worker.wait_for("worker ready")

        def turn(body: dict[str, Any]) -> Measured:
            with peak_of_any(worker) as peaks:
                seconds, job = median_time(lambda: api.job(api.create("evaluations", body), 140), 1)
            if job["status"] != "succeeded":
                raise RuntimeError(job)
            return Measured(seconds, max(peaks), job["result"])

        turns = [[*map(turn, bodies), *map(Entrant.turn, peers)] for _ in range(rounds)]
    return [median_of(each) for each in zip(*turns, strict=True)]
