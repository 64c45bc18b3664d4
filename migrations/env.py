"""Runs on the connection that `rope migrate` passes in, or on ROPE_DATABASE_URL."""

from alembic import context
from sqlalchemy import Connection

from service.settings import load_settings
from service.store.database import Database
from service.store.models import Base


def _is_ours(name: str | None, kind: str, parents: object) -> bool:
    """On SQLite, DBOS keeps its tables beside ours."""
    return kind != "table" or name in Base.metadata.tables


def _run(connection: Connection) -> None:
    context.configure(
        connection, target_metadata=Base.metadata, include_name=_is_ours, render_as_batch=True
    )
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    _run(given)
else:
    with Database(load_settings().database_url).writing() as session:
        _run(session.connection())
