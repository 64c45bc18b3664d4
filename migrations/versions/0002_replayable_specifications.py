"""Policies and shifts take an idempotency key."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    with op.batch_alter_table("specifications") as table:
        table.add_column(sa.Column("idempotency_key", sa.Text(), nullable=True))
        table.add_column(sa.Column("fingerprint", sa.Text(), nullable=True))
        table.create_unique_constraint(
            table.f("uq_specifications_idempotency_key"), ["idempotency_key"]
        )
