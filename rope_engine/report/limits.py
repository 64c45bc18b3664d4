"""What would overturn a verdict, or turn it into a pass."""

from collections.abc import Iterator

from rope_engine.codes.general import GeneralCode
from rope_engine.codes.mdp import MdpCode
from rope_engine.report.asked import Asked
from rope_engine.report.notices import premises_of
from rope_engine.report.phrases import quoted, sentence
from rope_engine.report.scale import Bounded
from rope_engine.result import Assumption, Verdict
from rope_engine.spec.dataset import Notice

_STRONGEST_GAMMA = 100  # where the search for its breaking point stops


def _cautious(verdict: Verdict, asked: Asked) -> float | None:
    return verdict.estimate.lower if asked.request.higher_is_better else verdict.estimate.upper


def clears(verdict: Verdict, asked: Asked) -> bool:
    """Whether the numbers alone would pass."""
    if (bound := verdict.estimate.value if asked.is_exact else _cautious(verdict, asked)) is None:
        return False
    return (
        bound >= verdict.threshold if asked.request.higher_is_better else bound <= verdict.threshold
    )


def at_a_new_site(estimate: Bounded, asked: Asked) -> str:
    what = "worst case" if asked.shift else asked.outcome
    return f"At one that is not in the data, the {what} would be {asked.with_interval(estimate)}."


def limits_of(verdict: Verdict, warnings: list[Notice], asked: Asked) -> Iterator[tuple[str, str]]:
    passes, blockers = verdict.outcome == "pass", [each for each in warnings if each.blocks_pass]
    if blockers:
        excusable = " or acknowledged with a reason" * all(each.doubt for each in blockers)
        yield "The warnings", f"Nothing can pass until they are mended{excusable}."
    if text := breaking_point(verdict, asked, warnings):
        yield "A stronger shift" if passes else "A milder shift", text
    if (passes or not blockers) and (text := hidden_confounding(verdict)):
        yield "Hidden confounding", text
    estimate, cautious = verdict.estimate, _cautious(verdict, asked)
    if cautious is not None and passes:
        bound = asked.judged_scale.fitted(estimate, verdict.threshold).number(cautious)
        side = "above" if asked.request.higher_is_better else "below"
        yield "A stricter threshold", f"It would not meet one {side} {bound}."
    elif cautious is not None and verdict.outcome != "fail" and not clears(verdict, asked):
        if MdpCode.CAUTIOUS_COMPARISON.among(warnings):
            return  # its interval spans two bounds, which more patients would not bring together
        hopeful = (estimate.value >= verdict.threshold) == asked.request.higher_is_better
        text = "The estimate itself misses the threshold, so more would likelier show a fail."
        if hopeful:
            text = "The estimate itself meets the threshold, so more might show a pass."
        yield "More sites" if asked.at_new_site else "More patients", text


def breaking_point(verdict: Verdict, asked: Asked, warnings: list[Notice]) -> str:
    family, point = asked.family, verdict.breaking_point
    if family is None or GeneralCode.SHIFT_WITHOUT_EFFECT.among(warnings):
        return ""
    if point is None:
        blocked = any(each.blocks_pass for each in warnings)
        unjudged = verdict.estimate.lower is None and not asked.is_exact
        return "" if blocked or unjudged else "None would do: it does not pass even with no shift."
    if point == family.grid[0]:
        return "It passes only with no shift at all."
    reach = asked.described(asked.milder(point))
    if point == family.strongest:
        return f"None that was tried: it still passes at {reach}."
    if verdict.outcome == "pass":
        return f"It passes up to {reach}, but not much further."
    return f"It would pass up to {reach}."


def hidden_confounding(verdict: Verdict) -> str:
    if (point := verdict.confounding_breaking_point) is None:
        return "It does not pass even with none." * (verdict.confounding_benchmarks is not None)
    if point >= _STRONGEST_GAMMA:
        return f"None that was tried: it passes even at a {point:g}-fold change in the odds."
    text = (
        f"It {'passes' if verdict.outcome == 'pass' else 'would pass'} only if nothing unrecorded "
        f"changed the odds of treatment more than {point:g}-fold."
    )
    if not verdict.confounding_benchmarks:
        return text
    top = verdict.confounding_benchmarks[0]
    enough = "would" if top.gamma > point else "would not"
    return (
        f"{text} The strongest recorded covariate, {quoted(top.column)}, changes them "
        f"{top.gamma:g}-fold, so one as strong {enough} be enough to undo a pass."
    )


def unchecked(assumptions: list[Assumption], asked: Asked) -> list[tuple[str, str]]:
    premises, found = premises_of(assumptions, asked), []
    for status, title in (
        ("doubted", "Assumed, and in doubt"),
        ("acknowledged", "Assumed despite a doubt"),
        ("untestable", "Assumed, and beyond checking"),
    ):
        if names := [f"that {each.title}" for each in premises if each.status == status]:
            found.append((title, f"{sentence('; '.join(names))}."))
    return found
