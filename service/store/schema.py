"""Brings the schema up to date. Any number of processes may try at once."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

from service.errors import SetupError
from service.store.database import Database

_LOCK = int.from_bytes(b"ROPE")


def alembic_config(connection: Connection) -> Config:
    packaged = Path(__file__).with_name("migrations")
    scripts = packaged if packaged.is_dir() else Path(__file__).parents[2] / "migrations"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


@contextmanager
def migration_lock(database: Database) -> Iterator[None]:
    if database.is_sqlite:  # its write lock already serves
        yield
        return
    with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        # Poll: a blocked statement would deadlock with an index that is built concurrently.
        while not connection.scalar(select(func.pg_try_advisory_lock(_LOCK))):
            time.sleep(0.1)
        try:
            yield
        finally:
            connection.scalar(select(func.pg_advisory_unlock(_LOCK)))


def upgrade(database: Database) -> None:
    with database.writing() as session:
        config = alembic_config(session.connection())
        known = {each.revision for each in ScriptDirectory.from_config(config).walk_revisions()}
        current = MigrationContext.configure(session.connection()).get_current_revision()
        if current is not None and current not in known:
            raise SetupError(
                "The database was written by a newer release of ROPE, or by another program. "
                "Upgrade ROPE, or restore the backup made before the upgrade."
            )
        command.upgrade(config, "head")
