"""A typed client for a ROPE service.

with Client("http://127.0.0.1:8000") as rope:
    result = rope.evaluate(frame, request)
"""

import io
import os
import random
import time
import uuid
from collections.abc import Mapping
from typing import IO, Any, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import ValidationError
from pydantic_core import to_json

from rope_engine.errors import RopeError, open_file
from rope_engine.progress import Progress, silent
from rope_engine.result import EvaluationResult, ScanResult
from service.errors import Problem
from service.resources import UNFINISHED, Dataset, Evaluation, ShiftScan, Specification

__all__ = ["Client", "ServiceError"]
J = TypeVar("J", Evaluation, ShiftScan)
_PATHS = {Evaluation: "/v1/evaluations", ShiftScan: "/v1/shift-scans"}
_PASSING = (429, 502, 503, 504)


class ServiceError(RopeError):
    """The service refused a request, a job did not succeed, or there was no answer."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail)
        self.problem, self.status = problem, problem.status


class Client:
    def __init__(
        self, url: str = "http://127.0.0.1:8000", api_key: str | None = None, *, retries: int = 7
    ) -> None:
        """The key defaults to ROPE_API_KEY. Seven retries outlast about a minute's outage."""
        key = api_key or os.environ.get("ROPE_API_KEY")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        timeout = httpx.Timeout(600, connect=10)
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        self._retries = retries

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def upload(self, table: Any, *, name: str | None = None, **options: Any) -> Dataset:
        """Store a path, or a pandas or Polars frame. The options are those of `read_table`."""
        return Dataset.model_validate_json(self._send_table("/v1/datasets", table, name, options))

    def upload_policy(
        self, table: Any, *, name: str | None = None, **options: Any
    ) -> Specification:
        """Store a policy with one rule in each row, as `read_policy` takes it."""
        answer = self._send_table("/v1/policies", table, name, options)
        return Specification.model_validate_json(answer)

    def evaluate(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        timeout: float | None = None,
        progress: Progress = silent,
    ) -> EvaluationResult:
        """Upload `table`, unless it is None or a `Dataset`; then submit and wait."""
        return self.wait(self.submit(table, request).id, timeout=timeout, progress=progress)

    def submit(
        self, table: Any, request: Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Evaluation:
        return self._submit(Evaluation, request, {"dataset": table}, idempotency_key)

    def wait(
        self, evaluation_id: str, *, timeout: float | None = None, progress: Progress = silent
    ) -> EvaluationResult:
        """Raises `TimeoutError` after `timeout` seconds; the job goes on."""
        return _result_of(self._wait(Evaluation, evaluation_id, timeout, progress))  # type: ignore[no-any-return]

    def cancel(self, evaluation_id: str) -> Evaluation:
        answer = self._call("POST", f"{_path(Evaluation, evaluation_id)}/cancel")
        return Evaluation.model_validate_json(answer)

    def report(self, evaluation_id: str) -> str:
        """One self-contained HTML page."""
        return self._call("GET", f"{_path(Evaluation, evaluation_id)}/report").decode()

    def scan_shift(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        reference: Any = None,
        timeout: float | None = None,
        progress: Progress = silent,
    ) -> ScanResult:
        tables = {"dataset" if request.get("site") else "target": table, "reference": reference}
        job = self._submit(ShiftScan, request, tables, None)
        return _result_of(self._wait(ShiftScan, job.id, timeout, progress))  # type: ignore[no-any-return]

    def _submit(
        self, model: type[J], request: Mapping[str, Any], tables: dict[str, Any], key: str | None
    ) -> J:
        body, key = dict(request), key or uuid.uuid4().hex
        for field, table in tables.items():
            if isinstance(table, Dataset):
                body[field] = table.id
            elif table is not None:  # under a key of its own, so that a replay has the same id
                stored = self._send_table("/v1/datasets", table, None, {}, f"{key}:{field}")
                body[field] = Dataset.model_validate_json(stored).id
        headers = {"Content-Type": "application/json", "Idempotency-Key": key}
        answer = self._call("POST", _PATHS[model], io.BytesIO(to_json(body)), headers=headers)
        return model.model_validate_json(answer)

    def _wait(self, model: type[J], job_id: str, timeout: float | None, progress: Progress) -> J:
        deadline, pause = time.monotonic() + (float("inf") if timeout is None else timeout), 0.05
        while True:
            job = model.model_validate_json(self._call("GET", _path(model, job_id)))
            progress(job.progress)
            if job.status not in UNFINISHED:
                return job
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError(f"Job {job_id} is still {job.status} after {timeout:g} s.")
            time.sleep(min(pause, left))
            pause = min(1.3 * pause, 2.0)

    def _send_table(
        self, path: str, table: Any, name: str | None, options: Mapping[str, Any], key: str = ""
    ) -> bytes:
        if isinstance(table, str | os.PathLike):
            name = name or os.path.basename(table)[:200]
        query = {k: v for k, v in {"name": name, **options}.items() if v is not None}
        headers = {
            "Content-Type": "application/octet-stream",
            "Idempotency-Key": key or uuid.uuid4().hex,
        }
        with _as_file(table) as file:
            return self._call("POST", path, file, params=query, headers=headers)

    def _call(self, method: str, path: str, file: IO[bytes] | None = None, **options: Any) -> bytes:
        """Safe to repeat: every object is created under an idempotency key."""
        for attempt in range(self._retries + 1):
            pause = min(0.5 * 2**attempt, 30) * random.uniform(0.5, 1)
            try:
                if file is not None:
                    file.seek(0)
                response = self._http.request(method, path, content=file, **options)
            except httpx.TransportError as error:
                url = self._http.base_url.copy_with(userinfo=b"")
                problem = Problem.saying(503, f"No answer from {url}: {error}")
                if isinstance(error, httpx.UnsupportedProtocol):
                    break
            else:
                if response.is_success:
                    return response.content
                problem = _problem_in(response)
                if response.status_code not in _PASSING:
                    break
                if (asked := response.headers.get("Retry-After", "")).isdigit():
                    pause = max(pause, min(int(asked), 60))
            if attempt < self._retries:
                time.sleep(pause)
        raise ServiceError(problem)


def _path(model: type[J], job_id: str) -> str:
    return f"{_PATHS[model]}/{quote(job_id, safe='')}"


def _result_of(job: Evaluation | ShiftScan) -> Any:
    if job.result is None:
        raise ServiceError(job.error or Problem.saying(409, f"Job {job.id} was {job.status}."))
    return job.result


def _problem_in(response: httpx.Response) -> Problem:
    try:
        return Problem.model_validate_json(response.content)
    except ValidationError:  # a proxy's answer
        detail = f"The server answered {response.status_code} {response.reason_phrase}."
        return Problem(title="Error", status=response.status_code, detail=detail, errors=[])


def _as_file(table: Any) -> IO[bytes]:
    if isinstance(table, str | os.PathLike):
        return open_file(table)
    if isinstance(table, bytes):
        return io.BytesIO(table)
    from rope_engine.tables.context import Reading
    from rope_engine.tables.reading import frame_of

    parquet = io.BytesIO()
    frame_of(table, Reading()).write_parquet(parquet)
    return parquet
