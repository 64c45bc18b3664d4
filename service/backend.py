"""What the routes and the pages work with, and the ways in which they create things."""

import io
import json
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, TypeVar

from sqlalchemy.orm import Session

from rope_engine._util.progress import silent
from rope_engine.errors import InputError
from rope_engine.files.reading import GZIP_MARK
from service.actor import DEFAULT_PROJECT, Actor
from service.approvals import checking, deciding, reading
from service.approvals.resources import NewApproval, NewDecision
from service.auth.keys import digest
from service.errors import Refusal
from service.jobs import intake
from service.jobs.child import Child, ChildDied
from service.jobs.queue import Queue
from service.jobs.submission import accept
from service.settings import Settings
from service.store import datasets, room, scope, specifications
from service.store.audit import ReadTrail
from service.store.database import Database
from service.store.erasure import Eraser
from service.store.models import (
    ApprovalRow,
    DatasetRow,
    DecisionRow,
    JobRow,
    SpecificationRow,
    WebhookRow,
)
from service.store.replay import Replay
from service.store.signals import Listener
from service.store.specifications import NewSpecification
from service.webhooks import subscriptions
from service.webhooks.resources import NewWebhook, Webhook

T = TypeVar("T")
# JSON up to this size is parsed in a few milliseconds, and cannot unpack into more.
SMALL_BYTES = 128 * 1024


class Backend:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings, self.database = settings, database
        self.reads, self.signals = ReadTrail(database), Listener(database)
        self.eraser = Eraser(database)
        self._queue = Queue(database)
        self._parsers = threading.Semaphore(settings.max_parallel_uploads)

    def close(self) -> None:
        self.signals.close()
        self.eraser.close()
        self.reads.close()

    def add_dataset(
        self,
        actor: Actor,
        body: IO[bytes],
        name: str | None,
        options: Mapping[str, Any],
        key: str | None = None,
        contains_patients: bool | None = None,
    ) -> DatasetRow:
        arguments = (name, options, contains_patients)
        with self._parsed(intake.read_dataset, body, *arguments, is_file=True) as (new, scratch):

            def add(session: Session) -> DatasetRow:
                room.check_room(self.database, session, new.end - new.start)
                return datasets.add(session, actor, scope.home(session, actor), new, scratch)

            return _replay(actor, key, _fingerprint(*new.identity)).once(
                self.database, DatasetRow, add
            )

    def add_specification(
        self, actor: Actor, collection: str, body: IO[bytes], key: str | None = None
    ) -> SpecificationRow:
        with self._parsed(intake.read_specification, body, collection) as (new, _):
            return self._store(actor, new, key)

    def add_policy_file(
        self,
        actor: Actor,
        body: IO[bytes],
        name: str | None,
        action: str,
        options: Mapping[str, Any],
        key: str | None = None,
    ) -> SpecificationRow:
        arguments = (name, action, options)
        with self._parsed(intake.read_policy_file, body, *arguments, is_file=True) as (new, _):
            return self._store(actor, new, key)

    def _store(self, actor: Actor, new: NewSpecification, key: str | None) -> SpecificationRow:
        # A policy and a shift share a table, and one key may serve for both.
        scoped = key and f"{new.collection}:{key}"

        def add(session: Session) -> SpecificationRow:
            room.check_room(self.database, session, len(new.document))
            return specifications.add(session, actor, new)

        return _replay(actor, scoped, _fingerprint(new.name, new.sha256)).once(
            self.database, SpecificationRow, add
        )

    def submit(
        self, actor: Actor, collection: str, body: IO[bytes], key: str | None = None
    ) -> JobRow:
        most = self.settings.max_queued_jobs
        with self._parsed(intake.read_job, body, collection) as (new, scratch):

            def add(session: Session) -> JobRow:
                room.check_room(self.database, session, len(new.request) + scratch.seek(0, 2))
                return accept(session, self._queue, actor, new, scratch, most)

            return _replay(actor, key, new.fingerprint).once(self.database, JobRow, add)

    def ask_for_approval(self, actor: Actor, new: NewApproval, key: str | None) -> ApprovalRow:
        return _replay(actor, key, _fingerprint(new.model_dump_json())).once(
            self.database, ApprovalRow, lambda session: deciding.ask(session, actor, new)
        )

    def decide(
        self,
        actor: Actor,
        approval_id: str,
        new: NewDecision,
        key: str | None,
        n_seen: int | None = None,
    ) -> DecisionRow:
        issuer = self.settings.oidc_issuer
        return _replay(actor, key, _fingerprint(approval_id, new.model_dump_json())).once(
            self.database,
            DecisionRow,
            lambda session: deciding.decide(session, actor, approval_id, new, issuer, n_seen),
        )

    def check(self, actor: Actor, approval_id: str, body: IO[bytes], key: str | None) -> JobRow:
        with self.database.reading() as session:
            approval = reading.get(session, actor, approval_id)
            evidence = checking.evidence_for(session, actor, approval)
        if reason := checking.why_unmonitorable(evidence):
            raise InputError(f"This approval cannot be monitored. {reason}")
        most = self.settings.max_queued_jobs
        with self._parsed(intake.read_job, body, "checks") as (new, scratch):

            def add(session: Session) -> JobRow:
                room.check_room(self.database, session, len(new.request) + scratch.seek(0, 2))
                return checking.submit(session, self._queue, actor, approval_id, new, scratch, most)

            replay = _replay(actor, key, _fingerprint(approval_id, new.fingerprint))
            return replay.once(self.database, JobRow, add)

    def add_webhook(self, actor: Actor, new: NewWebhook, key: str | None) -> Webhook:
        secret = subscriptions.new_secret()
        row = _replay(actor, key, _fingerprint(new.model_dump_json())).once(
            self.database,
            WebhookRow,
            lambda session: subscriptions.add(session, actor, new, secret, self.settings),
        )
        with self.database.reading() as session:
            webhook = subscriptions.resource(session, row)
        webhook.secret = secret if row.secret == secret else None  # a replay's is an earlier one
        return webhook

    @contextmanager
    def _parsed(
        self, task: Callable[..., T], body: IO[bytes], *arguments: Any, is_file: bool = False
    ) -> Iterator[tuple[T, IO[bytes]]]:
        """Parsing holds the interpreter and may take any memory, so it is done elsewhere."""
        arguments = (*arguments, self.settings.limits)
        body.seek(0)
        packed, size = body.read(2) == GZIP_MARK, body.seek(0, io.SEEK_END)
        body.seek(0)
        if size <= SMALL_BYTES and not is_file and not packed:
            scratch = io.BytesIO()
            yield task([body, scratch], silent, *arguments), scratch
            return
        with tempfile.TemporaryFile(buffering=0) as file:
            body.fileno()  # a spooled body moves to disk
            try:
                with self._parsers, Child() as child:
                    value = child.run(task, [body, file], arguments, self.settings, silent)
            except ChildDied:
                detail = "The process that was reading the body died, perhaps for lack of memory."
                raise Refusal(413, f"{detail} Send less data, or another format.") from None
            yield value, file


def _fingerprint(*identity: str | None) -> str:
    return digest(json.dumps(identity))


def _replay(actor: Actor, key: str | None, fingerprint: str) -> Replay:
    """One caller's keys cannot collide with another's, nor with their own in another project."""
    caller = str(actor.id)
    if actor.project not in (None, DEFAULT_PROJECT) and actor.projects("read") != {actor.project}:
        caller += f"@{actor.project}"
    return Replay(actor, None if key is None else digest(f"{caller}:{key}"), fingerprint)
