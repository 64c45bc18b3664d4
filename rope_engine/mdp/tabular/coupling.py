"""A lower bound on one policy's lead over another, when both face the same worst-case model."""

from dataclasses import astuple, replace

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.inference import Bracketed
from rope_engine.mdp.tabular.bellman import Bellman, Step
from rope_engine.mdp.tabular.evaluator import Assessment, WarmStarts, linearised
from rope_engine.mdp.tabular.influence import Entry, Slopes, visits
from rope_engine.mdp.tabular.policy import StatePolicy, in_common
from rope_engine.mdp.tabular.problem import Problem
from rope_engine.mdp.tabular.solver import Bonus, Solution, solve
from rope_engine.mdp.tabular.value import Process, Valuation, VisitSupport

_NEVER = 1e-12  # a chance of parting that only rounding makes


class Coupling:
    """The policy π and its rival ρ share their fate until they part. With b = min(π, ρ),

        D(s) = Σₐ b·worst(γD(s')) + (π − b)·Q_π,worst(s, a) − (ρ − b)·Q_ρ,best(s, a).

    The split of the chances is their maximal coupling (Lindvall, 1992). While the two agree, the
    rewards cancel; after that each meets an adversary of its own. So D is at most the difference
    under any one allowed model, is exact with no shift, and is 0 for a policy against itself.
    """

    def __init__(self, problem: Problem, ours: StatePolicy, theirs: StatePolicy) -> None:
        self._problem, self._both, self._values = (
            problem,
            in_common(ours, theirs, problem.model),
            WarmStarts(),
        )
        options = replace(problem.options, sign=0.0, unseen=None)
        self._together = Bellman(problem.model, self._both, options)

    def assess(self, strength: float, worst: Solution, best: Solution) -> Assessment:
        """From the policy's worst case and the rival's best, negated."""
        problem, both = self._problem, self._both
        # For each side: its solution, and its chances of parting by each pair and by unseen ones.
        sides = [
            (
                each,
                (mine.policy.of_pair - both.of_pair)[mine.pairs],
                mine.policy.unseen - both.unseen,
            )
            for each, mine in ((worst, worst.bellman), (best, best.bellman))
        ]

        def on_parting(time: int) -> Floats:
            worth = np.zeros(problem.model.n_states)
            for solution, chance, unseen in sides:
                step = solution.step(time)
                worth += solution.bellman.by_state(chance * step.worst.value)
                worth += unseen * step.unseen_worth
            return worth

        guess = self._values.guess(strength, np.zeros(problem.model.n_states))
        bonus = Bonus(on_parting, min(worst.steady, best.steady))
        lead = Valuation(
            solve(self._together, worst.uncertainty, guess, bonus=bonus), problem.start
        )
        self._values.found[strength] = lead.solution.values
        shared, together = Slopes(self._together), []
        for visit in visits(lead.solution, lead.start):
            shared.add(visit)
            together.append(visit.states)
            if worst.bellman.policy.estimated.any() or best.bellman.policy.estimated.any():
                shared.add_choice(
                    visit.states, self._choice_slopes(visit.step, worst, best, visit.time)
                )
        apart = [
            Process(solution, np.zeros(len(lead.start)), Entry(together, chance, unseen))
            for solution, chance, unseen in sides
        ]
        estimate, clusters = Bracketed(lead.value), np.inf
        if not problem.log.known:
            influences, weights = lead.start_influences() + shared.by_stay(), shared.row_weights()
            for process in apart:
                slopes = process.slopes()
                influences += slopes.by_stay()
                weights += slopes.row_weights()
                # Each side must rest on enough clusters, as when whole wards were randomised.
                clusters = min(
                    clusters, linearised(problem, 0, influences, slopes.row_weights())[1]
                )
            estimate = Bracketed.of(linearised(problem, lead.value, influences, weights)[0])
        ours, theirs = (_support_of(lead, process) for process in apart)
        parts = any(each.flow.sum() + each.support.unseen_probability > _NEVER for each in apart)
        return Assessment(
            estimate if parts else problem.log.no_difference(), ours, clusters, theirs, parts
        )

    def _choice_slopes(self, step: Step, worst: Solution, best: Solution, time: int) -> Floats:
        """For each pair, the derivative of D(s) in the chance that current practice gives it."""
        shared, ours, theirs = np.zeros((3, len(self._both.of_pair)))
        shared[self._together.pairs] = step.worst.value
        ours[worst.bellman.pairs] = worst.step(time).worst.value
        theirs[best.bellman.pairs] = best.step(time).worst.value
        policy, rival = worst.bellman.policy, best.bellman.policy
        rival_binds = rival.of_pair <= policy.of_pair
        in_policy = np.where(rival_binds, ours, shared - theirs)
        in_rival = np.where(rival_binds, shared - ours, theirs)
        state = self._problem.model.pair_state
        return policy.estimated[state] * in_policy + rival.estimated[state] * in_rival


def _support_of(together: Process, apart: Process) -> VisitSupport:
    """Of one policy's whole course, before and after the parting."""
    steps = np.array([together.flow.sum(), apart.flow.sum()])
    unseen, unknown, thin = np.transpose([astuple(each.support) for each in (together, apart)])
    return VisitSupport(
        min(float(unseen.sum()), 1.0),
        min(float(unknown.sum()), 1.0),
        float(thin @ steps / steps.sum()) if steps.any() else 0.0,
    )
