"""Makes, lists and removes webhooks, and lists their deliveries."""

import base64
import secrets

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from rope_engine.errors import InputError
from service.actor import Actor
from service.errors import Refusal
from service.resources import Page
from service.settings import Settings, origin_of
from service.store import audit, scope
from service.store.database import page
from service.store.models import DeliveryRow, MessageRow, WebhookRow, new_id
from service.webhooks.resources import Delivery, NewWebhook, Webhook

_MOST_IN_A_PROJECT = 50  # judgement: each adds a row to the transaction of every event


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def add(
    session: Session, actor: Actor, new: NewWebhook, secret: str, settings: Settings
) -> WebhookRow:
    project = scope.home(session, actor)
    if (origin := origin_of(new.url)) is None:
        detail = "Give an http or https URL in ASCII, with no user, password, space or fragment."
        raise InputError(f"/url: {detail}", "/url")
    if origin not in settings.webhook_origins:
        detail = f"{origin} is not in ROPE_WEBHOOK_ORIGINS. Whoever runs the service can add it."
        raise InputError(f"/url: {detail}", "/url")
    held = session.scalar(select(func.count()).where(WebhookRow.project == project)) or 0
    if held >= _MOST_IN_A_PROJECT:
        raise Refusal(409, f"A project may have {_MOST_IN_A_PROJECT} webhooks. Delete one first.")
    row = WebhookRow(
        **scope.made_by(actor, project),
        id=new_id("webhook"),
        url=new.url,
        events=list(dict.fromkeys(new.events)),
        secret=secret,
    )
    session.add(row)
    session.flush()
    # The rest of a URL often holds a token.
    audit.record(session, actor, "create", "webhooks", row.id, project, origin=origin)
    return row


def get(session: Session, actor: Actor, webhook_id: str, lock: scope.Lock = None) -> WebhookRow:
    return scope.get(session, actor, WebhookRow, "webhook", lock, id=webhook_id)


def resource(session: Session, row: WebhookRow) -> Webhook:
    """Without its secret."""
    counts = {
        f"n_{state}": session.scalar(
            select(func.count()).where(MessageRow.state == state, MessageRow.webhook_id == row.id)
        )
        for state in ("waiting", "given_up")
    }
    return Webhook.model_validate(vars(row) | counts | {"secret": None})


def list_page(session: Session, actor: Actor, cursor: int | None, limit: int) -> Page[Webhook]:
    query = scope.listed(actor, WebhookRow)
    rows, next_cursor = page(session, query, WebhookRow.seq, cursor, limit)
    return Page(items=[resource(session, row) for row in rows], next_cursor=next_cursor)


def remove(session: Session, actor: Actor, webhook_id: str) -> None:
    row = get(session, actor, webhook_id, "update")
    audit.record(session, actor, "delete", "webhooks", row.id, row.project)
    session.delete(row)


def deliveries(
    session: Session, webhook: WebhookRow, cursor: int | None, limit: int
) -> Page[Delivery]:
    query = select(DeliveryRow).filter_by(webhook_id=webhook.id)
    rows, next_cursor = page(session, query, DeliveryRow.seq, cursor, limit)
    items = [Delivery.model_validate(vars(row) | {"at": row.created_at}) for row in rows]
    return Page(items=items, next_cursor=next_cursor)
