"""A check's page and report, and what an approval's page shows of all its checks."""

from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from rope_engine.result import EvaluationResult
from service.actor import Actor
from service.api.approvals import read_approval
from service.api.inputs import ObjectId, Reader, TheBackend, Writer
from service.api.jobs import read_job
from service.api.problems import declared
from service.approvals import checking, reading
from service.approvals.resources import Approval
from service.backend import Backend
from service.resources import UNFINISHED, Job
from service.store import checks, job_lists, jobs
from service.web.faults import in_form_terms
from service.web.rendering import Form, page, redirect
from service.web.report_routes import as_file, no_result
from service.web.stored import sources_of

router, report_router = APIRouter(), APIRouter(tags=["checks"])
_LINKED = 60  # five years of months; the API lists the rest


def monitoring_of(
    backend: Backend, actor: Actor, approval: Approval, evidence: EvaluationResult
) -> dict[str, Any]:
    """The context of checks/periods.html. Matplotlib is slow to import, so it loads late."""
    from rope_engine.monitoring import gather
    from rope_engine.report import monitoring

    own = job_lists.CheckFilters(approval=approval.id)
    with backend.database.reading() as session:
        judged = checks.results(session, approval.id)
        posted = job_lists.list_page(session, actor.within(None), "checks", own, None, _LINKED)
    counted = {each.period: each for each in judged if each.period and not each.repeated}
    gathered = gather(evidence, judged) if judged else None
    return {
        "unmonitorable": checking.why_unmonitorable(evidence),
        "periods": sorted(counted),
        "latest": counted[max(counted)] if counted else None,
        "figures": gathered and monitoring.charts(gathered) + monitoring.table(gathered),
        "check_jobs": posted.items,
    }


def _report(backend: Backend, actor: Actor, job: Job, *, standalone: bool) -> str:
    """The check among those that were judged before it, so that no later one changes it."""
    from rope_engine.monitoring import gather
    from rope_engine.report import monitoring

    with backend.database.reading() as session:
        approval = reading.get(session, actor, job.summary.approval or "")
        evidence = checking.evidence_for(session, actor, approval)
        judged = checks.results(session, approval.id, job.id)
    record = sources_of(backend, actor, job.id).record
    record["Approval"] = f"{approval.name}, version {approval.version} ({approval.id})"
    render = monitoring.standalone if standalone else monitoring.body
    return render(gather(evidence, judged), record)


@router.get("/checks/{id}")
def show_check(request: Request, backend: TheBackend, actor: Reader, job_id: ObjectId) -> Response:
    job, result = read_job(backend, actor, "checks", job_id)
    return page(
        request,
        "checks/check.html",
        with_script=job.status in UNFINISHED,
        job=job,
        approval=read_approval(backend, actor, job.summary.approval or ""),
        report=result and _report(backend, actor, job, standalone=False),
        waiting=job.status in UNFINISHED,
        may_write=actor.may("write", job.project),
        in_form_terms=in_form_terms,
    )


@router.post("/checks/{id}/cancel")
def cancel_check(backend: TheBackend, actor: Writer, job_id: ObjectId, form: Form) -> Response:
    with backend.database.writing() as session:
        row = jobs.cancel(session, actor, "checks", job_id)
    return redirect(f"/checks/{row.id}")


@report_router.get(
    "/v1/checks/{id}/report", response_class=HTMLResponse, responses=declared(404, 409)
)
def get_check_report(backend: TheBackend, actor: Reader, job_id: ObjectId) -> HTMLResponse:
    """One self-contained HTML file."""
    job, result = read_job(backend, actor, "checks", job_id)
    if result is None:
        raise no_result(job)
    return as_file(job.id, _report(backend, actor, job, standalone=True))
