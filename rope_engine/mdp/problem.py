"""A request's log, model and start, and the value of any policy in them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from rope_engine.arrays import Floats, sum_by
from rope_engine.intervals import Interval, allowing_for_rare_events, from_contributions, two_levels
from rope_engine.mdp.bellman import Bellman, Terms
from rope_engine.mdp.jackknife import STRETCH, unit_weights
from rope_engine.mdp.log import read_log
from rope_engine.mdp.model import Model, count_model
from rope_engine.mdp.policy import StatePolicy, state_policy
from rope_engine.mdp.solver import solve
from rope_engine.mdp.value import Start, Valuation
from rope_engine.spec.evaluation import MdpRequest
from rope_engine.spec.policy import Policy
from rope_engine.spec.shift import GradedShift
from rope_engine.tables.view import View
from rope_engine.uncertainty import NoShift, family_of


class Problem:
    def __init__(self, view: View, request: MdpRequest, max_states: int) -> None:
        assert isinstance(request.shift, GradedShift)
        self.view, self.request, self.shift = view, request, request.shift
        log, transitions = read_log(view, request, max_states)
        self.log, self.model = log, count_model(transitions, log.states.cells(self.shift.features))
        for name in self.shift.features:
            view.warn_if_constant(name, log.states.coded(name))
        self.known = self.model.known
        n_episodes = 0 if log.starts is None else len(log.starts)
        if request.initial_states:
            self.start = Start(log.states.weights_of(request.initial_states), None, n_episodes)
        else:
            assert log.starts is not None
            weights = sum_by(log.starts, log.start_weight, log.states.n_rows)
            self.start = Start(weights / weights.sum(), log.starts, n_episodes)
        self.terms = Terms(
            request.discount,
            request.horizon,
            None if request.unseen == "worst" else request.sign * request.unseen,
            request.reward_model == "transition",
        )

    def policy(self, policy: Policy, pointer: str) -> StatePolicy:
        shares = self.start.shares
        return state_policy(policy, pointer, self.view, self.request, self.log, self.model, shares)

    def widened(self, interval: Interval) -> Interval:
        if (returns := self.log.returns) is None:
            return interval
        confidence = self.request.confidence
        return allowing_for_rare_events(interval, two_levels(returns), len(returns), confidence)

    @cached_property
    def _unit_weights(self) -> tuple[Floats, Floats]:
        return unit_weights(self.model, self.start.n_episodes, self.request.seed)

    def reweightings(self) -> Iterator[tuple[Model, Start]]:
        episode = self.model.samples.episode
        for weight in self._unit_weights:
            by_transition = weight if episode is None else weight[episode]
            yield self.model.reweighted(by_transition), self.start.reweighted(weight)

    def interval(self, *terms: tuple["Evaluator", Valuation]) -> Interval:
        """Of a value, or of a sum of values, which share their episodes."""
        value = sum(valuation.value for _, valuation in terms)
        if self.known:
            return Interval(value)
        contributions = reduce(np.add, (valuation.contributions() for _, valuation in terms))
        interval = from_contributions(value, contributions, self.request.confidence)
        if interval.lower is None or interval.upper is None:
            return interval
        enough = 0.02 * (interval.upper - interval.lower)
        bias = sum(evaluator.bias(valuation, enough) for evaluator, valuation in terms)
        return interval.covering(interval.lower - bias, interval.upper - bias)


class Evaluator:
    """One policy at any strength of shift, each solve starting from the nearest one so far."""

    def __init__(
        self, problem: Problem, policy: StatePolicy, *, joint: bool = False, best: bool = False
    ) -> None:
        """With `best`, values are those of the best case, negated."""
        terms = replace(problem.terms, sign=-1.0, unseen=None) if best else problem.terms
        self.bellman = Bellman(problem.model, policy, terms, joint=joint)
        self._problem, self._family = problem, family_of(problem.shift)
        self._solved: dict[float, Floats] = {}
        self._kept_twins: list[tuple[Bellman, Start]] = []
        self._joint, self._start_cells = joint, None
        if features := problem.shift.initial_features:
            states = problem.log.states
            self._start_cells = np.arange(states.n_rows) if joint else states.cells(features)

    def at(self, strength: float, guess: Floats | None = None) -> Valuation:
        if self._solved:
            guess = self._solved[min(self._solved, key=lambda other: abs(other - strength))]
        solution = solve(self.bellman, self._family.at(strength), guess)
        self._solved[strength] = solution.values
        return Valuation(solution, self._problem.start, self._start_cells)

    def _twins(self) -> Iterable[tuple[Bellman, Start]]:
        """Kept for the curve. JointDRO's are far larger, and are needed once."""
        pairs = self._problem.reweightings()
        twins = ((self.bellman.reweighted(model), start) for model, start in pairs)
        if self._joint:
            return twins
        self._kept_twins = self._kept_twins or list(twins)
        return self._kept_twins

    def bias(self, valuation: Valuation, enough: float) -> float:
        uncertainty, values = valuation.solution.uncertainty, valuation.solution.values
        if isinstance(uncertainty, NoShift):
            return 0.0
        excess, guess = 0.0, values
        for bellman, start in self._twins():
            solution = solve(bellman, uncertainty, guess, enough)
            excess += Valuation(solution, start, self._start_cells).value - valuation.value
            guess = 2 * values - solution.values  # the second twin mirrors the first
            del bellman, solution
        return excess / 2 / STRETCH**2

    def interval(self, valuation: Valuation) -> Interval:
        return self._problem.widened(self._problem.interval((self, valuation)))

    def nominal(self) -> Valuation:
        return self.at(self._family.grid[0])
