"""An MDP whose states hold measurements."""

from collections.abc import Iterator
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from rope_engine.analyses.context import Context
from rope_engine.analyses.study import Details, Estimand, Study
from rope_engine.codes.fitted import MOST_ACTIONS, FittedCode
from rope_engine.codes.general import GeneralCode
from rope_engine.codes.mdp import MdpCode
from rope_engine.data.view import View
from rope_engine.errors import TooLargeError
from rope_engine.inference import Bracketed
from rope_engine.mdp.diagnostics.state_incomplete import with_rivals
from rope_engine.mdp.diagnostics.stays import StayDoubts
from rope_engine.mdp.fitted.doubts import FittedDoubts
from rope_engine.mdp.fitted.evaluator import Evaluator
from rope_engine.mdp.fitted.fit import Fit
from rope_engine.mdp.fitted.fit_warnings import figures, standing_warnings, warnings_at
from rope_engine.mdp.fitted.groups import RangeExplainer
from rope_engine.mdp.fitted.policy import state_policy
from rope_engine.mdp.fitted.problem import Problem
from rope_engine.mdp.reading import read_log
from rope_engine.result import Diagnostics, WorstCase
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import MdpQuestion
from rope_engine.spec.policy import LoggedPolicy

_PRACTICE = ""  # the pointer of current practice, where the request does not name it
_CAUTIOUS = MdpCode.CAUTIOUS_COMPARISON.notice(
    "This comparison is cautious: it sets the policy's worst case against the rival's best "
    "case, although both would face the same patients. The true worst-case difference lies between "
    "that and the difference with no shift, so the interval reaches up to the latter."
)
_WITHOUT_EFFECT = GeneralCode.SHIFT_WITHOUT_EFFECT.notice(
    "The shift has nothing to move here: nothing that its features do after a step is left "
    "to chance and bears on the return. The worst case is the value with no shift, which shows no "
    "robustness. To shift the mix of patients at the start, use `initial_features`."
)


class FittedStudy(Study):
    request: MdpQuestion

    def __init__(self, view: View, request: MdpQuestion, context: Context) -> None:
        self.request, self._min_group_rows = request, context.min_group_rows
        self._log = log = read_log(view, request, context.min_group_rows)
        if (n_actions := sum(label is not None for label in log.actions.labels)) > MOST_ACTIONS:
            raise TooLargeError(
                f"Column '{request.columns.action}' has {n_actions:,} actions, past the fitted "
                f"estimator's limit of {MOST_ACTIONS}. Group them, such as doses into classes.",
                "/columns/action",
            )
        self._problem = problem = Problem(log)
        self._policies = request.policies() | {_PRACTICE: LoggedPolicy(type="logged")}
        for pointer, policy in request.policies().items():  # so that a fault shows before any fit
            state_policy(policy, pointer, problem.sample)
        context.progress(1.0)
        # A fit is large, so only a policy's and its rival's are kept.
        self._fit = lru_cache(2)(lambda pointer: Fit(problem, self._policies[pointer], pointer))
        self._worst = cache(partial(self._evaluator, sign=1.0))
        self._best = cache(partial(self._evaluator, sign=-1.0))
        self._of_the_state: dict[Evaluator, list[Notice]] = {}

    def _evaluator(self, pointer: str, sign: float) -> Evaluator:
        """Its state is tested at once, while its fit is at hand."""
        evaluator = Evaluator(self._problem, partial(self._fit, pointer), sign)
        self._of_the_state[evaluator] = []
        if not evaluator.unshifted.diverged and pointer != _PRACTICE:
            design, nominal = self._fit(pointer).design, evaluator.nominal
            self._of_the_state[evaluator] = self._doubters[1].of_the_state(design, nominal, sign)
        if pointer != "/policy":
            evaluator.forget_steps()
        return evaluator

    @cached_property
    def _doubters(self) -> tuple[StayDoubts, FittedDoubts]:
        return StayDoubts(self._log, self.request.columns.state), FittedDoubts(self._problem)

    def _doubts(self, pointer: str) -> list[Notice]:
        evaluator, gate = self._worst(pointer), self.request.gate
        of_state = self._of_the_state[evaluator]
        if gate is not None and gate.versus is not None:
            of_state = with_rivals(of_state, self._of_the_state[self._best("/gate/versus")])
        judged = self.judged(pointer).at(evaluator.stated)
        return [*self._doubters[0].of(judged.sides[0]), *of_state]

    def value(self, pointer: str) -> Estimand:
        evaluator = self._worst(pointer)
        return Estimand(
            lambda strength: evaluator.at(strength).estimate,
            lambda strength: [
                *warnings_at(evaluator, strength, "the policy"),
                *self._without_effect(evaluator),
            ],
        )

    def difference(self, pointer: str, rival: str) -> Estimand:
        """Paired, stay by stay. Under a shift, the policy's worst case less the rival's best."""
        ours, theirs, none = self._worst(pointer), self._best(rival), self._problem.strengths[0]
        same = ours.fingerprint == theirs.fingerprint

        def lead(strength: float) -> Bracketed:
            worst = ours.at(strength).estimate
            if same:
                return worst - worst
            best = theirs.at(strength).estimate  # negated, so its cautious side is the low one too
            return worst - Bracketed(-best.value, tuple(-side for side in best.sides))

        def at(strength: float) -> Bracketed:
            """A bound cannot show that the policy fails, so the hopeful side has no shift."""
            cautious = lead(strength)
            return Bracketed(cautious.value, (cautious.sides[0], lead(none).sides[-1]))

        def warnings(strength: float) -> list[Notice]:
            cautious = strength != none and not same and (ours.shifts or theirs.shifts)
            return [
                *warnings_at(ours, strength, "the policy"),
                *warnings_at(theirs, strength, "the rival policy"),
                *standing_warnings(theirs, "the rival policy"),
                *self._unstated(rival, theirs),
                *self._without_effect(ours, theirs),
                *[_CAUTIOUS] * cautious,
            ]

        return Estimand(at, warnings)

    def nominal(self, pointer: str) -> Bracketed:
        return self._worst(pointer).unshifted.estimate

    def logged(self) -> Bracketed:
        return self._log.logged() or self.nominal(_PRACTICE)

    def details(self, pointer: str) -> Details:
        evaluator, problem = self._worst(pointer), self._problem
        if evaluator.at(evaluator.stated).diverged:
            return Details(None, WorstCase(groups=[]), figures(evaluator))
        joint = None if problem.shift is None else evaluator.joint()
        if joint is not None and joint.diverged:
            message = "The fit diverged when everything was free to shift, so there is no `joint`."
            self._log.view.warn(FittedCode.PARTLY_DIVERGED, message)
        explainer = RangeExplainer(
            problem, self._fit(pointer).design, evaluator, self._min_group_rows
        )
        return Details(
            None if joint is None or joint.diverged else joint.estimate,
            explainer.worst_case(),
            figures(evaluator),
            explainer.states(),
        )

    def warnings(self, pointer: str) -> list[Notice]:
        evaluator = self._worst(pointer)
        return [
            *standing_warnings(evaluator, "the policy"),
            *self._diverged_elsewhere(evaluator),
            *self._unstated(pointer, evaluator),
            *self._broken_episodes(),
            *self._log.warnings(),
            *self._doubts(pointer),
            *self._log.view.warnings,
        ]

    def diagnostics(self) -> Diagnostics:
        steps = self._problem.sample.steps
        return self._log.diagnostics() | {"n_transitions": int(np.count_nonzero(~steps.cut_off))}

    def _without_effect(self, *evaluators: Evaluator) -> list[Notice]:
        idle = self._problem.shift is not None and not any(each.shifts for each in evaluators)
        return [_WITHOUT_EFFECT] * idle

    def _diverged_elsewhere(self, evaluator: Evaluator) -> Iterator[Notice]:
        diverged = [each for each in self._problem.strengths if evaluator.at(each).diverged]
        if self._problem.shift and diverged and evaluator.stated not in diverged:
            where = f"{self._problem.shift.parameter} {', '.join(f'{at:g}' for at in diverged)}"
            yield FittedCode.PARTLY_DIVERGED.notice(
                f"The fit diverged at {where}, though not at the stated shift. The curve "
                "has no estimate there: it shows only the range of returns that the logged rewards "
                "allow, with its worst end as the value."
            )

    def _unstated(self, pointer: str, evaluator: Evaluator) -> Iterator[Notice]:
        if evaluator.n_unstated and not isinstance(self._policies[pointer], LoggedPolicy):
            yield FittedCode.POLICY_UNSTATED.notice(
                f"No row says what the policy at {pointer} does in "
                f"{evaluator.n_unstated:,} states that stays go on from, such as final ones. It is "
                "taken to do there as in similar states. To be exact, fill its columns there."
            )

    def _broken_episodes(self) -> Iterator[Notice]:
        if (jumps := self._problem.sample.jumps()).any():
            yield MdpCode.BROKEN_EPISODES.notice(
                f"The step that follows {self._log.view.name_rows(jumps)} does not start "
                "from that row's next_state, or comes after the stay's end. Check that next_state "
                "has its columns in the order of state."
            )
