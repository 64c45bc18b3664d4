"""Turns a request body into what is stored. These tasks run in a child process unless tiny.

Each takes the body and a scratch file, to which it writes tables as Parquet.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import IO, Any

from rope_engine._util.json_text import load_json
from rope_engine._util.progress import Progress
from rope_engine.data.policy_file import policy_within
from rope_engine.errors import InputError
from rope_engine.files.context import Reading
from rope_engine.files.reading import read_within, unpacked
from rope_engine.files.storage import write_table
from rope_engine.files.table import Table
from rope_engine.spec.base import parse
from rope_engine.spec.dataset import InlineDataset, Limits, Notice
from rope_engine.spec.policy import EXACT_SUM, POLICY, Policy, TablePolicy
from rope_engine.spec.provenance import sha256_of
from rope_engine.spec.shift import SHIFT, Shift
from service.jobs.kinds import ALL_KINDS
from service.jobs.requests import DATASET_FIELDS, part_slots
from service.store.datasets import NewDataset
from service.store.models import new_id
from service.store.specifications import NewSpecification

Files = Sequence[IO[bytes]]


@dataclass(frozen=True)
class NewJob:
    collection: str
    request: str  # with ids in place of inline datasets
    outline: dict[str, Any]
    datasets: dict[str, NewDataset]  # those that came inline, by id
    policies: list[str]  # the hashes of those that it judges and that came inline
    fingerprint: str


def read_dataset(
    files: Files,
    progress: Progress,
    name: str | None,
    options: Mapping[str, Any],
    contains_patients: bool | None,
    limits: Limits,
) -> NewDataset:
    body, scratch = files
    raw = body.read()
    with ThreadPoolExecutor(1) as pool:  # on the core that parsing leaves idle at times
        digest = pool.submit(hashlib.sha256, raw)
        table = read_within(raw, options, limits)
    del raw
    return _written(table, scratch, name, digest.result().hexdigest(), contains_patients)


def _written(
    table: Table,
    scratch: IO[bytes],
    name: str | None = None,
    source_sha256: str | None = None,
    contains_patients: bool | None = None,
) -> NewDataset:
    """A table sent as JSON may give its own name, and say whether it contains patients."""
    own_name = table.detected.pop("name", None)
    name = name or (None if own_name is None else str(own_name))
    said = {contains_patients, table.detected.pop("contains_patients", None)}
    if said >= {True, False}:
        detail = "The parameter and the body disagree on contains_patients. Give it once."
        raise InputError(detail, "/contains_patients")
    start = scratch.tell()
    with ThreadPoolExecutor(1) as pool:
        summary = pool.submit(table.summary)
        write_table(table, scratch)
    end = scratch.seek(0, 2)
    return NewDataset(
        new_id("dataset"), name, summary.result(), source_sha256, False not in said, start, end
    )


def _document(body: IO[bytes], limits: Limits) -> Any:
    return load_json(unpacked(body.read(), Reading(limits=limits)))


def read_specification(
    files: Files, progress: Progress, collection: str, limits: Limits
) -> NewSpecification:
    document = _document(files[0], limits)
    spec = parse(POLICY, document) if collection == "policies" else parse(SHIFT, document)
    return _specification(collection, spec, [])


def read_policy_file(
    files: Files,
    progress: Progress,
    name: str | None,
    action: str,
    options: Mapping[str, Any],
    limits: Limits,
) -> NewSpecification:
    source_sha256 = hashlib.sha256(files[0].read()).hexdigest()
    files[0].seek(0)
    policy, warnings = policy_within(files[0], action, options, limits)
    policy.name = name
    return replace(_specification("policies", policy, warnings), source_sha256=source_sha256)


def _specification(
    collection: str, spec: Policy | Shift, warnings: list[Notice]
) -> NewSpecification:
    if isinstance(spec, TablePolicy) and any(
        rule.probabilities and abs(sum(rule.probabilities.values()) - 1) > EXACT_SUM
        for rule in spec.rules
    ):
        message = "Some probabilities sum to 1 only within rounding, and will be normalised."
        warnings.append(Notice(code="probabilities_normalised", message=message))
    document = spec.model_dump(exclude_unset=True, exclude={"name"})
    return NewSpecification(
        collection,
        spec.name,
        spec.type,
        sha256_of(spec),
        [notice.model_dump() for notice in warnings],
        _outline(document),
        json.dumps(document),
    )


def _outline(part: Any) -> Any:
    """A table policy as one rule that reads the same columns. Anything else as it is."""
    if not isinstance(part, dict) or "rules" not in part:
        return part
    when = {name: None for rule in part["rules"] for name in rule["when"]}
    return {"type": "table", "rules": [{"when": when, "action": 0}]}


def read_job(files: Files, progress: Progress, collection: str, limits: Limits) -> NewJob:
    body, scratch = files
    document = _document(body, limits)
    spec = ALL_KINDS[collection].parse(document)
    request = spec.model_dump(exclude_unset=True, exclude=set(DATASET_FIELDS))
    datasets, content = {}, {}
    for field in DATASET_FIELDS:
        source = getattr(spec, field, None)
        if isinstance(source, InlineDataset):
            try:
                new = _written(read_within(source, {}, limits), scratch)
            except InputError as error:
                raise error.under(f"/{field}") from None
            datasets[new.id], request[field] = new, new.id
            content[field] = new.identity
        elif source is not None:
            request[field] = document[field]
    # Of the meaning, so that a retry may order its fields or space its text differently.
    meaning = json.dumps([collection, request | content], sort_keys=True)
    text = json.dumps(request)
    policies = []
    for slot in part_slots(request):
        if slot.is_judged and not isinstance(slot.part, str):
            policies.append(sha256_of(parse(POLICY, slot.part)))
        slot.put(_outline(slot.part))
    fingerprint = hashlib.sha256(meaning.encode()).hexdigest()
    return NewJob(collection, text, request, datasets, policies, fingerprint)
