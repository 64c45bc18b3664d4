"""`rope approvals`, and `rope approved` for a deployment step."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from rope_engine.errors import InputError
from service.cli.analysis import Options, reading_options
from service.cli.terminal import EXIT_CODES, exit_on_error, say

if TYPE_CHECKING:
    from service.approvals.resources import Approval
    from service.client import Client

approvals = typer.Typer(help="Ask for, decide, check and list approvals.", no_args_is_help=True)
Url = Annotated[str, typer.Option(help="The service. Reads ROPE_API_KEY.")]
Project = Annotated[str | None, typer.Option(help="For a caller who has several.")]
Model = Annotated[str | None, typer.Option(help="What sha256sum gives for the model's file.")]
Points = Annotated[list[str] | None, typer.Option(help="Repeat it for several.")]


def _client(url: str, project: str | None = None) -> "Client":
    from service.client import Client

    return Client(url, project=project, retries=4)


def _line(each: "Approval") -> str:
    return (
        f"{each.id}  {each.project}  {each.name} {each.version}  {each.standing}  "
        f"expires {each.expires_at:%Y-%m-%d %H:%M} UTC"
    )


@approvals.command("request")
def request_approval(
    evaluation: Annotated[str, typer.Argument(help="The id of a finished evaluation with a gate.")],
    url: Url,
    name: Annotated[str, typer.Option()],
    version: Annotated[str, typer.Option()],
    intended_use: Annotated[str, typer.Option()],
    expires_at: Annotated[str, typer.Option(help="A date or a time, such as 2030-01-31.")],
    owner: Annotated[str | None, typer.Option(help="Who answers for it in use.")] = None,
    exclusion: Points = None,
    model_sha256: Model = None,
) -> None:
    """Ask for an approval, and print its id."""
    with exit_on_error(), _client(url) as client:
        approval = client.request_approval(
            evaluation,
            name=name,
            version=version,
            intended_use=intended_use,
            expires_at=expires_at,
            owner=owner,
            exclusions=exclusion or None,
            model_sha256=model_sha256,
        )
    say(f"It is pending. An approver can decide on the page /approvals/{approval.id}", error=True)
    say(approval.id)


@approvals.command("decide")
def decide(
    approval: str,
    decision: Literal["approve", "reject", "continue", "suspend", "reinstate", "retire"],
    url: Url,
    reason: Annotated[str, typer.Option()],
    condition: Points = None,
    override: Annotated[
        bool, typer.Option("--override", help="Approve what did not pass.")
    ] = False,
) -> None:
    """Add a decision. It cannot be changed or deleted."""
    with exit_on_error(), _client(url) as client:
        client.decide(approval, decision, reason, conditions=condition or None, override=override)
        say(_line(client.approval(approval)))


@approvals.command("check")
def check(
    approval: str,
    data: Annotated[Path, typer.Argument(help="The new patients.")],
    url: Url,
    period: Annotated[str, typer.Option(help="The date on which they end, such as 2026-01-31.")],
    option: Options = None,
) -> None:
    """Hold new patients against an approval. Exits 0, or 3 if they raise an alarm."""
    with exit_on_error(), _client(url) as client:
        options: dict[str, Any] = reading_options(option) | {
            "project": client.approval(approval).project
        }
        job = client.submit_check(approval, client.upload(data, **options), period)
        say(f"Job {job.id}, on {job.dataset_ids[0]}", error=True)
        found = client.wait_for_check(job.id)
    standing = "ALARM" if found.alarms else "No alarm"
    say(f"{standing}: period to {found.period}, {found.n:,} patients, mix {found.mix}.")
    for each in found.warnings:
        say(f"- {each.message} [{each.code}]")
    raise typer.Exit(EXIT_CODES["fail" if found.alarms else "pass"])


@approvals.command("list")
def list_approvals(
    url: Url,
    name: str | None = None,
    version: str | None = None,
    status: str | None = None,
    project: Project = None,
) -> None:
    """List approvals, newest first."""
    with exit_on_error(), _client(url, project) as client:
        for each in client.approvals(name=name, version=version, status=status):
            say(_line(each))


@approvals.command("record")
def save_record(approval: str, file: Path, url: Url) -> None:
    """Write the printable record, as HTML."""
    with exit_on_error(), _client(url) as client:
        file.write_text(client.approval_record(approval), encoding="utf-8")


def approved(
    name: str,
    version: Annotated[str, typer.Option()],
    url: Url,
    project: Project = None,
    model_sha256: Model = None,
) -> None:
    """For a deployment step. Exits 0 if approved, 3 if not, and 4 if approved with an open alarm.

    Exits 2 if several projects have the name.
    """
    with exit_on_error(), _client(url, project) as client:
        named = list(client.approvals(name=name))
        if len(projects := sorted({each.project for each in named})) > 1:
            raise InputError(
                f"Several projects have '{name}': {', '.join(projects)}. Say which, with --project."
            )
    found = [each for each in named if each.version == version]
    # A pending or rejected renewal leaves the approval before it in force.
    in_force = [each for each in found if each.status in ("approved", "suspended")]
    approval = next(iter(in_force or found), None)
    if approval is None or (obstacle := _obstacle(approval, model_sha256)):
        why = obstacle if approval else "Nobody has asked for it."
        say(f"NOT APPROVED: {name}, version {version}. {why}")
        raise typer.Exit(EXIT_CODES["fail"])
    say(f"{'ALARM' if approval.open_alarms else 'APPROVED'}: {_line(approval)}")
    for alarm in approval.open_alarms:
        say(f"Period to {alarm.period}: {alarm.message} [{alarm.code}]")
    for condition in approval.conditions:
        say(f"Condition: {condition}")
    if approval.self_signed:
        say("Nobody else signed: the service had one user.")
    if approval.model_sha256 and model_sha256 is None:
        say("The model's file was not checked. Give --model-sha256 to have it checked.")
    if approval.open_alarms:
        say("An approver must decide to continue or to suspend.")
        raise typer.Exit(EXIT_CODES["inconclusive"])


def _obstacle(approval: "Approval", model_sha256: str | None) -> str | None:
    if approval.status != "approved":
        return f"{approval.id} is {approval.standing}."
    if model_sha256 is None or model_sha256.lower() == approval.model_sha256:
        return None
    if approval.model_sha256 is None:
        return f"{approval.id} names no model's hash, so it cannot vouch for this file."
    return f"{approval.id} is for another file, whose hash is {approval.model_sha256}."
