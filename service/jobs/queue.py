"""The queue's side that the API sees."""

from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer
from sqlalchemy.orm import Session

from service.errors import SetupError
from service.store import signals
from service.store.database import UNAVAILABLE, Database
from service.store.schema import migration_lock, upgrade

APPLICATION, QUEUE, WORKFLOW = "rope", "jobs", "run_job"
# DBOS hands a job only to a worker of the same version, so a change would strand queued jobs.
VERSION = "1"


def migrate(database: Database) -> None:
    """Our tables and the queue's."""
    try:
        with migration_lock(database):
            upgrade(database)
            DBOS.migrate(database.url.render_as_string(hide_password=False))
    except UNAVAILABLE as error:
        reason = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        raise SetupError(f"Cannot use the database at ROPE_DATABASE_URL: {reason}") from None


class Queue:
    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_engine=database.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    def enqueue(self, session: Session, workflow_id: str, job_id: str) -> None:
        """In the caller's transaction, so that a job's row and its turn exist together or not."""
        self._client.enqueue_in_transaction(
            session,
            {
                "queue_name": QUEUE,
                "workflow_name": WORKFLOW,
                "workflow_id": workflow_id,
                "app_version": VERSION,
            },
            job_id,
        )
        signals.send(session, signals.JOB_QUEUED)
