"""What an MDP's gate judges at each strength of shift."""

from collections.abc import Mapping, Sequence
from functools import cache

from rope_engine.gate import judge
from rope_engine.intervals import Interval
from rope_engine.mdp.evaluator import Evaluator, interval_of
from rope_engine.mdp.support import footing_warnings
from rope_engine.mdp.value import Valuation
from rope_engine.result import Verdict
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import Gate

_CAUTIOUS = (
    "This comparison is cautious: it sets the policy's worst case against the rival's best case, "
    "although both would face the same patients."
)


def apply_gate(
    gate: Gate,
    evaluator: Evaluator,
    nominal: Valuation,
    curve: Mapping[float, Interval],
    general: Sequence[Notice],
) -> tuple[Verdict, list[Notice]]:
    """The verdict, and the warnings about the rival. The `general` ones hold at any strength."""
    problem = evaluator.problem
    request, rival = problem.request, None
    if gate.versus is not None:
        versus = problem.policy(request.policies()["/gate/versus"], "/gate/versus")
        rival = Evaluator(problem, versus, best=True)
        rival_nominal = rival.nominal()

    @cache
    def assess(strength: float) -> tuple[Interval, list[Notice], list[Notice]]:
        worst = evaluator.at(strength)
        ours = [*footing_warnings(worst, nominal, "the policy"), *general, *problem.view.warnings]
        if rival is None:
            return curve.get(strength) or evaluator.interval(worst), ours, []
        best = rival.at(strength)
        theirs = footing_warnings(best, rival_nominal, "the rival policy")
        return interval_of((evaluator, worst), (rival, best)), [*ours, *theirs], theirs

    verdict = judge(request, gate, lambda at: assess(at)[:2], known_model=problem.known)
    if rival is None:
        return verdict, []
    verdict.reasons.append(_CAUTIOUS)
    cautious = Notice(code="cautious_comparison", message=_CAUTIOUS)
    return verdict, [*assess(problem.shift.strength)[2], cautious]
