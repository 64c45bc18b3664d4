"""What a job's child process does."""

import io
import json
from collections.abc import Sequence
from typing import IO, Any

import polars as pl
from threadpoolctl import ThreadpoolController

from rope_engine.checks import named_columns
from rope_engine.evaluation import evaluate, scan_shift
from rope_engine.progress import Progress, silent
from rope_engine.spec.dataset import TableSummary
from rope_engine.spec.evaluation import EvaluationRequest
from rope_engine.spec.scan import ScanRequest
from rope_engine.tables.names import find_column
from rope_engine.tables.table import Table
from service.jobs.requests import parse_request, with_parts
from service.resources import JobSummary
from service.settings import Settings

_THREAD_POOLS = ThreadpoolController()


def compute(
    files: Sequence[IO[bytes]],
    progress: Progress,
    collection: str,
    request: str,
    parts: str,
    summaries: Sequence[dict[str, Any]],
    settings: Settings,
) -> tuple[str, dict[str, Any]]:
    """The result and its summary. The files are the dataset and, in a scan, the reference."""
    _THREAD_POOLS.limit(limits=settings.job_threads, user_api="openmp")
    spec = parse_request(collection, with_parts(json.loads(request), json.loads(parts)))
    table, *others = (_load(*each, spec) for each in zip(files, summaries, strict=True))
    shared: dict[str, Any] = {"min_group_rows": settings.min_group_rows, "progress": progress}
    if isinstance(spec, ScanRequest):
        scan = scan_shift(table, spec, reference=others[0] if others else None, **shared)
        shifted = {f.name for each in scan.comparisons for f in each.features if f.shifted}
        summary = JobSummary(kind="scan", shifted=sorted(shifted), n_warnings=len(scan.warnings))
        return scan.model_dump_json(), summary.model_dump()
    result = evaluate(table, spec, max_states=settings.max_states, **shared)
    summary = JobSummary(
        kind=spec.kind,
        robust=result.robust,
        outcome=result.verdict.outcome if result.verdict else None,
        n_warnings=len(result.warnings),
    )
    return result.model_dump_json(), summary.model_dump()


def _load(file: IO[bytes], stored: dict[str, Any], spec: EvaluationRequest | ScanRequest) -> Table:
    summary = TableSummary.model_validate(stored)
    known = {column.name: None for column in summary.columns}
    wanted = {find_column(name, known, pointer) for name, pointer in named_columns(spec)}
    frame = pl.read_parquet(file, columns=sorted(wanted)).rechunk()
    return Table(frame, summary.detected, summary.warnings, summary.sha256)


def warm_up() -> None:
    """Start the thread pools and touch the code while no job is waiting."""
    request = {
        "kind": "bandit",
        "columns": {"action": "a", "reward": "y", "propensity": "p"},
        "policy": {"type": "table", "rules": [{"when": {}, "action": "a"}]},
        "shift": {"type": "cvar", "features": ["z"], "delta": 0.8},
    }
    table = pl.DataFrame({"a": ["a", "b"] * 100, "y": range(200)})
    table, parquet = table.with_columns(z=pl.col("y").sin(), p=0.5), io.BytesIO()
    table.write_parquet(parquet)
    parquet.seek(0)
    summaries = [Table(table).summary().model_dump()]
    compute(
        [parquet],
        silent,
        "evaluations",
        json.dumps(request),
        "{}",
        summaries,
        Settings.model_construct(),
    )
