from contextlib import suppress

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from service.backend import Backend
from service.resources import UNFINISHED
from service.store import attempts, jobs
from service.store.database import UNAVAILABLE


class Metrics:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        route = ["method", "route"]
        self._requests = Counter("rope_requests", "Requests", [*route, "status"], registry=registry)
        self._seconds = Histogram(
            "rope_request_seconds", "Time to answer", route, registry=registry
        )
        self._jobs = Gauge("rope_jobs", "Unfinished jobs", ["status"], registry=registry)
        self._workers = Gauge("rope_workers", "Workers with a fresh heartbeat", registry=registry)
        self._database = Gauge("rope_database_up", "1 if the database answers", registry=registry)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

    def render(self) -> bytes:
        self._database.set(0)
        with suppress(*UNAVAILABLE), self._backend.database.reading() as session:
            for status in UNFINISHED:
                self._jobs.labels(status).set(jobs.count(session, status))
            timeout = self._backend.settings.worker_timeout_seconds
            self._workers.set(len(attempts.live_workers(session, timeout)))
            self._database.set(1)
        return generate_latest(self._registry)
