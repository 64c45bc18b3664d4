"""The library's front door."""

from collections.abc import Mapping
from typing import Any

from rope_engine.bandit.evaluation import evaluate_bandit
from rope_engine.checks import check_request
from rope_engine.errors import InputError
from rope_engine.mdp.evaluation import evaluate_mdp
from rope_engine.privacy import MIN_GROUP_ROWS
from rope_engine.progress import Progress, silent
from rope_engine.provenance import recorded, sha256_of, versions
from rope_engine.result import EvaluationResult, Provenance, ScanResult
from rope_engine.scan.comparison import compare
from rope_engine.spec.base import parse
from rope_engine.spec.dataset import InlineDataset, Limits, StoredDataset
from rope_engine.spec.evaluation import EVALUATION, BanditRequest, EvaluationRequest, inline
from rope_engine.spec.scan import SCAN, ScanRequest
from rope_engine.tables.reading import read_table
from rope_engine.tables.table import Table
from rope_engine.tables.view import View


def evaluate(
    table: Any,
    request: Mapping[str, Any] | EvaluationRequest,
    *,
    min_group_rows: int = MIN_GROUP_ROWS,
    max_states: int = Limits.max_states,
    progress: Progress = silent,
) -> EvaluationResult:
    """Evaluate a policy under a shift.

    `table` is anything that `read_table` takes, or None for the request's inline dataset.
    `request` is the body of `POST /v1/evaluations`, with objects in place of ids. The result
    names only groups of `min_group_rows` or more. Raises `InputError` on bad input.
    """
    spec = parse(EVALUATION, request)
    data = _table(table, spec, "dataset")
    view = View(data, spec)
    progress(0.05)
    if isinstance(spec, BanditRequest):
        findings = evaluate_bandit(view, spec, min_group_rows, progress)
    else:
        findings = evaluate_mdp(view, spec, min_group_rows, max_states, progress)
    provenance = Provenance(
        dataset_sha256=data.sha256,
        policy_sha256=sha256_of(inline(spec.policy, "/policy")),
        shift_sha256=sha256_of(inline(spec.shift, "/shift")),
        request=recorded(spec, {"dataset": data.sha256}),
        seed=spec.seed,
        versions=versions(),
    )
    result = EvaluationResult(**dict(findings), provenance=provenance)
    progress(1.0)
    return result


def scan_shift(
    table: Any,
    request: Mapping[str, Any] | ScanRequest,
    *,
    reference: Any = None,
    min_group_rows: int = MIN_GROUP_ROWS,
    progress: Progress = silent,
) -> ScanResult:
    """Find the features that differ across the sites of `table`, or between it and `reference`.

    `request` is the body of `POST /v1/shift-scans`; the tables are as in `evaluate`.
    """
    spec = parse(SCAN, request)
    if spec.site is not None and reference is not None:
        raise InputError("Give a reference or a site column, not both.", "/site")
    sources = {"dataset": table} if spec.site else {"reference": reference, "target": table}
    tables = {field: _table(source, spec, field) for field, source in sources.items()}
    views = [View(each, spec) for each in tables.values()]
    comparisons = compare(views, spec, min_group_rows, progress)
    hashes = {field: each.sha256 for field, each in tables.items()}
    notices = {notice.message: notice for view in views for notice in view.warnings}
    return ScanResult(
        comparisons=comparisons,
        warnings=list(notices.values()),
        provenance=Provenance(
            dataset_sha256=hashes["dataset" if spec.site else "target"],
            reference_sha256=hashes.get("reference"),
            request=recorded(spec, hashes),
            seed=spec.seed,
            versions=versions(),
        ),
    )


def _table(source: Any, spec: EvaluationRequest | ScanRequest, field: str) -> Table:
    named = getattr(spec, field)
    if source is not None:
        table = read_table(source)
    elif isinstance(named, InlineDataset):
        try:
            table = read_table(named)
        except InputError as error:
            raise error.under(f"/{field}") from None
    else:
        raise InputError(f"Give a table, or put `{field}` inline in the request.", f"/{field}")
    if isinstance(named, StoredDataset) and named.sha256 != table.sha256:
        raise InputError("The table is not the one whose hash the request names.", f"/{field}")
    check_request(spec, table.frame.columns, table.frame.height)
    return table
