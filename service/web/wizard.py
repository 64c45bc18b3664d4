"""Starts a job from two forms: choose a table, then say what to do with it."""

import io
import json
import secrets
from typing import Literal

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from rope_engine.errors import InputError
from service.api.inputs import Caller, ObjectId, TheBackend, file_name
from service.api.specifications import is_policy_document
from service.backend import Backend
from service.store import datasets, specifications
from service.store.audit import Actor
from service.web.answers import Answers, in_form_terms
from service.web.rendering import Form, page, redirect

router = APIRouter()
Kind = Literal["bandit", "mdp", "scan"]
_READ_OPTIONS = ("encoding", "decimal", "date_order", "header_row", "sheet", "delimiter")


def _attached(form: FormData, name: str) -> UploadFile | None:
    file = form.get(name)
    return file if isinstance(file, UploadFile) and file.filename else None


def _first_step(
    request: Request, backend: Backend, actor: Actor, form: FormData, errors: list[str]
) -> Response:
    backend.reads.note(actor, "datasets")
    with backend.database.reading() as session:
        stored = datasets.list_page(session, None, 50).items
    status = 422 if errors else 200
    return page(request, "choose_table.html", status, datasets=stored, form=form, errors=errors)


@router.get("/new")
def choose_table(
    request: Request, backend: TheBackend, actor: Caller, kind: Kind = "bandit"
) -> Response:
    return _first_step(request, backend, actor, FormData(kind=kind), [])


@router.post("/new")
def take_table(request: Request, backend: TheBackend, actor: Caller, form: Form) -> Response:
    kind = form.get("kind") if form.get("kind") in ("mdp", "scan") else "bandit"
    try:
        if file := _attached(form, "file"):
            options: dict[str, object] = {
                name: form[name] for name in _READ_OPTIONS if form.get(name)
            }
            if missing := str(form.get("missing", "")).split():
                options["missing"] = missing
            row = backend.add_dataset(actor, file.file, file_name(file), options)
        elif form.get("dataset"):
            with backend.database.reading() as session:
                row = datasets.get(session, str(form["dataset"]))
        else:
            raise InputError("Choose a file to upload, or a table that is already stored.")
    except InputError as error:
        return _first_step(request, backend, actor, form, [each.detail for each in error.errors])
    return redirect(f"/new/{kind}/{row.id}")


def _second_step(
    request: Request,
    backend: Backend,
    kind: Kind,
    dataset_id: str,
    form: FormData,
    errors: list[str],
) -> Response:
    with backend.database.reading() as session:
        dataset = datasets.resource(datasets.get(session, dataset_id))
        policies = specifications.list_page(session, "policies", None, 50).items
        others = datasets.list_page(session, None, 50).items if kind == "scan" else []
    backend.reads.note(request.state.actor, "datasets", dataset_id)
    return page(
        request,
        "scan_form.html" if kind == "scan" else "evaluation_form.html",
        422 if errors else 200,
        kind=kind,
        dataset=dataset,
        policies=policies,
        others=[each for each in others if each.id != dataset_id],
        form=form,
        errors=errors,
        once=secrets.token_hex(16),
    )


@router.get("/new/{kind}/{id}")
def describe_job(
    request: Request, backend: TheBackend, kind: Kind, dataset_id: ObjectId
) -> Response:
    return _second_step(
        request, backend, kind, dataset_id, FormData(delta="0.8", discount="0.99"), []
    )


@router.post("/new/{kind}/{id}")
def start_job(
    request: Request,
    backend: TheBackend,
    actor: Caller,
    kind: Kind,
    dataset_id: ObjectId,
    form: Form,
) -> Response:
    with backend.database.reading() as session:
        columns = datasets.resource(datasets.get(session, dataset_id)).columns
    answers, policy_id = Answers(form, [column.name for column in columns]), None
    try:
        if kind == "scan":
            collection, body = "shift-scans", answers.scan(dataset_id)
        else:
            if (file := _attached(form, "policy_file")) and answers.text("policy") == "file":
                policy_id = _store_policy(backend, actor, file)
            collection, body = "evaluations", answers.evaluation(kind, dataset_id, policy_id)
        text = json.dumps(body)
        # A double click starts one job; going back to change an answer starts another.
        once = answers.text("once") + text if answers.text("once") else None
        job = backend.submit(actor, collection, io.BytesIO(text.encode()), once)
    except InputError as error:
        if policy_id:  # a browser does not keep the file, so offer the stored copy
            form = FormData(
                [*form.multi_items(), ("policy", "stored"), ("policy_stored", policy_id)]
            )
        errors = [in_form_terms(each.detail) for each in error.errors]
        return _second_step(request, backend, kind, dataset_id, form, errors)
    return redirect(f"/{collection}/{job.id}")


def _store_policy(backend: Backend, actor: Actor, file: UploadFile) -> str:
    if is_policy_document(file.file, ""):
        return backend.add_specification(actor, "policies", file.file).id
    return backend.add_policy_file(actor, file.file, file_name(file), "action", {}).id
