"""What an approval's page and its printable record show of the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select

from rope_engine.report import phrases
from rope_engine.report.scale import Scale
from rope_engine.result import Estimate, EvaluationResult
from rope_engine.spec.dataset import Notice
from service.actor import Actor
from service.api.jobs import read_job
from service.approvals import reading
from service.approvals.resources import Approval
from service.backend import Backend
from service.jobs.kinds import kind_of
from service.store.models import JobRow
from service.web.stored import find_job, sources_of

_TRIES_SHOWN = 20
_MOST_ANCESTORS = 50


@dataclass(frozen=True)
class Criterion:
    name: str
    about: str
    figure: str
    interval: str
    bar: str
    outcome: str
    note: str = ""


def _figures(estimate: Estimate, threshold: float, scale: Scale, is_floor: bool) -> list[str]:
    fitted = scale.fitted(estimate, threshold)
    bar = f"{'at least' if is_floor else 'at most'} {scale.stated(threshold)}"
    return [fitted.number(estimate.value), fitted.bounds(estimate), bar]


def _measure(asked: dict[str, Any], reward: str, has_rival: bool) -> str:
    words = phrases.quoted(reward)
    if survival := asked.get("survival"):
        measure = {
            "survival": "Chance of no",
            "risk": "Chance of",
            "restricted_mean": "Time free of",
        }
        event = phrases.quoted(survival["event"])
        words = f"{measure[survival['measure']]} {event} by {survival['at']:g}"
    return f"{words}, minus the rival's" if has_rival else words


def criteria_of(result: EvaluationResult) -> Iterator[Criterion]:
    """The main question, and then every guardrail."""
    asked, verdict = result.provenance.request, result.verdict
    if verdict is None:
        return
    gate, reward = asked["gate"], asked["columns"]["reward"]
    scale = Scale(rate=bool(result.diagnostics.get("outcome_is_rate")))
    has_rival, is_floor = bool(gate.get("versus")), asked["higher_is_better"]
    scale = scale.of_differences if has_rival else scale
    figure, interval, bar = _figures(verdict.estimate, verdict.threshold, scale, is_floor)
    about, outcome = _measure(asked, reward, has_rival), verdict.main_outcome or verdict.outcome
    yield Criterion("The main question", about, figure, interval, bar, outcome)
    rails = {each["name"]: each for each in gate.get("guardrails", ())}
    for each in verdict.guardrails:
        rail, scale = rails[each.name], Scale(rate=each.outcome_is_rate)
        has_rival = bool(rail["versus"])
        about = _measure(rail if rail["reward"] else asked, rail["reward"] or reward, has_rival)
        floor = is_floor if rail["higher_is_better"] is None else rail["higher_is_better"]
        if rail["share_of"] is not None:
            about, floor = (
                f"Share with {phrases.condition(asked['columns']['action'], rail['share_of'])}",
                False,
            )
        whom = "the small groups together" if each.pooled else phrases.group(each.when, "everyone")
        scale = scale.of_differences if has_rival else scale
        figure, interval, bar = _figures(each.estimate, each.threshold, scale, floor)
        excused = each.outcome == "inconclusive" and rail["require"] == "no_failure"
        note = "Not shown, and not required to be" if excused else ""
        about = f"{about}; {whom} ({each.n:,})"
        yield Criterion(each.name, about, figure, interval, bar, each.outcome, note)


def _notices(result: EvaluationResult) -> list[Notice]:
    rails = result.verdict.guardrails if result.verdict else []
    every = [*result.warnings, *(notice for rail in rails for notice in rail.warnings)]
    return list({each.message: each for each in every}.values())


def _who_excused(backend: Backend, actor: Actor, job_id: str, notice: Notice) -> str:
    """A job that was run again keeps its reasons, so the first to give one is sought."""
    author, next_id = None, job_id
    for _ in range(_MOST_ANCESTORS):
        if (found := find_job(backend, actor, next_id)) is None:
            break
        _, job, asked = found
        reasons = [e["reason"] for e in asked.get("acknowledged", ()) if e["code"] == notice.code]
        if next_id != job_id and not any(each in (notice.acknowledged or "") for each in reasons):
            break
        author, next_id = job.created_by, job.labels.get("rerun_of", "")
    return author or "someone who was not recorded"


def record_of(backend: Backend, actor: Actor, approval: Approval) -> dict[str, Any]:
    """The context of approvals/record.html."""
    kind = kind_of(approval.evaluation)
    _, text = read_job(backend, actor, kind.collection, approval.evaluation)
    assert kind.evidence is not None  # or the approval would have been refused
    result = kind.evidence(kind.result.model_validate_json(text or ""))
    with backend.database.reading() as session:
        tries = reading.latest_tries(session, approval, _TRIES_SHOWN)
        among = JobRow.id.in_([each.job_id for each in tries])
        kept = set(session.scalars(select(JobRow.id).where(among)))
    notices = _notices(result)
    return {
        "approval": approval,
        "result": result,
        "sources": sources_of(backend, actor, approval.evaluation).record,
        "criteria": list(criteria_of(result)),
        "blocking": [each for each in notices if each.blocks_pass],
        "excused": [
            (each, _who_excused(backend, actor, approval.evaluation, each))
            for each in notices
            if each.acknowledged
        ],
        "n_warnings": len(notices),
        "tries": [(each, each.job_id in kept) for each in tries],
    }
