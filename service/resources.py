"""What the API returns, shared by the routes and the client."""

from datetime import datetime
from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from rope_engine.result import Estimate, EvaluationResult, ScanResult
from rope_engine.spec.dataset import Notice, TableSummary
from service.errors import Problem

T = TypeVar("T")
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED = ("queued", "running")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next_cursor: str | None


class Stored(BaseModel):
    id: str
    name: str | None
    sha256: str
    created_at: datetime


class Dataset(TableSummary, Stored):
    source_sha256: str | None = Field(description="Of the bytes uploaded; null when sent inline.")


class Specification(Stored):
    """A policy or a shift. Reading one by id also gives the fields that were posted."""

    type: str
    warnings: list[Notice]


class JobSummary(BaseModel):
    kind: Literal["bandit", "mdp", "scan"]
    robust: Estimate | None = None
    outcome: Literal["pass", "fail", "inconclusive"] | None = None
    shifted: list[str] | None = None
    n_warnings: int | None = None


class Job(BaseModel):
    """A job as lists give it: with a `summary`, and without the `result`."""

    id: str
    status: Status
    progress: float
    labels: dict[str, str]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    attempts: int
    dataset_ids: list[str]
    summary: JobSummary
    error: Problem | None


class Evaluation(Job):
    result: EvaluationResult | None


class ShiftScan(Job):
    result: ScanResult | None


class AuditEvent(BaseModel):
    at: datetime
    actor: str = Field(description="The key's name, or 'local' where no key was needed.")
    key_id: str | None
    action: str
    collection: str
    object_id: str | None
    request_id: str | None
