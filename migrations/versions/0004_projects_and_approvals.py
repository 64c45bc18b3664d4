"""Projects, people and approvals. What was stored until now goes to the project `default`.

No table that another refers to is rebuilt: on SQLite that would delete the rows that refer to it.
"""

import json
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True)
OWNED = ("datasets", "specifications", "jobs")
INDEXES = {
    "datasets": ["project seq", "sha256"],
    "specifications": ["project collection seq"],
    "jobs": [
        "outcome collection seq",
        "dataset_sha256 collection seq",
        "created_by collection seq",
        "created_by_id collection seq",
        "collection created_at",
        "project collection seq",
        "project status collection seq",
        "project outcome collection seq",
        "project dataset_sha256 collection seq",
        "project created_by collection seq",
        "project created_by_id collection seq",
        "status turn seq",
        "status project turn",
    ],
    "job_policies": ["sha256 job_seq"],
    "verdicts": ["project dataset_sha256"],
    "approvals": ["project seq", "name version", "job_id"],
    "audit_events": ["project seq"],
}


def upgrade() -> None:
    _add_columns()
    _add_tables()
    _fill_in()
    _read_results()
    for table, indexes in INDEXES.items():
        for columns in map(str.split, indexes):
            op.create_index(op.f(f"ix_{table}_{'_'.join(columns)}"), table, columns)


def _texts(names: str, *, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text(), nullable=nullable) for name in names.split()]


def _ownership() -> list[sa.Column[Any]]:
    project = sa.Column("project", sa.Text(), nullable=False, server_default="default")
    return [project, *_texts("created_by created_by_id", nullable=True)]


def _add_columns() -> None:
    added = {table: _ownership() for table in OWNED}
    added["specifications"] += _texts("source_sha256", nullable=True)
    added["jobs"] += [
        sa.Column("turn", sa.Integer(), nullable=False, server_default="0"),
        *_texts("outcome dataset_sha256", nullable=True),
        sa.Column("policy_files", sa.JSON()),
    ]
    added["api_keys"] = _texts("project owner", nullable=True)
    added["audit_events"] = _texts("project person_id", nullable=True)
    added["audit_events"].append(sa.Column("details", sa.JSON()))
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)


def _ordered(table: str, *parts: Any, unique: tuple[str, ...]) -> sa.Table:
    return op.create_table(
        table,
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        *parts,
        sa.PrimaryKeyConstraint("seq", name=op.f(f"pk_{table}")),
        *(
            sa.UniqueConstraint(*names, name=op.f(f"uq_{table}_{'_'.join(names)}"))
            for names in map(str.split, unique)
        ),
    )


def _add_tables() -> None:
    projects = _ordered("projects", *_texts("name"), unique=("name",))
    op.bulk_insert(projects, [{"name": "default", "created_at": datetime.now(UTC)}])
    _ordered("people", *_texts("id issuer subject name"), unique=("id",))
    _ordered(
        "verdicts",
        *_texts("job_id project dataset_sha256 outcome"),
        sa.Column("submitted_at", TIME, nullable=False),
        unique=("job_id",),
    )
    _ordered(
        "approvals",
        *_texts("id name version intended_use job_id state"),
        *_ownership(),
        *_texts("idempotency_key fingerprint owner model_sha256", nullable=True),
        sa.Column("expires_at", TIME, nullable=False),
        sa.Column("exclusions", sa.JSON()),
        sa.Column("evidence", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name=op.f("fk_approvals_job_id")),
        unique=("id", "idempotency_key"),
    )
    _ordered(
        "decisions",
        *_texts("id approval_id decision reason"),
        *_ownership(),
        *_texts("idempotency_key fingerprint", nullable=True),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("conditions", sa.JSON()),
        sa.Column("override", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["approval_id"], ["approvals.id"], name=op.f("fk_decisions_approval_id")
        ),
        unique=("id", "idempotency_key", "approval_id position"),
    )
    op.create_table(
        "job_policies",
        sa.Column("job_seq", SERIAL, nullable=False),
        *_texts("sha256"),
        sa.ForeignKeyConstraint(
            ["job_seq"], ["jobs.seq"], name=op.f("fk_job_policies_job_seq"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_seq", "sha256", name=op.f("pk_job_policies")),
    )
    with op.batch_alter_table("web_sessions") as table:
        table.alter_column("key_id", existing_type=sa.Text(), nullable=True)
        table.add_column(sa.Column("person_id", sa.Text()))
        table.add_column(sa.Column("groups", sa.JSON()))
        table.create_foreign_key(op.f("fk_web_sessions_person_id"), "people", ["person_id"], ["id"])


def _fill_in() -> None:
    """An author is known by the key's id, since a revoked key's name may have been used again."""
    for table in OWNED:
        creation = f"FROM audit_events WHERE object_id = {table}.id AND action = 'create' LIMIT 1"
        op.execute(
            f"UPDATE {table} SET created_by = (SELECT actor {creation}), "
            f"created_by_id = (SELECT key_id {creation})"
        )
    op.execute("UPDATE audit_events SET project = 'default' WHERE collection <> 'keys'")
    op.execute(
        "UPDATE jobs SET dataset_sha256 = (SELECT sha256 FROM datasets WHERE id = dataset_id)"
    )


def _read_results() -> None:
    """For each job's verdict, the difference that it judged, and the hashes of its policies."""
    connection, last = op.get_bind(), -1
    jobs = sa.table("jobs", sa.column("seq"), sa.column("outcome"), sa.column("summary", sa.JSON))
    documents = sa.table("job_documents", sa.column("job_seq"), sa.column("result"))
    policies = sa.table("job_policies", sa.column("job_seq"), sa.column("sha256"))
    finished = (
        sa.select(jobs.c.seq, jobs.c.summary, documents.c.result)
        .join(documents, documents.c.job_seq == jobs.c.seq)
        .where(documents.c.result.is_not(None))
        .order_by(jobs.c.seq)
    )
    while batch := connection.execute(finished.where(jobs.c.seq > last).limit(100)).all():
        for last, summary, text in batch:
            result = json.loads(text)
            source, leader = result["provenance"], result.get("policies", [result])[0]
            if (source["request"].get("gate") or {}).get("versus") and leader.get("verdict"):
                summary["difference"] = leader["verdict"].get("estimate")
            values = {"outcome": summary.get("outcome"), "summary": summary}
            connection.execute(jobs.update().where(jobs.c.seq == last).values(values))
            hashes = {source.get("policy_sha256"), *(source.get("policies_sha256") or {}).values()}
            for sha256 in hashes - {None}:
                connection.execute(policies.insert().values(job_seq=last, sha256=sha256))
    op.execute(
        "INSERT INTO verdicts (created_at, job_id, project, dataset_sha256, outcome, submitted_at) "
        "SELECT finished_at, id, project, dataset_sha256, outcome, created_at FROM jobs "
        "WHERE outcome IS NOT NULL"
    )
