"""Turns a worst case and its interval into a verdict."""

from collections.abc import Callable, Sequence
from math import inf

from rope_engine.analyses.curve import curve_of
from rope_engine.analyses.study import Study
from rope_engine.codes.general import GeneralCode
from rope_engine.doubts.blocking import margin_to_clear, resolve_blocking
from rope_engine.inference import Bracketed
from rope_engine.result import Estimate, Verdict
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Gate, Question
from rope_engine.spec.shift import GradedShift
from rope_engine.uncertainty import family_of, strength_of

_BISECTIONS = 8
# These do not block a pass, but change what one means.
_CAVEATS = ("shift_without_effect", "cautious_comparison")


def judge(study: Study, pointer: str, confidence: float) -> tuple[Verdict | None, list[Notice]]:
    """The verdict, if there is a gate, and the warnings with their blocks settled."""
    request, estimand = study.request, study.judged(pointer)
    gate, shift = request.gate, request.stated_shift
    stated = strength_of(shift)
    estimate, standing = estimand.at(stated), study.warnings(pointer)
    if gate is None:
        return None, resolve_blocking([*estimand.warnings(stated), *standing], request, -inf)
    threshold = request.sign * gate.threshold

    def margins(estimate: Bracketed) -> tuple[float, float]:
        """How far the cautious bound and the hopeful one clear the threshold."""
        interval = estimate.interval(confidence)
        if study.exact:
            return interval.value - threshold, interval.value - threshold
        if interval.lower is None or interval.upper is None:
            return -inf, inf
        return interval.lower - threshold, interval.upper - threshold

    def warnings(strength: float, margin: float) -> list[Notice]:
        return resolve_blocking([*estimand.warnings(strength), *standing], request, margin)

    def passes(strength: float) -> bool:
        margin = margins(estimand.at(strength))[0]
        return margin >= 0 and not any(each.blocks_pass for each in warnings(strength, margin))

    cautious, hopeful = margins(estimate)
    if hopeful < 0 and estimand.hopeful is not None:
        best = estimand.hopeful(stated)
        hopeful = inf if best is None else margins(best)[1]
    notices = warnings(stated, cautious)
    shown = estimate.interval(confidence).signed(request.sign)
    verdict = _verdict(request, gate, shown, cautious, hopeful, notices)
    if isinstance(shift, GradedShift) and cautious > -inf:
        if all(each.code != GeneralCode.SHIFT_WITHOUT_EFFECT.code for each in notices):
            verdict.breaking_point = _breaking_point(shift, passes)
        if gate.versus is not None or gate.scope != "data":
            verdict.curve = curve_of(estimand, request, confidence)

    def clearance(estimate: Bracketed) -> float:
        """The margin, less what the doubts use up of it."""
        held = [margin_to_clear(each) for each in warnings(stated, -inf) if each.blocks_pass]
        return margins(estimate)[0] - max(held, default=0.0)

    return study.with_sensitivity(verdict, pointer, clearance), notices


def _verdict(
    request: Question,
    gate: Gate,
    estimate: Estimate,
    cautious: float,
    hopeful: float,
    notices: Sequence[Notice],
) -> Verdict:
    stated = "The worst case" if gate.versus is None else "The worst-case difference"
    if request.shift is None and not getattr(request, "confounding", None):
        stated = "The value" if gate.versus is None else "The difference"
    stated += " at a new site" * (gate.scope == "new_site") + f" is {estimate.value:.4g}"
    if estimate.lower is not None:
        stated += f" ({request.confidence * 100:g}% interval {estimate.lower:.4g}"
        stated += f" to {estimate.upper:.4g})"
    limit = f"the threshold of {gate.threshold:g}"
    blockers = [notice.message for notice in notices if notice.blocks_pass]
    verdict = Verdict(
        outcome="inconclusive",
        reasons=[],
        breaking_point=None,
        threshold=gate.threshold,
        estimate=estimate,
    )
    if cautious == -inf:
        reason = f"{stated}, but it has no interval, so it cannot be held against {limit}."
    elif hopeful < 0:
        verdict.outcome, reason = "fail", f"{stated}, which is worse than {limit}."
    elif cautious < 0:
        reason = f"{stated}, which could be on either side of {limit}."
    elif blockers:
        reason = f"{stated}, which would meet {limit}, but the warnings undermine it."
    else:
        verdict.outcome, reason = "pass", f"{stated}, which meets {limit}."
    caveats = [each.message for each in notices if each.code in _CAVEATS and not each.blocks_pass]
    verdict.reasons = [reason, *blockers, *caveats]
    return verdict


def _breaking_point(shift: GradedShift, passes: Callable[[float], bool]) -> float | None:
    """Walk away from the stated shift until the verdict changes, then bisect."""
    family = family_of(shift)
    strengths = sorted({*family.curve(shift.strength), family.strongest}, key=family.severity)
    at = strengths.index(shift.strength)
    if passes(shift.strength):
        while at + 1 < len(strengths) and passes(strengths[at + 1]):
            at += 1
    else:
        while at >= 0 and not passes(strengths[at]):
            at -= 1
    if at < 0:
        return None
    if at + 1 == len(strengths):
        return strengths[at]
    passing, failing = strengths[at], strengths[at + 1]
    for _ in range(_BISECTIONS):
        middle = float(f"{(passing + failing) / 2:.4g}")
        passing, failing = (middle, failing) if passes(middle) else (passing, middle)
    return passing
