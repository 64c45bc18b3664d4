"""Approvals with their decisions and checks. Their printable record is with the pages."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from rope_engine.spec.base import parse
from service.actor import Actor
from service.api.inputs import (
    Approver,
    Cursor,
    IdempotencyKey,
    Limit,
    ObjectId,
    Reader,
    TheBackend,
    TheBody,
    Writer,
    off_the_loop,
    with_warnings,
)
from service.api.jobs import Wait, accepted
from service.api.openapi import takes
from service.api.problems import declared
from service.approvals import reading
from service.approvals.resources import NEW_APPROVAL, NEW_DECISION, Approval, Decision
from service.backend import Backend
from service.resources import ApprovalCheck, Page

router = APIRouter(tags=["approvals"])


class ApprovalQuery(reading.ApprovalFilters):
    cursor: Cursor = None
    limit: Limit = 50


def read_approval(backend: Backend, actor: Actor, approval_id: str) -> Approval:
    with backend.database.reading() as session:
        (approval,) = reading.resources(session, [reading.get(session, actor, approval_id)])
    backend.reads.note(actor, "approvals", approval)
    return approval


@router.post("/v1/approvals", status_code=201, **takes("approvals", 409))
def create_approval(
    response: Response,
    backend: TheBackend,
    actor: Writer,
    body: TheBody,
    key: IdempotencyKey = None,
) -> Approval:
    """Asks for an approval. From then on its evaluation cannot be deleted."""
    row = backend.ask_for_approval(actor, parse(NEW_APPROVAL, body.small_json()), key)
    response.headers["Location"] = f"/v1/approvals/{row.id}"
    with backend.database.reading() as session:
        return reading.resources(session, [row])[0]


@router.get("/v1/approvals")
def list_approvals(
    request: Request, backend: TheBackend, actor: Reader, query: Annotated[ApprovalQuery, Query()]
) -> Page[Approval]:
    backend.reads.note(actor, "approvals")
    with backend.database.reading() as session:
        found = reading.list_page(session, actor, query, query.cursor, query.limit)
    return with_warnings(request, found)


@router.get("/v1/approvals/{id}", responses=declared(404))
def get_approval(backend: TheBackend, actor: Reader, approval_id: ObjectId) -> Approval:
    return read_approval(backend, actor, approval_id)


@router.post("/v1/approvals/{id}/decisions", status_code=201, **takes("decisions", 404, 409))
def create_decision(
    response: Response,
    backend: TheBackend,
    actor: Approver,
    approval_id: ObjectId,
    body: TheBody,
    key: IdempotencyKey = None,
) -> Decision:
    """Whoever asked, or ran the evaluation, cannot approve, continue or reinstate."""
    row = backend.decide(actor, approval_id, parse(NEW_DECISION, body.small_json()), key)
    response.headers["Location"] = f"/v1/approvals/{row.approval_id}"
    with backend.database.reading() as session:
        (approval,) = reading.resources(session, [reading.get(session, actor, approval_id)])
    return approval.decisions[row.position]


@router.post(
    "/v1/approvals/{id}/checks",
    status_code=202,
    response_model=ApprovalCheck,
    **takes("checks", 404, 409),
)
async def create_check(
    request: Request,
    backend: TheBackend,
    actor: Writer,
    approval_id: ObjectId,
    body: TheBody,
    key: IdempotencyKey = None,
    wait: Wait = None,
) -> Response:
    """A job that holds new patients against the approval. It is polled at /v1/checks."""
    row = await off_the_loop(request, backend.check, actor, approval_id, body.file, key)
    return await accepted(request, actor, row, wait)
