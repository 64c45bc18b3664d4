"""Accepts a batch of new patients, to be held against an approval's evidence."""

from typing import IO

from sqlalchemy.orm import Session

from rope_engine.errors import InputError
from rope_engine.result import EvaluationResult
from service.actor import Actor
from service.approvals import reading
from service.approvals.rules import IN_FORCE, status_at
from service.errors import Refusal
from service.jobs.intake import NewJob
from service.jobs.kinds import evidence_of
from service.jobs.queue import Queue
from service.jobs.submission import accept
from service.store import jobs
from service.store.models import ApprovalRow, CheckRow, JobRow, now


def evidence_for(session: Session, actor: Actor, row: ApprovalRow) -> EvaluationResult:
    job = jobs.get(session, actor, None, row.job_id)
    return evidence_of(job.collection, jobs.result_of(session, job) or "")


def why_unmonitorable(evidence: EvaluationResult) -> str | None:
    from rope_engine.monitoring import check_monitorable  # slow to import, and seldom needed

    try:
        check_monitorable(evidence)
    except InputError as error:
        return str(error)
    return None


def submit(
    session: Session,
    queue: Queue,
    actor: Actor,
    approval_id: str,
    new: NewJob,
    scratch: IO[bytes],
    most_queued: int,
) -> JobRow:
    approval = reading.get(session, actor, approval_id)
    if (status := status_at(now(), approval.state, approval.expires_at)) not in IN_FORCE:
        detail = f"The approval is {status}. Only one that is approved or suspended is checked."
        raise Refusal(409, detail)
    row = accept(session, queue, actor, new, scratch, most_queued, approval)
    session.add(CheckRow(job_id=row.id, approval_id=approval.id, period=new.outline["period"]))
    return row
