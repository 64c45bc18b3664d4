"""A result's report. Matplotlib is slow to import and most requests need none, so it loads late."""

from collections.abc import Callable, Mapping

from markupsafe import Markup

from rope_engine.spec.dataset import Notice
from service.resources import AnyResult

Record = Mapping[str, str]  # the lines that say whose report it is, and from which files


def file_line(name: str | None, sha256: str) -> str:
    return f"{name or 'Unnamed'}, for which sha256sum gives {sha256}"


def report_body(
    result: AnyResult, record: Record, actions: Callable[[Notice], Markup] | None = None
) -> Markup:
    from rope_engine.report.html import body

    return body(result, record, actions)


def standalone_report(result: AnyResult, record: Record | None = None) -> str:
    from rope_engine.report.html import standalone

    return standalone(result, record)
