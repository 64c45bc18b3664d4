"""What the forms need from the store: a table's treatments, and the request of an earlier job."""

import json
import tempfile
import threading
from typing import Any

from sqlalchemy import select

from rope_engine._util.progress import silent
from rope_engine.errors import InputError
from rope_engine.spec.dataset import TableSummary
from service.backend import SMALL_BYTES, Backend
from service.jobs.child import Child, ChildDied
from service.jobs.requests import with_parts
from service.resources import Dataset, Job
from service.store import datasets, jobs
from service.store.audit import Actor
from service.store.models import JobDocuments
from service.web.levels import Offer, Roles, read_offer

_READERS = threading.Semaphore(2)


def dataset_of(backend: Backend, dataset_id: str) -> Dataset:
    with backend.database.reading() as session:
        return datasets.resource(datasets.get(session, dataset_id))


def get_dataset(backend: Backend, actor: Actor, dataset_id: str) -> Dataset:
    return dataset_of(backend, dataset_id)


def list_datasets(backend: Backend, actor: Actor) -> list[Dataset]:
    backend.reads.note(actor, "datasets")
    with backend.database.reading() as session:
        return datasets.list_page(session, None, 50).items


def beside(actor: Actor, dataset: Dataset) -> Actor:
    """What a form stores for a job goes where the job's table is."""
    return actor


def offer_for(backend: Backend, dataset: Dataset, roles: Roles) -> Offer:
    """If the table cannot be read now, treatments are typed, and the job names the fault."""
    settings, summary = backend.settings, TableSummary.model_validate(dict(dataset))
    with _READERS, tempfile.TemporaryFile(buffering=0) as file:
        with backend.database.reading() as session:
            datasets.copy_parquet(session, datasets.get(session, dataset.id), file)
        try:
            with Child() as child:
                arguments = (summary, roles, settings.min_group_rows)
                return child.run(read_offer, [file], arguments, settings, silent)
        except (InputError, ChildDied):
            return Offer()


def earlier_job(
    backend: Backend, actor: Actor, collection: str, job_id: str
) -> tuple[Job, dict[str, Any]]:
    """The job, and its request with the policies and the shift as they stood."""
    with backend.database.reading() as session:
        row = jobs.get(session, collection, job_id)
        query = select(JobDocuments.request, JobDocuments.parts).filter_by(job_seq=row.seq)
        job, (request, parts) = jobs.resource(row), session.execute(query).one()
    backend.reads.note(actor, collection, job_id)
    return job, with_parts(json.loads(request), json.loads(parts))


def submit(backend: Backend, actor: Actor, request: dict[str, Any], once: str) -> str:
    """Starts a job, and gives the path of its page."""
    collection = "evaluations" if "policy" in request else "comparisons"
    collection = collection if "kind" in request else "shift-scans"
    text = json.dumps(request)
    with tempfile.SpooledTemporaryFile(SMALL_BYTES) as body:
        body.write(text.encode())
        # A double click starts one job; going back to change an answer starts another.
        job = backend.submit(actor, collection, body, once + text if once else None)
    return f"/{collection}/{job.id}"
