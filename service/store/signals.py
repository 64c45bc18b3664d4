"""Tells other processes that something is worth a look now, rather than at their next poll.

A signal may be lost, or may be about something else, so those who listen still poll, but slowly.
"""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import psycopg
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from service.store.database import UNAVAILABLE, Database

JOB_QUEUED = "queued"  # any other topic is the id of a job that has ended
_CHANNEL = "rope"
_SQLITE_LOOK_SECONDS = 0.01


def send(session: Session, topic: str) -> None:
    """Heard once the transaction commits. SQLite has no topics: every commit is heard by all."""
    if session.get_bind().dialect.name != "sqlite":
        session.connection().execute(select(func.pg_notify(_CHANNEL, topic)))


class Listener:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._topics: dict[Callable[[], object], str] = {}
        threading.Thread(target=self._keep_listening, daemon=True).start()

    @contextmanager
    def calling(self, callback: Callable[[], object], topic: str) -> Iterator[None]:
        """The callback runs on the listener's thread, so it must be quick."""
        self._topics[callback] = topic
        try:
            yield
        finally:
            del self._topics[callback]

    def _keep_listening(self) -> None:
        while True:
            with suppress(*UNAVAILABLE, psycopg.Error, sqlite3.Error):
                for heard in self._hear():
                    for callback, topic in self._topics.copy().items():
                        if heard in (None, topic):
                            callback()
            time.sleep(1)

    def _hear(self) -> Iterator[str | None]:
        pooled = self._database.engine.raw_connection()
        connection: Any = pooled.driver_connection
        pooled.detach()
        with closing(connection):
            yield from _commits(connection) if self._database.is_sqlite else _topics(connection)


def _commits(connection: sqlite3.Connection) -> Iterator[None]:
    seen = None
    while True:
        if (version := connection.execute("PRAGMA data_version").fetchall()) != seen:
            seen = version
            yield None
        time.sleep(_SQLITE_LOOK_SECONDS)


def _topics(connection: psycopg.Connection) -> Iterator[str | None]:
    connection.execute(f"LISTEN {_CHANNEL}")
    connection.commit()
    yield None  # for whatever was missed until now
    for notice in connection.notifies():
        yield notice.payload
