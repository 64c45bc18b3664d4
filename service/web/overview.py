"""What the first page says of the approvals: which are alarmed, waiting, expiring or approved."""

from datetime import timedelta
from typing import NamedTuple
from urllib.parse import urlencode

from service.actor import Actor
from service.approvals import reading
from service.approvals.resources import Approval
from service.backend import Backend
from service.store.models import now

_NAMED = 3


class Shelf(NamedTuple):
    title: str
    tone: str
    query: str  # of the list that shows them all
    total: int
    newest: list[Approval]


def filters_for(status: str, notice_days: float) -> reading.ApprovalFilters:
    """The pages offer two standings beside the statuses."""
    if status == "alarmed":
        return reading.ApprovalFilters(alarmed=True)
    if status == "expiring":
        return reading.ApprovalFilters(expires_before=now() + timedelta(days=notice_days))
    return reading.ApprovalFilters.model_validate({"status": status or None})


def overview(backend: Backend, actor: Actor) -> list[Shelf]:
    """Empty where there is nothing to show, as for those who never ask for an approval."""
    days, shelves = backend.settings.expiry_notice_days, []
    with backend.database.reading() as session:
        for status, title, tone in (
            ("alarmed", "with an open alarm", "fail"),
            ("pending", "waiting for a decision", "inconclusive"),
            ("expiring", f"expiring in {days:g} days", "inconclusive"),
            ("approved", "approved", ""),
        ):
            filters = filters_for(status, days)
            count = reading.count(session, actor, filters)
            newest = reading.list_page(session, actor, filters, None, _NAMED).items if count else []
            shelves.append(Shelf(title, tone, urlencode({"status": status}), count, newest))
    if not any(each.total for each in shelves):
        return []
    backend.reads.note(actor, "approvals")
    return shelves
