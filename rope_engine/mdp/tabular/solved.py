"""A policy, alone or against a rival, assessed at whichever strengths are asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from rope_engine.inference import Bracketed
from rope_engine.mdp.tabular.coupling import Coupling
from rope_engine.mdp.tabular.evaluator import Assessment, Evaluator
from rope_engine.mdp.tabular.policy import StatePolicy
from rope_engine.mdp.tabular.problem import Problem
from rope_engine.mdp.tabular.value import Valuation


class Solved:
    """Only the valuations with no shift and with the stated one are kept, and the latest."""

    def __init__(self, problem: Problem, policy: StatePolicy, *, best: bool = False) -> None:
        self.problem, self.policy = problem, policy
        self.evaluator = Evaluator(problem, policy, best=best)
        self._valuations: dict[float, Valuation] = {}
        self._assessments: dict[float, Assessment] = {}

    def at(self, strength: float) -> Valuation:
        if strength not in self._valuations:
            for other in self._valuations.keys() - {
                self.problem.log.unshifted,
                self.problem.log.stated,
            }:
                del self._valuations[other]
            self._valuations[strength] = self.evaluator.at(strength)
        return self._valuations[strength]

    @property
    def nominal(self) -> Valuation:
        return self.at(self.problem.log.unshifted)

    @property
    def robust(self) -> Valuation:
        return self.at(self.problem.log.stated)

    @cached_property
    def resolution(self) -> float:
        """Values closer than this cannot be told apart."""
        solution = self.nominal.solution
        return 1e-8 * solution.bellman.scale_of(solution.values) + 4 * solution.error_bound

    def assess(self, strength: float) -> Assessment:
        if strength not in self._assessments:
            found, mildest = (
                self.evaluator.assess(self.at(strength), strength),
                self.problem.log.unshifted,
            )
            milder = [
                each.estimate
                for other, each in self._assessments.items()
                if abs(other - mildest) < abs(strength - mildest)
            ]
            self._assessments[strength] = replace(
                found, estimate=no_better(found.estimate, *milder)
            )
        return self._assessments[strength]

    def hopeful(self, strength: float) -> Bracketed:
        """The most that it could be, were what was never logged the best and not the worst.

        In the worst-case model, only the stays that meet such a pair can gain, and by no more than
        the range of possible returns.
        """
        found = self.assess(strength)
        estimate, chance = found.estimate, found.support.assumed_probability
        if self.problem.options.unseen is not None or not chance:
            return estimate
        lowest, highest = self.problem.possible
        gain = max(min(chance * (highest - lowest), highest - estimate.value), 0)
        sides = tuple(side.moved_to(side.value + gain) for side in estimate.sides)
        return replace(estimate, value=estimate.value + gain, sides=sides)

    def joint(self) -> Bracketed:
        problem, robust = self.problem, self.assess(self.problem.log.stated).estimate
        if problem.log.stated == problem.log.unshifted:
            return robust
        self.evaluator.release()
        evaluator = Evaluator(problem, self.policy, joint=True)
        return no_better(
            evaluator.estimate(problem.log.stated, self.robust.solution.values), robust
        )


class Rival:
    """What every policy's comparison needs of the one that it is set against."""

    def __init__(self, problem: Problem, policy: StatePolicy) -> None:
        self.policy, self._problem = policy, problem
        self.best, self.worst_case = Solved(problem, policy, best=True), Solved(problem, policy)
        self._kept: dict[float, Bracketed] = {}

    def worst(self, strength: float) -> Bracketed:
        """With no allowance for bias: it errs low, which is the side that a contrast needs."""
        if (found := self._kept.get(strength)) is None:
            valuation, log = self.worst_case.at(strength), self._problem.log
            sides = () if log.known else self.worst_case.evaluator.linearised(valuation)[:1]
            found = Bracketed(valuation.value, sides)
            if strength in (log.unshifted, log.stated):
                self._kept[strength] = found
        return found


class PolicyContrast:
    """The worst case of a policy's lead over a rival.

    The value and the cautious end of the interval are `Coupling`'s lower bound. The hopeful end
    comes from an upper bound, so that a policy fails only on evidence: the lead is no more than
    it is with no shift, nor than the gap between the two worst cases.
    """

    def __init__(self, ours: Solved, rival: Rival) -> None:
        self._ours, self._rival = ours, rival
        self._coupling = Coupling(ours.problem, ours.policy, rival.policy)
        self._assessments: dict[float, Assessment] = {}

    def assess(self, strength: float) -> Assessment:
        if strength not in self._assessments:
            solutions = (each.at(strength).solution for each in (self._ours, self._rival.best))
            found = self._coupling.assess(strength, *solutions)
            bound, unshifted = found.estimate, self._ours.problem.log.unshifted
            if bound.sides and (found if strength == unshifted else self.assess(unshifted)).parts:
                above = self._gap(strength, lambda at: self._ours.assess(at).estimate).sides[-1]
                found = replace(found, estimate=Bracketed(bound.value, (*bound.sides, above)))
            self._assessments[strength] = found
        return self._assessments[strength]

    def hopeful(self, strength: float) -> Bracketed:
        if not self.assess(self._ours.problem.log.unshifted).parts:
            return self.assess(strength).estimate
        return self._gap(strength, self._ours.hopeful)

    def _gap(self, strength: float, ours: Callable[[float], Bracketed]) -> Bracketed:
        strengths = {strength, self._ours.problem.log.unshifted}
        gaps = (ours(each) - self._rival.worst(each) for each in strengths)
        return min(gaps, key=lambda gap: (gap.sides[-1] if gap.sides else gap).value)


def no_better(estimate: Bracketed, *milder: Bracketed) -> Bracketed:
    """The order holds exactly, so the solver's last digits are not allowed to upset it."""
    value = min([estimate.value, *(each.value for each in milder)])
    tied = estimate.value - value <= 1e-7 * abs(value) + 1e-12
    return replace(estimate, value=value) if tied else estimate
