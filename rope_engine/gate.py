"""Turns a worst case and its interval into a verdict."""

from collections.abc import Callable, Sequence

from rope_engine.intervals import Interval
from rope_engine.result import CurvePoint, Verdict
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import EvaluationRequest, Gate, inline
from rope_engine.spec.shift import GradedShift, SharesShift
from rope_engine.uncertainty import family_of

# The quantity to judge at a strength of shift, and the warnings that hold at that strength.
Assess = Callable[[float], tuple[Interval, Sequence[Notice]]]
_BISECTIONS = 8


def curve_points(
    shift: GradedShift, sign: float, interval_at: Callable[[float], Interval]
) -> list[CurvePoint]:
    return [
        CurvePoint(**{shift.parameter: strength}, **dict(interval_at(strength).signed(sign)))
        for strength in family_of(shift).curve(shift.strength)
    ]


def judge(
    request: EvaluationRequest, gate: Gate, assess: Assess, *, known_model: bool = False
) -> Verdict:
    shift = inline(request.shift, "/shift")
    threshold = request.sign * gate.threshold

    def bounds(interval: Interval) -> tuple[float | None, float | None]:
        return (interval.value,) * 2 if known_model else (interval.lower, interval.upper)

    def passes(strength: float) -> bool:
        interval, notices = assess(strength)
        lower, _ = bounds(interval)
        return lower is not None and lower >= threshold and not _blockers(notices)

    interval, notices = assess(0.0 if isinstance(shift, SharesShift) else shift.strength)
    lower, upper = bounds(interval)
    estimate = interval.signed(request.sign)
    subject = "The worst case" if gate.versus is None else "The worst-case difference"
    stated = f"{subject} is {estimate.value:.4g}"
    if estimate.lower is not None:
        stated += f" ({request.confidence * 100:g}% interval {estimate.lower:.4g}"
        stated += f" to {estimate.upper:.4g})"
    limit = f"the threshold of {gate.threshold:g}"
    verdict = Verdict(
        outcome="inconclusive",
        reasons=[],
        breaking_point=None,
        threshold=gate.threshold,
        estimate=estimate,
    )
    if lower is None or upper is None:
        reason = f"{stated}, but it has no interval, so it cannot be held against {limit}."
    elif upper < threshold:
        verdict.outcome, reason = "fail", f"{stated}, which is worse than {limit}."
    elif lower < threshold:
        reason = f"{stated}, which could be on either side of {limit}."
    elif _blockers(notices):
        reason = f"{stated}, which would meet {limit}, but the warnings undermine it."
    else:
        verdict.outcome, reason = "pass", f"{stated}, which meets {limit}."
    verdict.reasons = [reason, *_blockers(notices)]
    if not isinstance(shift, SharesShift) and lower is not None:
        verdict.breaking_point = _breaking_point(shift, passes)
        if gate.versus is not None:
            verdict.curve = curve_points(shift, request.sign, lambda at: assess(at)[0])
    return verdict


def _blockers(notices: Sequence[Notice]) -> list[str]:
    return [notice.message for notice in notices if notice.blocks_pass]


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
