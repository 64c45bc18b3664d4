"""An MDP over a finite set of states."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache

from rope_engine.analyses.context import Context
from rope_engine.analyses.study import Details, Estimand, Study
from rope_engine.codes.general import GeneralCode
from rope_engine.codes.mdp import MdpCode
from rope_engine.data.view import View
from rope_engine.inference import Bracketed
from rope_engine.mdp.diagnostics.state_incomplete import with_rivals
from rope_engine.mdp.diagnostics.stays import StayDoubts
from rope_engine.mdp.reading import read_log
from rope_engine.mdp.tabular.doubts import TabularDoubts
from rope_engine.mdp.tabular.evaluator import Assessment
from rope_engine.mdp.tabular.explain import Explainer
from rope_engine.mdp.tabular.policy import StatePolicy
from rope_engine.mdp.tabular.problem import Problem
from rope_engine.mdp.tabular.solved import PolicyContrast, Rival, Solved
from rope_engine.mdp.tabular.visit_support import (
    broken_episodes,
    solution_warnings,
    support_warnings,
    theorem_1,
)
from rope_engine.result import Diagnostics
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import MdpQuestion
from rope_engine.spec.policy import LoggedPolicy

_CAUTIOUS = MdpCode.CAUTIOUS_COMPARISON.notice(
    "This comparison is cautious: while the two policies agree they share their fate, but "
    "once they part, the policy meets its worst case and the rival its best."
)


class TabularStudy(Study):
    """Only the latest policy's model is held. Of the others, two estimates each remain."""

    request: MdpQuestion

    def __init__(self, view: View, request: MdpQuestion, context: Context) -> None:
        self.request, self._log = request, read_log(view, request, context.min_group_rows)
        self._problem = problem = Problem(self._log, context.max_states)
        self.exact = self._log.known
        self._min_group_rows = 0 if self.exact and context.exempt_models else context.min_group_rows
        self._policies = request.policies()
        self._solved = lru_cache(1)(lambda pointer: Solved(problem, self._policy(pointer)))
        self._rival = cache(lambda pointer: Rival(problem, self._policy(pointer)))
        self._contest = lru_cache(1)(
            lambda pointer, rival: PolicyContrast(self._solved(pointer), self._rival(rival))
        )
        self._estimands = cache(self._estimand)

    def _policy(self, pointer: str) -> StatePolicy:
        return self._problem.policy(self._policies[pointer], pointer)

    def value(self, pointer: str) -> Estimand:
        return self._estimands(pointer, None)

    def difference(self, pointer: str, rival: str) -> Estimand:
        return self._estimands(pointer, rival)

    def _estimand(self, pointer: str, rival: str | None) -> Estimand:
        problem, kept = self._problem, dict[float, Assessment]()

        def afresh(strength: float) -> Assessment:
            source = self._solved(pointer) if rival is None else self._contest(pointer, rival)
            return source.assess(strength)

        def assess(strength: float) -> Assessment:
            if not kept:
                kept.update({each: afresh(each) for each in (problem.unshifted, problem.stated)})
            return kept.get(strength) or afresh(strength)

        @cache
        def standing() -> list[Notice]:
            if self._has_no_effect(assess, self._solved(pointer).resolution):
                notices = [self._no_effect(of_difference=rival is not None)]
            else:
                notices = [_CAUTIOUS] if rival and problem.stated != problem.unshifted else []
            return notices + list(self._rival(rival).policy.warnings if rival else ())

        return Estimand(
            lambda at: assess(at).estimate,
            lambda at: support_warnings(assess(at), assess(problem.unshifted)) + standing(),
        )

    def _has_no_effect(self, assess: Callable[[float], Assessment], resolution: float) -> bool:
        """If a severe shift moves nothing, each pair's groups are worth the same, so none can."""
        problem = self._problem
        nominal = assess(problem.unshifted).estimate.value
        return problem.family is not None and all(
            nominal - assess(strength).estimate.value <= resolution
            for strength in (problem.stated, problem.family.grid[-1])
        )

    def _no_effect(self, *, of_difference: bool) -> Notice:
        named = ", ".join(f"'{name}'" for name in self.request.shift_features)
        what = "the difference between the two policies" if of_difference else "this policy's value"
        return GeneralCode.SHIFT_WITHOUT_EFFECT.notice(
            f"No shift in {named} can change {what}: from each state and action, their "
            "next values are fixed or make no difference. So the worst case is the nominal value, "
            "and says nothing of a change in the patients. The shift acts on next states; to "
            "shift the patients who arrive, as for stays of one step, add `initial_features`."
        )

    def nominal(self, pointer: str) -> Bracketed:
        return self.value(pointer).at(self._problem.unshifted)

    def logged(self) -> Bracketed:
        if (mean := self._log.logged()) is not None:
            return mean
        practice = Solved(self._problem, self._problem.policy(LoggedPolicy(type="logged"), ""))
        return practice.assess(self._problem.unshifted).estimate

    def details(self, pointer: str) -> Details:
        problem, solved = self._problem, self._solved(pointer)
        nominal, robust = solved.nominal.support, solved.robust.support
        solution = solved.robust.solution
        diagnostics: Diagnostics = {
            "n_states": int(solved.policy.listed.sum()),
            "unseen_probability": nominal.assumed_probability,
            "worst_case_unseen_probability": robust.assumed_probability,
            "thin_pair_share": robust.thin_share,
            "error_bound": solution.error_bound,
            "iterations": solution.iterations,
        }
        if bound := theorem_1(problem, solution):
            diagnostics["theorem_1_bound"] = bound[0]
        joint = solved.joint() if problem.family else None
        explainer = Explainer(solved, self._min_group_rows)
        return Details(joint, explainer.worst_case(), diagnostics, explainer.states())

    @cached_property
    def _shared_warnings(self) -> list[Notice]:
        return [*self._log.warnings(), *broken_episodes(self._problem)]

    def warnings(self, pointer: str) -> list[Notice]:
        solved = self._solved(pointer)
        return [
            *self._shared_warnings,
            *solved.policy.warnings,
            *solution_warnings(self._problem, solved.robust.solution),
            *(() if self.exact else self._doubts(pointer)),
            *self._log.view.warnings,
        ]

    def _doubts(self, pointer: str) -> list[Notice]:
        of_stays, of_model = self._doubters
        solved, gate = self._solved(pointer), self.request.gate
        of_state = of_model.of_the_state(solved)
        if gate is not None and gate.versus is not None:
            of_state = with_rivals(of_state, self._rivals_doubts)
        judged = self.judged(pointer).at(self._problem.stated)
        return [*of_state, *of_model.of_the_policy(solved), *of_stays.of(judged.sides[0])]

    @cached_property
    def _doubters(self) -> tuple[StayDoubts, TabularDoubts]:
        return StayDoubts(self._log), TabularDoubts(self._problem)

    @cached_property
    def _rivals_doubts(self) -> list[Notice]:
        return self._doubters[1].of_the_state(self._rival("/gate/versus").worst_case)

    def diagnostics(self) -> Diagnostics:
        model = self._problem.model
        spread = 0 if model.cut_offs is None else len(model.cut_offs.samples.stay)
        return self._log.diagnostics() | {
            "n_transitions": len(model.samples.stay) + spread,
            "n_pairs": len(model.pair_state),
        }
