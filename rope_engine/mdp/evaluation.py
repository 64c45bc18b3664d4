"""An MDP evaluation from start to end."""

import numpy as np

from rope_engine.gate import curve_points
from rope_engine.intervals import Interval, of_mean
from rope_engine.mdp.evaluator import Evaluator
from rope_engine.mdp.explain import Explainer
from rope_engine.mdp.problem import Problem
from rope_engine.mdp.support import footing_warnings, sample_warnings, theorem_1
from rope_engine.mdp.value import Valuation
from rope_engine.mdp.verdict import apply_gate
from rope_engine.progress import Progress
from rope_engine.result import Diagnostics, Findings
from rope_engine.spec.evaluation import MdpRequest
from rope_engine.spec.policy import LoggedPolicy
from rope_engine.spec.shift import KlShift
from rope_engine.tables.view import View
from rope_engine.uncertainty import family_of


def evaluate_mdp(
    view: View, request: MdpRequest, min_group_rows: int, max_states: int, progress: Progress
) -> Findings:
    problem = Problem(view, request, max_states)
    shift, sign = problem.shift, request.sign
    policy = problem.policy(request.policies()["/policy"], "/policy")
    progress(0.2)
    evaluator = Evaluator(problem, policy)
    nominal = evaluator.nominal()
    robust = evaluator.at(shift.strength)
    joint = _joint(Evaluator(problem, policy, joint=True), shift.strength, robust)
    progress(0.4)

    strengths = family_of(shift).curve(shift.strength)
    solved = {strengths[0]: nominal, shift.strength: robust}
    curve: dict[float, Interval] = {}
    for done, strength in enumerate(strengths, start=1):
        interval = evaluator.interval(solved.get(strength) or evaluator.at(strength))
        curve[strength] = _no_better(interval, *curve.values())
        progress(0.4 + 0.45 * done / len(strengths))

    footing = robust.footing
    diagnostics: Diagnostics = {
        "n_rows": view.n_rows,
        "n_episodes": problem.model.samples.n_episodes or None,
        "n_transitions": len(problem.model.samples.edge),
        "n_cut_off": problem.log.n_cut_off,
        "n_states": int(policy.listed.sum()),
        "n_pairs": len(problem.model.pair_state),
        "unseen_probability": nominal.footing.unseen_probability,
        "worst_case_unseen_probability": footing.unseen_probability,
        "thin_pair_share": footing.thin_share,
        "error_bound": robust.solution.error_bound,
        "iterations": robust.solution.iterations,
    }
    _note_limits(problem, robust, diagnostics)
    general = [*sample_warnings(evaluator.bellman)]
    warnings = footing_warnings(robust, nominal, "the policy")
    verdict = None
    if request.gate is not None:
        verdict, about_rival = apply_gate(request.gate, evaluator, nominal, curve, general)
        warnings += about_rival
    min_rows = 0 if problem.known else min_group_rows
    explainer = Explainer(
        problem.log, policy.listed, nominal, robust, shift.features, sign, min_rows
    )
    return Findings(
        robust=curve[shift.strength].signed(sign),
        nominal=curve[strengths[0]].signed(sign),
        joint=_no_better(joint, curve[shift.strength]).signed(sign),
        logged=_logged(problem).signed(sign),
        curve=curve_points(shift, sign, curve.__getitem__),
        worst_case=explainer.worst_case(),
        states=explainer.states(),
        verdict=verdict,
        diagnostics=diagnostics,
        warnings=[*warnings, *general, *view.warnings],
    )


def _no_better(interval: Interval, *milder: Interval) -> Interval:
    """The order holds exactly, so the solver's last digits are not allowed to upset it."""
    value = min([interval.value, *(each.value for each in milder)])
    tied = interval.value - value <= 1e-7 * abs(value) + 1e-12
    return interval.with_value(value) if tied else interval


def _joint(evaluator: Evaluator, strength: float, robust: Valuation) -> Interval:
    return evaluator.interval(evaluator.at(strength, robust.solution.values))


def _logged(problem: Problem) -> Interval:
    log = problem.log
    if log.returns is None:
        practice = problem.policy(LoggedPolicy(type="logged"), "")
        evaluator = Evaluator(problem, practice)
        return evaluator.interval(evaluator.nominal())
    if problem.known:
        return Interval(float(np.average(log.returns, weights=log.start_weight)))
    return problem.widened(of_mean(log.returns, problem.request.confidence))


def _note_limits(problem: Problem, robust: Valuation, diagnostics: Diagnostics) -> None:
    view, request, bellman = problem.view, problem.request, robust.solution.bellman
    if cut_off := problem.log.n_cut_off:
        view.warn(
            "cut_off_episodes",
            f"{cut_off:,} episodes were cut off before they ended. The logged value counts only "
            "the rewards recorded, while the other values carry such stays on.",
        )
    if robust.solution.error_bound > 1e-8 * bellman.scale_of(robust.solution.values):
        view.warn(
            "reduced_precision",
            "With a discount this near 1, rounding limits the values to an accuracy of "
            f"{robust.solution.error_bound:.2g}.",
        )
    if not isinstance(problem.shift, KlShift) or problem.known or request.discount == 1:
        return
    if bellman.pairs.size:
        n_actions = sum(label is not None for label in problem.log.actions.labels)
        bound, span = theorem_1(bellman, n_actions, problem.shift.radius, 1 - request.confidence)
        diagnostics["theorem_1_bound"] = bound
        if bound > span:
            view.warn(
                "theorem_1_uninformative",
                f"The paper's worst-case error bound ({bound:.3g}) exceeds the range of possible "
                f"values ({span:.3g}), so it says nothing here. It keeps a term that no amount of "
                "data removes; rely on the interval.",
            )
