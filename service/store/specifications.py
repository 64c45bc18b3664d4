"""Stored policies and shifts."""

from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from service.errors import not_found
from service.resources import Page, Specification
from service.store import audit
from service.store.database import page
from service.store.models import SpecificationRow, new_id

NOUNS = {"policies": "policy", "shifts": "shift"}


@dataclass(frozen=True)
class NewSpecification:
    collection: str
    name: str | None
    type: str
    sha256: str
    warnings: list[dict[str, Any]]
    outline: dict[str, Any]  # enough to check a request, however many rules there are
    document: str


def add(session: Session, actor: audit.Actor, new: NewSpecification) -> SpecificationRow:
    row = SpecificationRow(id=new_id(NOUNS[new.collection]), **asdict(new))
    session.add(row)
    audit.record(session, actor, "create", new.collection, row.id)
    return row


def resource(row: SpecificationRow) -> Specification:
    return Specification.model_validate(row, from_attributes=True)


def get(session: Session, collection: str, object_id: str) -> SpecificationRow:
    row = session.scalar(select(SpecificationRow).filter_by(collection=collection, id=object_id))
    if row is None:
        raise not_found(NOUNS[collection])
    return row


def list_page(
    session: Session, collection: str, cursor: int | None, limit: int
) -> Page[Specification]:
    query = select(SpecificationRow).filter_by(collection=collection)
    rows, next_cursor = page(session, query, SpecificationRow.seq, cursor, limit)
    return Page(items=[resource(row) for row in rows], next_cursor=next_cursor)


def remove(session: Session, actor: audit.Actor, collection: str, object_id: str) -> None:
    session.delete(get(session, collection, object_id))
    audit.record(session, actor, "delete", collection, object_id)
