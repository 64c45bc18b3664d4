"""An approval's checks, as workers see them.

Each is judged with all that were judged before it, and no lock is held while it computes. So of two
that end together, one finds itself overtaken, and is judged again.
"""

from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from rope_engine.result.monitoring import Check
from service.store import outbox, scope
from service.store.models import AlarmRow, ApprovalRow, CheckRow, JobDocuments, JobRow


class History(NamedTuple):
    """All that a check needs beside its own batch. None of it is rows."""

    collection: str  # of the approval's evidence
    evidence: str
    figures: list[str]  # of each batch judged so far, in the order of posting
    n_judged: int


class Judged(NamedTuple):
    check: Check
    figures: str
    n_earlier: int


class Overtaken(Exception):
    """Another check of the approval was judged meanwhile."""


def _of_job(session: Session, job: JobRow) -> tuple[CheckRow, ApprovalRow]:
    query = select(CheckRow, ApprovalRow).join(ApprovalRow).where(CheckRow.job_id == job.id)
    check, approval = session.execute(query).one()
    return check, approval


def _judged(approval_id: str) -> tuple[ColumnElement[bool], ...]:
    return CheckRow.approval_id == approval_id, CheckRow.position.is_not(None)


def history_for(session: Session, job: JobRow) -> History:
    _, approval = _of_job(session, job)
    evidence = select(JobRow.collection, JobDocuments.result).join(JobDocuments)
    collection, result = session.execute(evidence.where(JobRow.id == approval.job_id)).one()
    earlier = select(CheckRow.figures).where(*_judged(approval.id)).order_by(CheckRow.seq)
    figures = session.scalars(earlier).all()
    return History(collection, result or "", [each for each in figures if each], len(figures))


def record(session: Session, job: JobRow, judged: Judged) -> None:
    """Keeps the batch's figures and opens its alarms, in the transaction that ends the job."""
    scope.lock_approvals(session, job.project)
    (row, approval), check = _of_job(session, job), judged.check
    if session.scalar(select(func.count()).where(*_judged(approval.id))) != judged.n_earlier:
        raise Overtaken
    row.position, period, codes = judged.n_earlier, str(check.period), list(check.alarms)
    if check.repeated:  # it must not reopen what a decision has answered
        raised = select(AlarmRow.code).filter_by(approval_id=approval.id, period=period)
        restated = set(session.scalars(raised))
        codes = [each for each in codes if each not in restated]
    else:
        row.figures = judged.figures
    for code in codes:
        words = " ".join(each.seen or each.message for each in check.warnings if each.code == code)
        session.add(
            AlarmRow(
                approval_id=approval.id, job_id=job.id, period=period, code=code, message=words
            )
        )
    if codes:
        told = {"name": approval.name, "version": approval.version, "check": job.id}
        outbox.announce(session, "alarm.raised", approval, **told, period=period, alarms=codes)


def results(session: Session, approval_id: str, up_to: str | None = None) -> list[Check]:
    """In the order in which they were judged; `up_to` is the id of the last."""
    query = select(JobDocuments.result).join(JobRow).join(CheckRow).where(*_judged(approval_id))
    if up_to is not None:
        last = session.scalar(select(CheckRow.position).filter_by(job_id=up_to))
        query = query.where(CheckRow.position <= last)
    texts = session.scalars(query.order_by(CheckRow.position))
    return [Check.model_validate_json(each or "") for each in texts]
