"""A report's first screen: the question, the verdict, why, and what would overturn it."""

from dataclasses import dataclass

from rope_engine.report.asked import Asked
from rope_engine.report.limits import at_a_new_site, clears, limits_of, unchecked
from rope_engine.report.notices import CAVEATS, obstacles, seen
from rope_engine.report.phrases import sentence
from rope_engine.report.scale import Bounded, Scale
from rope_engine.result import EvaluationResult, Verdict
from rope_engine.spec.dataset import Notice


@dataclass(frozen=True)
class Figure:
    name: str
    estimate: Bounded
    scale: Scale
    judged: bool = False


@dataclass(frozen=True)
class Opening:
    question: str
    terms: list[str]
    outcome: str | None
    heading: str
    why: list[str]
    cautions: list[str]
    figures: list[Figure]
    limits_heading: str
    limits: list[tuple[str, str]]


def opening_of(result: EvaluationResult, asked: Asked) -> Opening:
    verdict, outcome = result.verdict, result.verdict.outcome if result.verdict else None
    terms = [f"The policy: {asked.policy(asked.policies[0])}.", *terms_of(asked)]
    headings = {None: "What it rests on", "pass": "What would overturn it"}
    limits = list(limits_of(verdict, result.warnings, asked)) if verdict else []
    if not asked.judged_apart and result.new_site is not None:
        limits.append(("A new site", at_a_new_site(result.new_site, asked)))
    return Opening(
        question=_question(asked),
        terms=terms,
        outcome=outcome,
        heading=f"Verdict: {outcome}" if outcome else "No verdict: no threshold was set",
        why=_why(result, asked),
        cautions=cautions_of(result.warnings, asked),
        figures=figures_of(result, asked),
        limits_heading=headings.get(outcome, "What would change it"),
        limits=limits + unchecked(result.assumptions, asked),
    )


def _question(asked: Asked) -> str:
    whom = "at a site that is not in the data" if asked.at_new_site else f"for {asked.patients}"
    if not asked.gate:
        return f"What would the {asked.outcome} be under the policy, {whom}{asked.supposing('if')}?"
    claim = f"{claim_of(asked)}, {whom}{asked.supposing('even if')}"
    return f"Under the policy, would the {asked.outcome} be {claim}?"


def claim_of(asked: Asked) -> str:
    assert asked.gate is not None
    threshold, higher = asked.gate.threshold, asked.request.higher_is_better
    if not asked.rival:
        return f"{'at least' if higher else 'at most'} {asked.scale.stated(threshold)}"
    rival = "current practice's" if asked.rival.type == "logged" else "the rival's"
    better, worse = ("above", "below") if higher else ("below", "above")
    size = asked.scale.of_sizes.stated(abs(threshold))
    if threshold == 0:
        return f"at least as {'high' if higher else 'low'} as {rival}"
    if (threshold > 0) == higher:
        return f"at least {size} {better} {rival}"
    return f"no more than {size} {worse} {rival}"


def terms_of(asked: Asked) -> list[str]:
    terms = []
    if asked.rival and asked.rival.type != "logged":
        terms.append(f"The rival: {asked.policy(asked.rival)}.")
    terms.append(asked.shift_sentence)
    if asked.gamma > 1:
        terms.append(
            f"Something unrecorded may have changed the odds of treatment {asked.gamma:g}-fold."
        )
    if (
        asked.count("n_missing_outcomes")
        and asked.bandit
        and asked.bandit.missing_outcomes == "worst"
    ):
        terms.append("Missing outcomes count against the policy, so its figures are bounds.")
    if asked.cuts_stays_off and asked.mdp and asked.mdp.cut_off == "worst":
        terms.append("Stays that were cut off count as badly as can be, so the figures are bounds.")
    return [*terms, f"{sentence(asked.better)} is better."]


def cautions_of(warnings: list[Notice], asked: Asked) -> list[str]:
    found = [seen(each) for each in warnings if each.code in CAVEATS and not each.blocks_pass]
    if asked.built_from_these_rows:
        found.append("The policy was built from these rows, so it looks better here than it is.")
    if asked.logged_stops_short:
        found.append(
            "Some stays were cut off. The figure as logged counts them only that far, so it "
            "cannot be compared with the others."
        )
    return found


def figures_of(result: EvaluationResult, asked: Asked) -> list[Figure]:
    verdict, worst = result.verdict, asked.worst
    apart, scale = asked.judged_apart, asked.scale.fitted(result.robust, asked.own_threshold)
    whom = "the target's patients" if asked.has_target else "same patients"
    figures = [
        Figure("As logged" + ", until cut off" * asked.logged_stops_short, result.logged, scale),
        Figure(f"Policy, {whom}", result.nominal, scale, judged=not worst and not apart),
    ]
    if worst:
        figures.append(Figure("Policy, worst case", result.robust, scale, judged=not apart))
    if verdict is not None and apart:
        name = ["Policy minus rival" if asked.rival else "Policy", worst, asked.new_site.strip()]
        judged = asked.judged_scale.fitted(verdict.estimate, verdict.threshold)
        figures.append(Figure(", ".join(filter(None, name)), verdict.estimate, judged, judged=True))
    return figures


def _why(result: EvaluationResult, asked: Asked) -> list[str]:
    verdict, worst = result.verdict, asked.worst
    estimate = verdict.estimate if verdict else result.robust
    scale = asked.judged_scale.fitted(estimate, verdict.threshold if verdict else None)
    where = ["in the worst case" * bool(worst), "at a new site" * asked.at_new_site]
    what = "the policy minus its rival" if asked.rival else f"the {asked.outcome}"
    lead = ", ".join(filter(None, [" ".join(filter(None, where)), what]))
    why = [f"{sentence(lead)} would be {asked.with_interval(estimate, scale)}."]
    blockers = obstacles(result.warnings)
    if verdict is not None:
        why.append(_standing(verdict, asked, blockers))
        if asked.rival and verdict.curve and asked.strength != verdict.curve[0].strength:
            unshifted = scale.fitted(verdict.curve[0]).number(verdict.curve[0].value)
            why.append(f"With no shift, the difference would be {unshifted}.")
    elif blockers:
        why.append(f"Do not rely on it as it stands: {'; '.join(blockers)}.")
    return why


def _standing(verdict: Verdict, asked: Asked, blockers: list[str]) -> str:
    bar = f"the threshold of {asked.judged_scale.stated(verdict.threshold)}"
    subject = "That" if verdict.estimate.lower is None else "The whole interval"
    against = "; ".join(blockers[:3]) + "; and more" * (len(blockers) > 3)
    besides = f" Nor can the figure be trusted as it stands: {against}." * bool(blockers)
    if verdict.outcome == "pass":
        return f"{subject} meets {bar}."
    if verdict.outcome == "fail":
        side = "below" if asked.request.higher_is_better else "above"
        return f"{subject} is {side} {bar}.{besides}"
    if clears(verdict, asked):
        return f"That would meet {bar}, but it cannot be trusted as it stands: {against}."
    if verdict.estimate.lower is None:
        return f"It has no interval, so it cannot be held against {bar}.{besides}"
    return (
        f"The interval spans {bar}, so the data cannot say on which side the truth lies.{besides}"
    )
