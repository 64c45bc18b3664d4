"""A result as plain text, for a terminal or a notebook."""

import json
import textwrap
from collections.abc import Iterator

from rope_engine.report import scans
from rope_engine.report.asked import Asked
from rope_engine.report.notices import remarks_of
from rope_engine.report.opening import Opening, opening_of
from rope_engine.report.phrases import label, listing, quoted
from rope_engine.report.ranking import opening_of_comparison
from rope_engine.result import ComparisonResult, EvaluationResult, ScanResult

_MOST_SITES = 12


def summary(result: EvaluationResult | ComparisonResult | ScanResult) -> str:
    if isinstance(result, ScanResult):
        blocks = [_scan(result)]
    elif isinstance(result, ComparisonResult):
        asked = Asked(result)
        blocks = _blocks(opening_of_comparison(result, asked), _ranking(result, asked))
    else:
        opening = opening_of(result, Asked(result))
        rows = [
            [each.name, each.scale.number(each.estimate.value), each.scale.bounds(each.estimate)]
            for each in opening.figures
        ]
        blocks = _blocks(opening, [[*row[:2], row[2] and f"({row[2]})"] for row in rows])
    if warnings := list(_warnings(result)):
        blocks.append(["Warnings", *warnings])
    text = "\n\n".join("\n".join(lines) for lines in blocks if lines)
    # A label may hold a terminal's escape codes.
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 88, initial_indent=indent, subsequent_indent=" " * len(indent))


def _blocks(opening: Opening, rows: list[list[str]]) -> list[list[str]]:
    heading = opening.heading
    if opening.outcome:
        heading = heading.replace(f": {opening.outcome}", f": {opening.outcome.upper()}")
    limits = [_wrapped(f"{title}: {text}", "  - ") for title, text in opening.limits]
    return [
        [heading] * bool(opening.outcome),
        [_wrapped(" ".join([opening.question, *opening.terms]))],
        [_wrapped(" ".join([*opening.why, *opening.cautions]))],
        _aligned(rows),
        [opening.limits_heading, *limits] if limits else [],
    ]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "".join(
            f"  {cell:{'>' if at == 1 else '<'}{widths[at]}}" for at, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]


def _ranking(result: ComparisonResult, asked: Asked) -> list[list[str]]:
    name = (asked.worst or "estimate").capitalize()
    verdict = "Verdict" if asked.gate else ""
    rows = [["Policy", name, "Interval", "Behind the best", "Could be best", verdict]]
    values = asked.scale.for_table(each.robust for each in result.policies)
    gaps = asked.scale.of_sizes.for_table(each.behind_best for each in result.policies)
    for at, each in enumerate(result.policies):
        scale, gap = values.fitted(each.robust, asked.own_threshold), gaps.fitted(each.behind_best)
        rows.append(
            [
                " ".join(label(each.name).split()),
                scale.number(each.robust.value),
                scale.bounds(each.robust),
                gap.number(each.behind_best.value) if at else "",
                "yes" if each.could_be_best else "no",
                each.verdict.outcome if each.verdict else "",
            ]
        )
    return rows


def _warnings(result: EvaluationResult | ComparisonResult | ScanResult) -> Iterator[str]:
    for remark in remarks_of(result):
        notice = remark.notice
        text = f"Prevents a pass: {notice.message}" if notice.blocks_pass else notice.message
        if remark.policies:
            text += f" (For {listing(map(quoted, remark.policies), most=3)}.)"
        if notice.acknowledged:
            text += f" Acknowledged: {notice.acknowledged}"
        yield _wrapped(f"{text} [{notice.code}]", "  - ")


def _scan(result: ScanResult) -> list[str]:
    lines = [_wrapped(" ".join(scans.findings(result)))]
    shifted = [each for each in result.comparisons if each.suggested_shift]
    for each in shifted[:_MOST_SITES]:
        shift = {k: v for k, v in (each.suggested_shift or {}).items() if k != "rationale"}
        lines.append(f"  {scans.site_name(each, result)}: {json.dumps(shift, ensure_ascii=False)}")
    if len(shifted) > _MOST_SITES:
        lines.append(f"  and {len(shifted) - _MOST_SITES} more sites are in the full result")
    return lines
