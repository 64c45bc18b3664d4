"""`rope evaluate` and `rope scan`, in process or against a service."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rope_engine
from rope_engine.errors import InputError
from service.cli.terminal import EXIT_CODES, exit_on_error, progress_bar, say

if TYPE_CHECKING:
    from rope_engine.result import EvaluationResult, ScanResult
    from service.client import Client

Data = Annotated[Path | None, typer.Option(help="The table, in place of the request's dataset.")]
Options = Annotated[
    list[str] | None,
    typer.Option(
        "--option",
        metavar="NAME=VALUE",
        help="How to read the table: encoding, delimiter, decimal, date_order, header_row, sheet "
        "or missing.",
    ),
]
Url = Annotated[str | None, typer.Option(help="Run on this service. Reads ROPE_API_KEY.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
Report = Annotated[Path | None, typer.Option(help="Also write the HTML report to this file.")]


def evaluate(
    request: Annotated[Path, typer.Argument(help="The request, as JSON or YAML.")],
    data: Data = None,
    policy: Annotated[Path | None, typer.Option(help="A policy with one rule in each row.")] = None,
    option: Options = None,
    url: Url = None,
    as_json: AsJson = False,
    report: Report = None,
) -> None:
    """Evaluate a policy. Exits 0 on pass or no gate, 3 fail, 4 inconclusive, 2 bad input."""
    from service.cli.request_file import read_request

    with exit_on_error(), _client(url) as client:
        body = read_request(request)
        with progress_bar("Evaluating") as progress:
            table = _table(data, option, client)
            if policy is not None:
                body["policy"] = (
                    client.upload_policy(policy).id if client else rope_engine.read_policy(policy)
                )
            if client is None:
                result = rope_engine.evaluate(
                    table, body, progress=progress, **_limits(states=True)
                )
            else:
                result = client.evaluate(table, body, progress=progress)
        _deliver(result, as_json, report)
    raise typer.Exit(EXIT_CODES[result.verdict.outcome] if result.verdict else 0)


def scan(
    request: Annotated[Path | None, typer.Argument(help="A request, as JSON or YAML.")] = None,
    data: Data = None,
    reference: Annotated[Path | None, typer.Option(help="Compare the table with this one.")] = None,
    site: Annotated[str | None, typer.Option(help="Compare the sites in this column.")] = None,
    feature: Annotated[list[str] | None, typer.Option(help="A column to test; repeat it.")] = None,
    option: Options = None,
    url: Url = None,
    as_json: AsJson = False,
    report: Report = None,
) -> None:
    """Find the features that differ between two tables, or across the sites of one."""
    from service.cli.request_file import read_request

    with exit_on_error(), _client(url) as client:
        body = read_request(request) if request else {}
        body |= {name: value for name, value in (("site", site), ("features", feature)) if value}
        with progress_bar("Scanning") as progress:
            table, other = _table(data, option, client), _table(reference, option, client)
            if client is None:
                result = rope_engine.scan_shift(
                    table, body, reference=other, progress=progress, **_limits(states=False)
                )
            else:
                result = client.scan_shift(table, body, reference=other, progress=progress)
        _deliver(result, as_json, report)


def _client(url: str | None) -> "AbstractContextManager[Client | None]":
    if url is None:
        return nullcontext()
    from service.client import Client

    return Client(url, retries=4)


def _limits(*, states: bool) -> dict[str, Any]:
    from service.settings import load_settings

    wanted = {"min_group_rows", "max_states"} if states else {"min_group_rows"}
    return load_settings().model_dump(include=wanted)


def _table(path: Path | None, given: list[str] | None, client: "Client | None") -> Any:
    if path is None:
        return None
    options: dict[str, Any] = {}
    for name, equals, value in (each.partition("=") for each in given or ()):
        if not equals:
            raise InputError(f"Write the option as {name}=VALUE.")
        name = name.replace("-", "_")
        options[name] = [*options.get(name, ()), value] if name == "missing" else value
    table = client.upload(path, **options) if client else rope_engine.read_table(path, **options)
    for notice in table.warnings:
        if notice.column is None:  # the result repeats those about the columns that it uses
            say(f"{path.name}: {notice.message}", error=True)
    return table


def _deliver(result: "EvaluationResult | ScanResult", as_json: bool, report: Path | None) -> None:
    if as_json:
        typer.echo(result.model_dump_json(indent=2, ensure_ascii=True))
    else:
        from service.cli.summary import summarise

        say(summarise(result))
    if report is not None:
        from service.web.report import standalone_report

        report.write_text(standalone_report(result), encoding="utf-8")
