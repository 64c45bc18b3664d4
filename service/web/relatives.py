"""The jobs that a job came from and led to, and the evaluation that a scan leads on to."""

from fastapi import Request
from markupsafe import Markup

from rope_engine.report import phrases, scans
from rope_engine.result import ScanResult
from service.actor import Actor
from service.backend import Backend
from service.resources import AnyResult, Job
from service.web.differences import Difference, differences
from service.web.rendering import fragment
from service.web.stored import find_job, reruns_of


def relatives(
    request: Request, backend: Backend, actor: Actor, job: Job, leading_on: AnyResult | None
) -> Markup:
    """`leading_on` is the job's result, if the caller may start another job on its table."""
    parent, found = None, []
    if (parent_id := job.labels.get("rerun_of")) and (
        earlier := find_job(backend, actor, parent_id)
    ):
        parent, own = earlier[:2], find_job(backend, actor, job.id)
        found = differences(earlier[2], own[2]) if own else []
        if (tables := (earlier[1].dataset_ids[-1], job.dataset_ids[-1]))[0] != tables[1]:
            found.insert(0, Difference("The table", *tables))
    return fragment(
        request,
        "relatives.html",
        job=job,
        parent=parent,
        differences=found,
        children=reruns_of(backend, actor, job.id),
        suggestions=_suggestions(leading_on) if isinstance(leading_on, ScanResult) else [],
    )


def _suggestions(scan: ScanResult) -> list[tuple[int, str]]:
    """The strongest first, each after its place in the result."""
    found = [
        (shift["delta"], at, f"{scans.site_name(each, scan)}: {phrases.listing(shift['features'])}")
        for at, each in enumerate(scan.comparisons)
        if (shift := each.suggested_shift)
    ]
    return [(at, f"{words}, up to {phrases.growth(delta)}") for delta, at, words in sorted(found)]
