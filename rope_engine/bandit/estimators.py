"""The estimators of the worst case. Each turns scores into a value at any strength of shift."""

from dataclasses import replace
from functools import cache

from rope_engine._util.arrays import Floats, Ints
from rope_engine.bandit.adversary import Adversary
from rope_engine.bandit.problem import BanditProblem
from rope_engine.bandit.scores.base import PolicyScores
from rope_engine.bandit.scores.doubly_robust import doubly_robust, inverse_weighted
from rope_engine.bandit.smoothed.program import SmoothedProblem
from rope_engine.inference import Bracketed, InfluenceEstimate
from rope_engine.result import Diagnostics
from rope_engine.spec.evaluation import Smoothed
from rope_engine.spec.shift import GradedShift
from rope_engine.uncertainty import NoShift, family_of


class DoublyRobustEstimator:
    """min over allowed h of E[h(Z)·φ], for the doubly robust scores φ.

    The value is the midpoint of the in-sample and held-out adversaries' estimates, and the
    interval the hull of theirs. The target is that of Singh, Joshi, Doshi-Velez and Lakkaraju
    (2022); `adversary.py` gives the two estimates.
    """

    formula = staticmethod(doubly_robust)
    shrinks = True

    def __init__(self, problem: BanditProblem, scores: PolicyScores) -> None:
        self.problem, self.scores = problem, scores
        self.adversary = Adversary(scores, problem.cells, problem.folds, shrink=self.shrinks)
        self.diagnostics: Diagnostics = {}
        self.unordered = cache(self._estimate)

    def at(self, strength: float) -> Bracketed:
        """A stronger shift cannot truly be better, so noise is not allowed to say that it is."""
        estimate, shift = self.unordered(strength), self.problem.request.stated_shift
        if not isinstance(shift, GradedShift):
            return estimate
        family = family_of(shift)
        milder = [each for each in family.grid if family.severity(each) < family.severity(strength)]
        return replace(estimate, value=min(self.unordered(at).value for at in [*milder, strength]))

    def density_ratio(self, strength: float) -> tuple[Ints, Floats]:
        """Each row's group, and how much the worst case multiplies each group's share."""
        grouped = self.adversary.in_sample
        return grouped.of_row, grouped.density_ratio(self.problem.uncertainty(strength))

    def _estimate(self, strength: float) -> Bracketed:
        uncertainty = self.problem.uncertainty(strength)
        if isinstance(uncertainty, NoShift):
            return self.scores.unshifted()
        low, high = self.adversary.estimates(uncertainty)
        if strength == self.problem.strength:
            sign = self.problem.request.sign
            self.diagnostics = {"in_sample": sign * low.value, "held_out": sign * high.value}
        return self.scores.bracketed(self.value_of(low, high), low, high)

    def value_of(self, in_sample: InfluenceEstimate, held_out: InfluenceEstimate) -> float:
        return (in_sample.value + held_out.value) / 2


class PluginEstimator(DoublyRobustEstimator):
    """min over allowed q of Σ q(z)·mean(W·Y | Z = z): the paper's estimator for discrete Z.

    Its interval is the same hull.
    """

    formula = staticmethod(inverse_weighted)
    shrinks = False

    def value_of(self, in_sample: InfluenceEstimate, held_out: InfluenceEstimate) -> float:
        return in_sample.value


class SmoothedEstimator(PluginEstimator):
    """min of mean(h·W·Y) over Lipschitz h with mean(h²) ≤ 1/δ²: the paper's Algorithm 1.

    It has no interval.
    """

    def __init__(self, problem: BanditProblem, scores: PolicyScores) -> None:
        super().__init__(problem, scores)
        options, features = problem.request.estimator, problem.request.shift_features
        assert isinstance(options, Smoothed)
        self._options = options
        self._program = SmoothedProblem.of(problem.view, features, scores.total, options)
        self._solve = cache(self._program.solve)

    def at(self, strength: float) -> Bracketed:
        return self.unordered(strength)

    def density_ratio(self, strength: float) -> tuple[Ints, Floats]:
        return self._program.of_row, self._solve(strength)[1]

    def _estimate(self, strength: float) -> Bracketed:
        value = self._solve(strength)[0]
        if self._options.solver == "adagrad" and strength == self.problem.strength:
            from rope_engine.bandit.smoothed.adagrad import descend

            optimum = value
            value = descend(self._program, self.scores.total, strength, self._options)
            sign = self.problem.request.sign
            self.diagnostics = {"exact_value": sign * optimum, "optimality_gap": optimum - value}
        return Bracketed(value)


ESTIMATORS: dict[str, type[DoublyRobustEstimator]] = {
    "doubly_robust": DoublyRobustEstimator,
    "plugin": PluginEstimator,
    "smoothed": SmoothedEstimator,
}
