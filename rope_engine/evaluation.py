"""The library's front door."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from rope_engine._util.progress import Progress, between, silent
from rope_engine._util.threads import one_thread
from rope_engine.analyses.comparison import comparison_of
from rope_engine.analyses.context import Context
from rope_engine.analyses.criteria import Criteria, criteria_of
from rope_engine.analyses.findings import evaluation_of
from rope_engine.checks import check_request
from rope_engine.data.privacy import MIN_GROUP_ROWS
from rope_engine.data.view import View
from rope_engine.errors import InputError
from rope_engine.files.reading import TableSource, read_table
from rope_engine.files.table import Table
from rope_engine.result import ComparisonResult, EvaluationResult, Provenance, ScanResult
from rope_engine.scan.comparison import scan_samples
from rope_engine.spec.base import parse
from rope_engine.spec.dataset import InlineDataset, Limits, StoredDataset
from rope_engine.spec.evaluation import (
    COMPARISON,
    EVALUATION,
    BanditQuestion,
    ComparisonRequest,
    EvaluationRequest,
    JobRequest,
    Question,
)
from rope_engine.spec.guardrails import main_question
from rope_engine.spec.provenance import recorded, sha256_of, versions
from rope_engine.spec.scan import SCAN, ScanRequest
from rope_engine.studies import study_of

_FITTING = 0.5  # the share of a job's progress


@one_thread()
def evaluate(
    table: TableSource | None,
    request: Mapping[str, Any] | EvaluationRequest,
    *,
    target: TableSource | None = None,
    min_group_rows: int = MIN_GROUP_ROWS,
    exempt_models: bool = True,
    max_states: int = Limits.max_states,
    progress: Progress = silent,
) -> EvaluationResult:
    """Evaluate a policy under a shift.

    `table` and `target` are anything that `read_table` takes, or None for the request's inline
    ones. `request` is the body of `POST /v1/evaluations`, with objects in place of ids. The
    result names only groups of `min_group_rows` patients or more; with `exempt_models`, a
    weighted model's states are named whatever their size. Raises `InputError` on bad input.
    """
    spec = parse(EVALUATION, request)
    context = Context(min_group_rows, exempt_models, max_states, between(progress, 0, _FITTING))
    criteria, provenance = _criteria(table, target, spec, context)
    provenance.policy_sha256 = sha256_of(spec.policies()["/policy"])
    result = evaluation_of(criteria, provenance, between(progress, _FITTING, 1))
    progress(1.0)
    return result


@one_thread()
def compare(
    table: TableSource | None,
    request: Mapping[str, Any] | ComparisonRequest,
    *,
    target: TableSource | None = None,
    min_group_rows: int = MIN_GROUP_ROWS,
    exempt_models: bool = True,
    max_states: int = Limits.max_states,
    progress: Progress = silent,
) -> ComparisonResult:
    """Rank several policies by their worst case, with intervals that hold for all at once.

    `request` is the body of `POST /v1/comparisons`; the rest is as in `evaluate`.
    """
    spec = parse(COMPARISON, request)
    context = Context(min_group_rows, exempt_models, max_states, between(progress, 0, _FITTING))
    criteria, provenance = _criteria(table, target, spec, context)
    names, policies = list(spec.candidates), spec.policies()
    hashes = [sha256_of(policies[pointer]) for pointer in spec.judged()]
    provenance.policies_sha256 = dict(zip(names, hashes, strict=True))
    return comparison_of(criteria, names, provenance, between(progress, _FITTING, 1))


def _criteria(
    table: TableSource | None, target: TableSource | None, spec: Question, context: Context
) -> tuple[Criteria, Provenance]:
    data = _checked(_table(table, spec, "dataset"), spec)
    hashes = {"dataset": data.sha256}
    if target is not None and not isinstance(spec, BanditQuestion):
        raise InputError("A target is for bandits. For an MDP, give initial_states.", "/target")
    if isinstance(spec, BanditQuestion) and (target is not None or spec.target is not None):
        others = _table(target, spec, "target")
        hashes["target"] = others.sha256
        spec = spec.model_copy(
            update={"target": spec.target or StoredDataset(sha256=others.sha256)}
        )
        _checked(data, spec)
        context = replace(
            context, target=View(others, JobRequest(label_variants=spec.label_variants))
        )
    provenance = Provenance(
        dataset_sha256=data.sha256,
        target_sha256=hashes.get("target"),
        shift_sha256=sha256_of(spec.stated_shift) if spec.stated_shift else None,
        request=recorded(spec, hashes),
        seed=spec.seed,
        versions=versions(),
    )
    context.progress(0.05)
    share = 1 / (1 + len(spec.guardrails)) ** 0.5  # of the fitting, for the main question
    fitting = replace(context, progress=between(context.progress, 0.05, share))
    study = study_of(View(data, spec), main_question(spec), fitting)
    return criteria_of(study, spec, context, between(context.progress, share, 1)), provenance


def scan_shift(
    table: TableSource | None,
    request: Mapping[str, Any] | ScanRequest,
    *,
    reference: TableSource | None = None,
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
    tables = {
        field: _checked(_table(source, spec, field), spec) for field, source in sources.items()
    }
    views = [View(each, spec) for each in tables.values()]
    comparisons, own = scan_samples(views, spec, min_group_rows, progress)
    hashes = {field: each.sha256 for field, each in tables.items()}
    notices = {notice.message: notice for notice in chain(own, *(view.warnings for view in views))}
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


def _table(source: TableSource | None, spec: JobRequest, field: str) -> Table:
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
    return table


def _checked(table: Table, spec: Question | ScanRequest) -> Table:
    check_request(spec, table.frame.columns, table.frame.height)
    return table
