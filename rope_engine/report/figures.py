"""The few numbers on a report's first screen. Only the mix that was judged is "the worst case"."""

from dataclasses import dataclass

from rope_engine.report.asked import Asked
from rope_engine.report.scale import Bounded, Scale
from rope_engine.result import Estimate, EvaluationResult, Verdict


@dataclass(frozen=True)
class Figure:
    name: str
    estimate: Bounded
    scale: Scale
    judged: bool = False


def judged_name(asked: Asked) -> str:
    parts = ["Policy minus rival" if asked.rival else "Policy", asked.worst, asked.new_site.strip()]
    return ", ".join(filter(None, parts))


def figures_of(result: EvaluationResult, asked: Asked) -> list[Figure]:
    verdict, apart = result.verdict, asked.judged_apart
    scale = asked.scale.fitted(result.robust, asked.own_threshold)
    logged = "As logged, until cut off" if asked.logged_stops_short else "As logged"
    whom = "the target's patients" if asked.has_target else "same patients"
    figures = [
        Figure(logged, result.logged, scale),
        Figure(f"Policy, {whom}", result.nominal, scale, judged=not asked.worst and not apart),
    ]
    if verdict and asked.rival and result.rival:
        is_as_logged = asked.rival.type == "logged" and not asked.logged_stops_short
        rival = "Current practice" if is_as_logged else "Rival"
        figures = [figures[1], Figure(f"{rival}, {whom}", result.rival.nominal, scale)]
        if asked.worst or asked.at_new_site:
            gap = _unshifted(verdict, result.nominal.value - result.rival.nominal.value, asked)
            figures.append(
                Figure(f"Policy minus rival, {whom}", gap, asked.judged_scale.fitted(gap))
            )
        if asked.worst and verdict.arms:
            figures.append(Figure("Policy, judged mix", verdict.arms.policy, scale))
            figures.append(Figure(f"{rival}, judged mix", verdict.arms.rival, scale))
    elif asked.worst:
        figures.append(Figure(f"Policy, {asked.own_worst}", result.robust, scale, not apart))
    if verdict and apart:
        judged = asked.judged_scale.fitted(verdict.estimate, verdict.threshold)
        figures.append(Figure(judged_name(asked), verdict.estimate, judged, judged=True))
    return figures


def unjudged_figures(result: EvaluationResult, asked: Asked) -> list[Figure]:
    """Each arm by itself, where the first screen has only their difference."""
    if not result.rival or not asked.shift:
        return []
    arms = {"Policy": result.robust, "Rival": result.rival.robust}
    scale = asked.scale.fitted(result.robust)
    return [Figure(f"{name} alone, {asked.own_worst}", arm, scale) for name, arm in arms.items()]


def _unshifted(verdict: Verdict, difference: float, asked: Asked) -> Estimate:
    """The curve starts with it, unless that too allows for a new site or hidden confounding."""
    if verdict.curve and asked.gamma == 1 and not asked.at_new_site:
        return verdict.curve[0]
    return Estimate(value=difference)
