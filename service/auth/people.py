"""People, known by issuer and subject. Names and addresses change hands, and are only shown."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from rope_engine.errors import InputError
from service.actor import Actor, Grant
from service.auth.keys import digest
from service.errors import Refusal
from service.settings import Settings
from service.store.models import KeyRow, PersonRow


def person_id(issuer: str | None, subject: str) -> str:
    return f"person_{digest(json.dumps([issuer, subject]))[:24]}"


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    name: str
    groups: Sequence[str]

    @property
    def id(self) -> str:
        return person_id(self.issuer, self.subject)

    def actor(self, settings: Settings) -> Actor:
        grants = tuple(
            Grant(role, None if project == "*" else project)
            for group in self.groups
            for project, roles in settings.oidc_grants.get(group, {}).items()
            for role in ([roles] if isinstance(roles, str) else roles)
        )
        if not grants:
            raise Refusal(
                403,
                f"You are known as {self.name}, but none of your groups has a role here. Ask "
                "whoever runs this service to add one to ROPE_OIDC_GRANTS.",
            )
        return Actor(self.name, grants, person_id=self.id)


def remember(session: Session, person: Person) -> None:
    if row := session.scalar(select(PersonRow).filter_by(id=person.id)):
        row.name = person.name
    else:
        session.add(
            PersonRow(id=person.id, issuer=person.issuer, subject=person.subject, name=person.name)
        )
    session.flush()


def list_all(session: Session) -> Sequence[PersonRow]:
    return session.scalars(select(PersonRow).order_by(PersonRow.seq)).all()


def find(session: Session, text: str) -> PersonRow | None:
    """Among those who have signed in: by subject or id, or else by a name that only one has."""
    for match in (or_(PersonRow.subject == text, PersonRow.id == text), PersonRow.name == text):
        found = session.scalars(select(PersonRow).where(match)).all()
        if len({row.subject for row in found}) > 1:
            raise InputError(
                f"Several people are named '{text}'. Give a subject from `rope people`."
            )
        if found:
            return found[0]
    return None


def behind(session: Session, issuer: str | None, caller_id: str | None) -> str | None:
    """The id of the person who owns a key, as far as is known; or else the id itself."""
    owner = session.scalar(select(KeyRow.owner).filter_by(id=caller_id))
    return person_id(issuer, owner) if owner else caller_id
