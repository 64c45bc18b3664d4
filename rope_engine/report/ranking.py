"""A comparison in words: who leads, who could, who passes, and where the lead changes."""

from collections.abc import Iterator
from itertools import groupby

from rope_engine.report.asked import Asked
from rope_engine.report.limits import breaking_point, hidden_confounding, unchecked
from rope_engine.report.notices import obstacles
from rope_engine.report.opening import Opening, cautions_of, claim_of, terms_of
from rope_engine.report.phrases import listing, quoted
from rope_engine.result import ComparisonResult, RankedPolicy


def _names(policies: list[RankedPolicy]) -> str:
    return listing((quoted(each.name) for each in policies), most=4)


def ranks_along(result: ComparisonResult, asked: Asked) -> list[list[int]]:
    """For each point of the curves, the policies' places in the result, best first."""
    sign, places = asked.request.sign, range(len(result.policies))
    return [
        sorted(places, key=[-sign * point.value for point in points].__getitem__)
        for points in zip(*(each.curve for each in result.policies), strict=True)
    ]


def changes_of_lead(result: ComparisonResult, asked: Asked) -> str:
    if asked.family is None or not (ranks := ranks_along(result, asked)):
        return ""
    family, curve = asked.family, result.policies[0].curve

    def named(at: int) -> str:
        return f"{family.symbol}\u00a0{curve[at].strength:g}" if at else "no shift"

    spells = []
    for leader, run in groupby(range(len(curve)), key=lambda at: ranks[at][0]):
        first, *rest = run
        span = f"from {named(first)} to {named(rest[-1])}" if rest else f"at {named(first)}"
        spells.append(f"{quoted(result.policies[leader].name)} leads {span}")
    if len(spells) == 1:
        return f"{spells[0]}, the strongest that was tried."
    return f"{'; '.join(spells)}. Where the curves lie close, a change of lead may be chance."


def opening_of_comparison(result: ComparisonResult, asked: Asked) -> Opening:
    policies = result.policies
    passing = [each for each in policies if each.verdict and each.verdict.outcome == "pass"]
    outcomes = {each.verdict.outcome for each in policies if each.verdict}
    outcome = next((each for each in ("pass", "inconclusive", "fail") if each in outcomes), None)
    headings = {
        "pass": f"{len(passing)} of {len(policies)} policies pass{'es' * (len(passing) == 1)}",
        "inconclusive": "inconclusive, as no policy passes",
        "fail": "every policy fails",
    }
    question = f"Which of {len(policies)} policies gives the best {asked.outcome}"
    question += f" for {asked.patients}{asked.supposing('if')}?"
    if asked.gate:
        question += f" Under which is it {claim_of(asked)}{asked.new_site}?"
    return Opening(
        question=question,
        terms=terms_of(asked),
        outcome=outcome,
        heading=f"Verdict: {headings[outcome]}" if outcome else "No verdict: no threshold was set",
        why=list(_why(result, asked, passing)),
        cautions=cautions_of(policies[0].warnings, asked),
        figures=[],
        limits_heading="What would overturn it" if passing else "What it rests on",
        limits=[*_limits(result, asked, passing), *unchecked(result.assumptions, asked)],
    )


def _why(result: ComparisonResult, asked: Asked, passing: list[RankedPolicy]) -> Iterator[str]:
    best, *others = result.policies
    stated = asked.with_interval(best.robust)
    yield f"{quoted(best.name)} has the best {asked.worst or 'estimate'}: {stated}."
    rivals = [each for each in others if each.could_be_best]
    if not rivals:
        yield "It is clearly ahead of every other."
    elif len(rivals) == len(others) > 1:
        yield "But the data cannot tell the policies apart: any of them could be the best."
    else:
        yield f"But {_names(rivals)} could be the best too, as no other policy is clearly ahead."
    if passing and len(passing) < len(result.policies):
        yield f"{_names(passing)} meet{'s' * (len(passing) == 1)} the threshold."
    if blockers := obstacles(best.warnings):
        yield f"The leader's figure cannot be trusted as it stands: {'; '.join(blockers[:3])}."


def _limits(
    result: ComparisonResult, asked: Asked, passing: list[RankedPolicy]
) -> Iterator[tuple[str, str]]:
    if text := changes_of_lead(result, asked):
        yield "The strength of the shift", text
    if passing and (verdict := passing[0].verdict):
        name = quoted(passing[0].name)
        if text := breaking_point(verdict, asked, passing[0].warnings):
            yield f"A stronger shift, for {name}", text
        if text := hidden_confounding(verdict):
            yield f"Hidden confounding, for {name}", text
