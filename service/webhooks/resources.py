"""Webhooks as they are asked for and returned, shared by the routes and the client."""

from datetime import datetime
from typing import Literal, get_args

from pydantic import BaseModel, Field, TypeAdapter

from rope_engine.spec.base import Spec
from service.resources import EventType, Located


class NewWebhook(Spec):
    url: str = Field(max_length=2000, description="At an origin in ROPE_WEBHOOK_ORIGINS.")
    events: list[EventType] = Field(list(get_args(EventType)), min_length=1, max_length=20)


NEW_WEBHOOK = TypeAdapter(NewWebhook)


class Webhook(Located):
    created_at: datetime
    url: str
    events: list[EventType]
    secret: str | None = Field(
        description="Signs the messages. Only the answer that creates the webhook has it."
    )
    n_waiting: int = Field(description="Messages that are still to be delivered.")
    n_given_up: int = Field(description="Recent messages whose every attempt failed.")


class Delivery(BaseModel):
    """One attempt to deliver a message."""

    message_id: str = Field(description="The header webhook-id, the same at every attempt.")
    event: EventType
    object_id: str = Field(description="Of the job or the approval that it tells of.")
    attempt: int
    at: datetime
    outcome: Literal["sending", "delivered", "failed", "interrupted"]
    status_code: int | None = Field(description="The receiver's. No more is kept of its answer.")
    error: str | None
    next_attempt_at: datetime | None = Field(description="After a failure, unless it was the last.")
