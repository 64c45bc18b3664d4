"""A typed client for a ROPE service.

with Client("http://127.0.0.1:8000") as rope:
    result = rope.evaluate(frame, request)
"""

import io
import os
import time
import uuid
from collections.abc import Mapping
from typing import IO, Any, Self, TypeVar
from urllib.parse import quote

from pydantic_core import to_json

from rope_engine._util.progress import Progress, silent
from rope_engine.errors import open_file
from rope_engine.result import ComparisonResult, EvaluationResult, ScanResult
from service.client.connection import Connection, ServiceError
from service.errors import Problem
from service.resources import (
    UNFINISHED,
    Dataset,
    Evaluation,
    Job,
    PolicyComparison,
    ShiftScan,
    Specification,
)

__all__ = ["Client", "ServiceError"]
J = TypeVar("J", Evaluation, PolicyComparison, ShiftScan)
_PATHS: dict[type[Job], str] = {
    Evaluation: "/v1/evaluations",
    PolicyComparison: "/v1/comparisons",
    ShiftScan: "/v1/shift-scans",
}


class Client:
    def __init__(
        self, url: str = "http://127.0.0.1:8000", api_key: str | None = None, *, retries: int = 7
    ) -> None:
        """The key defaults to ROPE_API_KEY. Seven retries outlast about a minute's outage."""
        self._connection = Connection(url, api_key or os.environ.get("ROPE_API_KEY"), retries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def upload(
        self,
        table: Any,
        *,
        name: str | None = None,
        contains_patients: bool | None = None,
        **options: Any,
    ) -> Dataset:
        """Store a path, or a pandas or Polars frame. The options are those of `read_table`.

        With `contains_patients=False`, results name a weighted model's rarest states too.
        """
        options["contains_patients"] = contains_patients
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
        target: Any = None,
        timeout: float | None = None,
        progress: Progress = silent,
    ) -> EvaluationResult:
        """Upload `table` and `target`, unless None or a `Dataset`; then submit and wait."""
        job = self.submit(table, request, target=target)
        return self.wait(job.id, timeout=timeout, progress=progress)

    def submit(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        target: Any = None,
        idempotency_key: str | None = None,
    ) -> Evaluation:
        tables = {"dataset": table, "target": target}
        return self._submit(Evaluation, request, tables, idempotency_key)

    def wait(
        self, evaluation_id: str, *, timeout: float | None = None, progress: Progress = silent
    ) -> EvaluationResult:
        """Raises `TimeoutError` after `timeout` seconds; the job goes on."""
        return _result_of(self._wait(Evaluation, evaluation_id, timeout, progress))  # type: ignore[no-any-return]

    def cancel(self, evaluation_id: str) -> Evaluation:
        answer = self._connection.call("POST", f"{_path(Evaluation, evaluation_id)}/cancel")
        return Evaluation.model_validate_json(answer)

    def report(self, evaluation_id: str) -> str:
        """One self-contained HTML page. It takes a comparison's id too."""
        is_comparison = evaluation_id.startswith("comparison_")
        path = _path(PolicyComparison if is_comparison else Evaluation, evaluation_id)
        return self._connection.call("GET", f"{path}/report").decode()

    def compare(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        target: Any = None,
        timeout: float | None = None,
        progress: Progress = silent,
    ) -> ComparisonResult:
        """Rank the request's `policies`. It and the next three match those for an evaluation."""
        job = self.submit_comparison(table, request, target=target)
        return self.wait_for_comparison(job.id, timeout=timeout, progress=progress)

    def submit_comparison(
        self,
        table: Any,
        request: Mapping[str, Any],
        *,
        target: Any = None,
        idempotency_key: str | None = None,
    ) -> PolicyComparison:
        tables = {"dataset": table, "target": target}
        return self._submit(PolicyComparison, request, tables, idempotency_key)

    def wait_for_comparison(
        self, comparison_id: str, *, timeout: float | None = None, progress: Progress = silent
    ) -> ComparisonResult:
        return _result_of(self._wait(PolicyComparison, comparison_id, timeout, progress))  # type: ignore[no-any-return]

    def cancel_comparison(self, comparison_id: str) -> PolicyComparison:
        answer = self._connection.call("POST", f"{_path(PolicyComparison, comparison_id)}/cancel")
        return PolicyComparison.model_validate_json(answer)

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
        answer = self._connection.call(
            "POST", _PATHS[model], io.BytesIO(to_json(body)), headers=headers
        )
        return model.model_validate_json(answer)

    def _wait(self, model: type[J], job_id: str, timeout: float | None, progress: Progress) -> J:
        deadline, pause = time.monotonic() + (float("inf") if timeout is None else timeout), 0.05
        while True:
            job = model.model_validate_json(self._connection.call("GET", _path(model, job_id)))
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
            return self._connection.call("POST", path, file, params=query, headers=headers)


def _path(model: type[Job], job_id: str) -> str:
    return f"{_PATHS[model]}/{quote(job_id, safe='')}"


def _result_of(job: Evaluation | PolicyComparison | ShiftScan) -> Any:
    if job.result is None:
        raise ServiceError(job.error or Problem.saying(409, f"Job {job.id} was {job.status}."))
    return job.result


def _as_file(table: Any) -> IO[bytes]:
    if isinstance(table, str | os.PathLike):
        return open_file(table)
    if hasattr(table, "read"):  # as it is, so that the service applies the options and warns
        table = table.read()
        table = table.encode() if isinstance(table, str) else table
    if isinstance(table, bytes):
        return io.BytesIO(table)
    from rope_engine.files.context import Reading
    from rope_engine.files.reading import frame_of

    parquet = io.BytesIO()
    frame_of(table, Reading()).write_parquet(parquet)
    return parquet
