"""Checks of an approval with their alarms, and webhooks with their messages and deliveries."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True)
INDEXES = {
    "alarms": ["approval_id"],
    "webhooks": ["project seq"],
    "webhook_messages": ["webhook_id state due_at"],
    "webhook_deliveries": ["webhook_id seq", "message_id"],
}


def upgrade() -> None:
    op.add_column("approvals", sa.Column("expiry_told", sa.Text()))
    _add_checks()
    _add_webhooks()
    for table, indexes in INDEXES.items():
        for columns in map(str.split, indexes):
            op.create_index(op.f(f"ix_{table}_{'_'.join(columns)}"), table, columns)


def _columns(kind: Any, names: str, *, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names.split()]


def _table(
    name: str,
    *columns: sa.Column[Any],
    unique: tuple[str, ...] = (),
    refers: dict[str, str],
    ondelete: str | None = None,
) -> None:
    op.create_table(
        name,
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("seq", name=op.f(f"pk_{name}")),
        *(
            sa.UniqueConstraint(*names, name=op.f(f"uq_{name}_{'_'.join(names)}"))
            for names in map(str.split, unique)
        ),
        *(
            sa.ForeignKeyConstraint(
                [column], [f"{other}.id"], name=op.f(f"fk_{name}_{column}"), ondelete=ondelete
            )
            for column, other in refers.items()
        ),
    )


def _add_checks() -> None:
    _table(
        "checks",
        *_columns(sa.Text(), "job_id approval_id period"),
        *_columns(sa.Integer(), "position", nullable=True),
        *_columns(sa.Text(), "figures", nullable=True),
        unique=("job_id", "approval_id position"),
        refers={"job_id": "jobs", "approval_id": "approvals"},
    )
    _table(
        "alarms",
        *_columns(sa.Text(), "approval_id job_id period code message"),
        *_columns(sa.Text(), "answered_by", nullable=True),
        refers={"approval_id": "approvals", "job_id": "jobs", "answered_by": "decisions"},
    )


def _add_webhooks() -> None:
    _table(
        "webhooks",
        *_columns(sa.Text(), "id url secret"),
        sa.Column("project", sa.Text(), nullable=False, server_default="default"),
        *_columns(sa.Text(), "created_by created_by_id idempotency_key fingerprint", nullable=True),
        *_columns(sa.JSON(), "events"),
        *_columns(TIME, "leased_until"),
        unique=("id", "idempotency_key"),
        refers={},
    )
    _table(
        "webhook_messages",
        *_columns(sa.Text(), "id webhook_id event object_id body state"),
        *_columns(sa.Integer(), "attempts failures"),
        *_columns(TIME, "due_at"),
        unique=("id",),
        refers={"webhook_id": "webhooks"},
        ondelete="CASCADE",
    )
    _table(
        "webhook_deliveries",
        *_columns(sa.Text(), "webhook_id message_id event object_id outcome"),
        *_columns(sa.Integer(), "attempt"),
        *_columns(sa.Integer(), "status_code", nullable=True),
        *_columns(sa.Text(), "error", nullable=True),
        *_columns(TIME, "next_attempt_at", nullable=True),
        refers={"message_id": "webhook_messages"},
        ondelete="CASCADE",
    )
