"""How much of the log stands behind a tabular MDP's value, and the limits of its solution."""

import math
from collections.abc import Iterator

from rope_engine.codes.general import FEWEST_CLUSTERS, GeneralCode
from rope_engine.codes.mdp import MOST_THIN, MOST_UNSEEN, NOTED_THIN, THIN_PAIR, MdpCode
from rope_engine.mdp.diagnostics.omitted import as_fitted
from rope_engine.mdp.tabular.evaluator import Assessment
from rope_engine.mdp.tabular.problem import Problem
from rope_engine.mdp.tabular.solver import Solution
from rope_engine.mdp.tabular.value import VisitSupport
from rope_engine.spec.dataset import Notice
from rope_engine.spec.shift import KlShift

_NEGLIGIBLE = 1e-6  # a chance not worth a word, by judgement
_FEWER_STATES = 'If the state has measurements, give `bins`, or `estimator: {"type": "fitted"}`.'


def support_warnings(problem: Problem, worst: Assessment, nominal: Assessment) -> list[Notice]:
    """The adversary may steer away from unseen pairs, so the unshifted process counts too."""
    notices = list(_of_visits([worst.support, nominal.support], "the policy"))
    if worst.rival_support and nominal.rival_support:
        notices += _of_visits([worst.rival_support, nominal.rival_support], "the rival policy")
    if any(each.blocks_pass for each in notices):
        notices += _raw_measurements(problem)
    if worst.clusters < FEWEST_CLUSTERS:
        message = (
            f"The steps that this answer rests on come from only {worst.clusters:.2g} effective "
            "clusters, too few to trust the interval."
        )
        notices.append(GeneralCode.THIN_DATA.notice(message))
    return notices


def _of_visits(supports: list[VisitSupport], whose: str) -> Iterator[Notice]:
    assumed = (
        "What follows is assumed, not measured, and the interval does not cover that assumption."
    )
    if (unseen := max(each.unseen_probability for each in supports)) > _NEGLIGIBLE:
        yield MdpCode.UNSEEN_PAIRS.notice(
            f"With probability {unseen:.2g}, {whose} meets a state and action that the "
            f"log never shows. {assumed}",
            _FEWER_STATES,
            blocks=unseen > MOST_UNSEEN,
        )
    if (unknown := max(each.unknown_probability for each in supports)) > _NEGLIGIBLE:
        yield MdpCode.UNSEEN_PAIRS.notice(
            f"With probability {unknown:.2g}, {whose} goes on from a state and action "
            f"after which the log was always cut off. {assumed}",
            "Export the following states, or set a `horizon` no longer than the log.",
            blocks=unknown > MOST_UNSEEN,
        )
    if (thin := max(each.thin_share for each in supports)) > NOTED_THIN:
        yield MdpCode.THIN_PAIRS.notice(
            f"Up to {thin:.0%} of the steps of {whose} rest on states and actions logged "
            f"fewer than {THIN_PAIR} times. So few samples leave little to shift, which makes "
            "the answer optimistic.",
            _FEWER_STATES,
            blocks=thin > MOST_THIN,
        )


def _raw_measurements(problem: Problem) -> Iterator[Notice]:
    if names := problem.states.measurements():
        listed = ", ".join(f"'{name}'" for name in names[:5])
        yield MdpCode.RAW_MEASUREMENTS.notice(
            f"Each distinct number in {listed} was taken as "
            f"a state of its own, which makes {problem.states.n_rows:,} states. Hardly any two "
            "steps share one, so the value says more about what the log lacks than about the "
            "policy.",
            'For measurements, add `estimator: {"type": "fitted"}`, which reads them as they are, '
            "or give `bins`.",
            mend=as_fitted(problem.log),
        )


def solution_warnings(problem: Problem, solution: Solution) -> Iterator[Notice]:
    if solution.error_bound > 1e-8 * solution.bellman.scale_of(solution.values):
        yield MdpCode.REDUCED_PRECISION.notice(
            "With a discount this near 1, rounding limits the values to an accuracy of "
            f"{solution.error_bound:.2g}."
        )
    if (found := theorem_1(problem, solution)) and found[0] > found[1]:
        yield MdpCode.THEOREM_1_UNINFORMATIVE.notice(
            f"The paper's worst-case error bound ({found[0]:.3g}) exceeds the range of "
            f"possible values ({found[1]:.3g}), so it says nothing here. It keeps a term that no "
            "amount of data removes; rely on the interval."
        )


def theorem_1(problem: Problem, solution: Solution) -> tuple[float, float] | None:
    """The paper's bound on the error of every state's value under KL, and the range of values."""
    log, bellman, request = problem.log, solution.bellman, problem.request
    shift, gap = request.stated_shift, 1 - request.discount
    if not isinstance(shift, KlShift) or log.known or gap == 0 or not bellman.pairs.size:
        return None
    span = max(float(log.reward.max()), 0.0) - min(float(log.reward.min()), 0.0)
    n, states = float(bellman.weighed.pair_weight.min()), bellman.n_states
    n_actions = sum(label is not None for label in log.actions.labels)
    events = 4 * states * n_actions / (1 - request.confidence)
    reward_error = span * math.sqrt(math.log(events) / (2 * n))
    move_error = states * math.sqrt(math.log(events * states) / (2 * n)) + math.sqrt(
        2 * shift.radius
    )
    return reward_error / gap + request.discount * move_error * span / gap**2, span / gap
