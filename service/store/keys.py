"""API keys and browser sessions. Both are long random secrets, so a plain hash keeps them safe."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import Select, delete, or_, select
from sqlalchemy.orm import Session

from rope_engine.errors import InputError
from service.store import audit
from service.store.models import KeyRow, SessionRow, new_id, now

ROLES = ("reader", "writer", "admin")
_ACTIVE = select(KeyRow).where(KeyRow.revoked_at.is_(None))


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(session: Session, name: str, role: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 100) or name == audit.LOCAL.name:
        raise InputError("A key's name is 1 to 100 printable characters, and not 'local'.")
    if session.scalar(_ACTIVE.filter_by(name=name)):
        raise InputError(f"A key named '{name}' is in use. Revoke it, or choose another name.")
    secret, key_id = f"rope_{secrets.token_urlsafe(32)}", new_id("key")
    session.add(KeyRow(id=key_id, name=name, role=role, sha256=digest(secret)))
    audit.record(session, audit.LOCAL, "create", "keys", key_id)
    return secret


def revoke(session: Session, name_or_id: str) -> None:
    named = or_(KeyRow.name == name_or_id, KeyRow.id == name_or_id)
    if not (keys := session.scalars(_ACTIVE.where(named)).all()):
        raise InputError(f"No key in use has the name or id '{name_or_id}'. See `rope keys list`.")
    for key in keys:
        key.revoked_at = now()
        audit.record(session, audit.LOCAL, "revoke", "keys", key.id)


def list_all(session: Session) -> Sequence[KeyRow]:
    return session.scalars(select(KeyRow).order_by(KeyRow.seq)).all()


def any_made(session: Session) -> bool:
    """Revoked keys count: revoking the last key must not open the service."""
    return session.scalar(select(KeyRow.seq).limit(1)) is not None


def _actor(session: Session, query: Select[KeyRow]) -> audit.Actor | None:
    key = session.scalar(query)
    return audit.Actor(key.name, key.role, key.id) if key else None


def holder_of_key(session: Session, secret: str) -> audit.Actor | None:
    return _actor(session, _ACTIVE.filter_by(sha256=digest(secret)))


def holder_of_session(session: Session, token: str) -> audit.Actor | None:
    current = (SessionRow.sha256 == digest(token), SessionRow.expires_at > now())
    return _actor(session, _ACTIVE.join(SessionRow).where(*current))


def sign_in(session: Session, actor: audit.Actor, hours: float) -> str:
    token = secrets.token_urlsafe(32)
    session.execute(delete(SessionRow).where(SessionRow.expires_at <= now()))
    expires_at = now() + timedelta(hours=hours)
    session.add(SessionRow(sha256=digest(token), key_id=actor.key_id, expires_at=expires_at))
    audit.record(session, actor, "sign_in", "keys", actor.key_id or "")
    return token


def sign_out(session: Session, token: str) -> None:
    session.execute(delete(SessionRow).filter_by(sha256=digest(token)))
