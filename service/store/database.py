"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Select, create_engine, event, exc, make_url
from sqlalchemy.orm import InstrumentedAttribute, Session

from service.errors import SetupError
from service.store.models import Ordered

Row = TypeVar("Row", bound=Ordered)
# The database is away, full or too busy: the same call may work later.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError, exc.InternalError)
_BUSY_SECONDS = 30


class Database:
    def __init__(self, url: str) -> None:
        self.url = _checked(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        patience = {"timeout": _BUSY_SECONDS}
        if not self.is_sqlite:
            patience = {"connect_timeout": 3, "tcp_user_timeout": 15_000, "keepalives_idle": 10}
        self.engine = create_engine(
            self.url,
            hide_parameters=True,
            pool_pre_ping=not self.is_sqlite,
            pool_size=5,
            max_overflow=40 if self.is_sqlite else 10,
            pool_timeout=10,
            connect_args=patience,
        )
        event.listen(self.engine, "connect", _set_up_sqlite if self.is_sqlite else _set_up_postgres)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """Commits on leaving. SQLite has no row locks, so take its one write lock first."""
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            if self.is_sqlite:
                session.connection().exec_driver_sql("BEGIN IMMEDIATE")
            yield session

    def scrub(self) -> None:
        """SQLite's write-ahead log would keep copies of deleted rows."""
        if self.is_sqlite:
            with self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def _checked(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        raise SetupError("ROPE_DATABASE_URL is not a SQLAlchemy URL.") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise SetupError("ROPE_DATABASE_URL must name a SQLite file or a PostgreSQL database.")
    path = Path(url.database or "").absolute()
    try:
        if not path.exists():
            path.touch(mode=0o600)  # it will hold patients' data
    except OSError as error:
        raise SetupError(f"Cannot create the database {path}: {error.strerror}.") from None
    return url.set(drivername="sqlite", database=str(path))


def _set_up_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = "IMMEDIATE"
    for tries_left in range(50, -1, -1):
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            # The first switch to WAL does not wait for a lock, whatever the timeout.
            if not tries_left or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.1)
    for pragma in ("synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


def _set_up_postgres(connection: Any, _: object) -> None:
    # A paused process must not keep its locks.
    connection.execute("SET idle_in_transaction_session_timeout = '15s'")
    connection.commit()


def page(
    session: Session,
    query: Select[Row],
    order: InstrumentedAttribute[int],
    cursor: int | None,
    limit: int,
) -> tuple[Sequence[Row], str | None]:
    """Newest first, with the cursor of the next page."""
    if cursor is not None:
        query = query.where(order < cursor)
    rows = session.scalars(query.order_by(order.desc()).limit(limit + 1)).all()
    return rows[:limit], str(rows[limit - 1].seq) if len(rows) > limit else None
