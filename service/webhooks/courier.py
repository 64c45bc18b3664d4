"""Delivers stored messages, at least once. Every API and every worker runs a courier.

A courier leases a webhook for one attempt, on a thread that serves no other. So a receiver that
hangs holds up only its own messages, and one whose courier dies is served when the lease ends.
"""

import logging
import random
import threading
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.orm import Session

from service import background, logs
from service.settings import Settings
from service.store.database import Database
from service.store.models import DeliveryRow, MessageRow, WebhookRow, now
from service.webhooks.sending import Answer, Letter, send

_MINUTE, _HOUR = 60, 3600
# Seconds after each failure: the schedule that Standard Webhooks suggests, with more early tries.
PAUSES = (
    5,
    30,
    2 * _MINUTE,
    10 * _MINUTE,
    30 * _MINUTE,
    *(n * _HOUR for n in (2, 5, 10, 14, 20, 24)),
)
# These three are judgement.
_LOOK_SECONDS = 0.5
_LEASE_MARGIN_SECONDS = 5
_KEPT = timedelta(days=30)


class _Claim(NamedTuple):
    letter: Letter
    delivery: DeliveryRow
    leased_until: datetime


class Courier:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._serving: set[str] = set()

    def start(self, until: threading.Event) -> None:
        background.repeat("webhooks", lambda: self._look(until), _LOOK_SECONDS, until)
        background.repeat("pruning of messages", self.prune, _HOUR, until)

    def _look(self, until: threading.Event) -> None:
        has_mail = select(MessageRow.seq).where(*_due(WebhookRow.id)).exists()
        with self._database.reading() as session:
            ready = select(WebhookRow.id).where(WebhookRow.leased_until <= now(), has_mail)
            found = set(session.scalars(ready)) - self._serving
        for webhook_id in found:
            self._serving.add(webhook_id)
            threading.Thread(target=self._serve, args=(webhook_id, until), daemon=True).start()

    def _serve(self, webhook_id: str, until: threading.Event) -> None:
        try:
            while not until.is_set() and self.attempt(webhook_id):
                pass
        except Exception as error:  # the message is still due, and the lease will end
            logs.event("webhooks failed", logging.WARNING, **logs.describe(error))
        finally:
            self._serving.discard(webhook_id)

    def attempt(self, webhook_id: str) -> bool:
        """Tries the message that has been due longest. False if there is none to try now."""
        lease = timedelta(seconds=self._settings.webhook_timeout_seconds + _LEASE_MARGIN_SECONDS)
        with self._database.writing() as session:
            claim = _claim(session, webhook_id, lease)
        if claim is None:
            return False
        answer = send(claim.letter, self._settings)
        with self._database.writing() as session:
            _settle(session, claim, answer)
        return True

    def prune(self) -> None:
        closed = MessageRow.state.in_(("delivered", "given_up"))
        with self._database.writing() as session:
            session.execute(delete(MessageRow).where(closed, MessageRow.due_at < now() - _KEPT))


def _due(webhook_id: object) -> tuple[ColumnElement[bool], ...]:
    waiting = MessageRow.state == "waiting"
    return waiting, MessageRow.webhook_id == webhook_id, MessageRow.due_at <= now()


def _locked(session: Session, webhook_id: str) -> WebhookRow | None:
    """Against other couriers and a deletion, but not against new events."""
    query = select(WebhookRow).filter_by(id=webhook_id)
    return session.scalar(query.with_for_update(key_share=True))


def _claim(session: Session, webhook_id: str, lease: timedelta) -> _Claim | None:
    webhook = _locked(session, webhook_id)
    if webhook is None or webhook.leased_until > now():
        return None
    due = select(MessageRow).where(*_due(webhook_id)).order_by(MessageRow.due_at)
    if (message := session.scalar(due.limit(1))) is None:
        return None
    unfinished = update(DeliveryRow).filter_by(message_id=message.id, outcome="sending")
    session.execute(unfinished.values(outcome="interrupted"))
    webhook.leased_until = now() + lease
    message.attempts += 1
    delivery = DeliveryRow(
        webhook_id=webhook_id,
        message_id=message.id,
        event=message.event,
        object_id=message.object_id,
        attempt=message.attempts,
        outcome="sending",
    )
    session.add(delivery)
    letter = Letter(webhook.url, webhook.secret, message.id, message.body)
    return _Claim(letter, delivery, webhook.leased_until)


def _settle(session: Session, claim: _Claim, answer: Answer) -> None:
    webhook = _locked(session, claim.delivery.webhook_id)
    message = session.scalar(select(MessageRow).filter_by(id=claim.letter.message_id))
    if webhook is None or message is None:  # deleted meanwhile
        return
    if webhook.leased_until == claim.leased_until:
        webhook.leased_until = now()
    delivery = session.get_one(DeliveryRow, claim.delivery.seq)
    delivery.outcome = "failed" if answer.error else "delivered"
    delivery.status_code, delivery.error = answer.status_code, answer.error
    ids = {"webhook_id": webhook.id, "message_id": message.id}
    if answer.error is None:
        message.state = "delivered"
    elif message.attempts != delivery.attempt:  # our lease ended, and another courier has it
        return
    elif message.failures == len(PAUSES):
        message.state = "given_up"
        logs.event("delivery given up", logging.ERROR, **ids, error=answer.error)
    else:
        pause = max(PAUSES[message.failures], min(answer.retry_after, PAUSES[-1]))
        message.failures += 1
        message.due_at = now() + timedelta(seconds=pause * random.uniform(1, 1.1))
        delivery.next_attempt_at = message.due_at
        logs.event("delivery failed", logging.WARNING, **ids, error=answer.error)
