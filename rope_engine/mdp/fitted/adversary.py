"""Learns how the shift's features bear on what follows a step, and makes the worst of it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.learners.sieve import products
from rope_engine.mdp.fitted.design import Design, blocks
from rope_engine.mdp.fitted.primitives import over_levels, over_scenarios
from rope_engine.mdp.fitted.sample import FOLDS
from rope_engine.mdp.fitted.scenarios import Outcomes, Scenarios
from rope_engine.uncertainty import UncertaintySet

_MOST_TERMS = 1200  # by judgement: their square is inverted for each fold


@dataclass(frozen=True)
class Choice:
    """At each step's own outcome: the density ratio less 1, and the offset of its score."""

    excess: Floats
    offset: Floats
    moments: Floats  # of the residuals that it was made for
    effects: Floats  # their fit on all folds


def adversary_of(design: Design, outcomes: Outcomes) -> "LearnedAdversary | None":
    """None where nothing is left to chance."""
    scenarios = Scenarios(design, outcomes)
    return LearnedAdversary(design, scenarios) if scenarios.centred.any() else None


class LearnedAdversary:
    """d(s, a, z'), a ridge regression of the residuals on context(s, a) ⊗ centred(z')."""

    def __init__(self, design: Design, scenarios: Scenarios) -> None:
        self.scenarios, steps = scenarios, design.steps
        self._centred, self._design = scenarios.centred, design
        most, taken = _MOST_TERMS // self._centred.shape[1], design.policy.indicators(steps.action)
        self._context = design.basis.of_adversary(steps.state, taken, most).astype(design.dtype)
        self._weighted = np.ascontiguousarray(self._centred.T * design.importance)
        edges = np.searchsorted(steps.fold, np.arange(FOLDS + 1)).tolist()
        self._blocks = [
            (fold, block) for fold, ends in enumerate(pairwise(edges)) for block in blocks(*ends)
        ]
        size = self._context.shape[1] * self._centred.shape[1]
        grams = np.zeros((FOLDS, size, size))
        for fold, block in self._blocks:
            rooted = self._centred[block] * np.sqrt(design.importance[block, None])
            terms = products(rooted, self._context[block])
            grams[fold] += terms.T @ terms
        system = grams.sum(axis=0) + design.basis.smoothing.adversary_ridge * np.eye(size)
        self._inverse = np.linalg.inv(system).astype(design.dtype)
        self._without = np.linalg.inv(system - grams).astype(design.dtype)

    def moments(self, residuals: Floats) -> Floats:
        """For each run and fold, the right-hand side of the regression."""
        moments = np.zeros((len(residuals), FOLDS, len(self._inverse)), residuals.dtype)
        for fold, block in self._blocks:
            scaled = residuals[:, None, block] * self._weighted[:, block]
            summed = scaled.reshape(-1, scaled.shape[2]) @ self._context[block]
            moments[:, fold] += summed.reshape(len(residuals), -1)
        return moments

    def explained(self, residuals: Floats) -> Floats:
        """d at each step's own outcome."""
        effects = self._inverse @ self.moments(residuals[None])[0].sum(axis=0)
        return np.einsum("ij,ij->i", self._slopes(effects, slice(None)), self._centred)  # type: ignore[no-any-return]

    def rescaled(self, choice: Choice, moments: Floats) -> float | None:
        """The factor by which d has grown since the choice. None if it has changed its shape."""
        total = moments.sum(axis=0)
        before, shared = float(choice.moments @ choice.effects), float(total @ choice.effects)
        now, angle = float(total @ (self._inverse @ total)), self._design.basis.smoothing.staleness
        fits = shared > 0 and shared**2 > (1 - angle**2) * before * now
        return shared / before if fits and angle else None

    def choose(self, uncertainty: UncertaintySet, moments: Floats, *, held_out: bool) -> Choice:
        total, scenarios = moments.sum(axis=0), self.scenarios
        on_all = self._inverse @ total
        by_fold = (self._without @ (total - moments)[..., None])[..., 0] if held_out else None
        ratio, offset = np.empty((2, len(self._centred)), moments.dtype)
        n_labels, exact = scenarios.n_levels - 1, len(scenarios.points) == scenarios.n_levels
        for fold, block in self._blocks:
            slopes = self._slopes(on_all if by_fold is None else by_fold[fold], block)
            effects = slopes @ scenarios.points.T
            shares = scenarios.shares(block, held_out=held_out)
            own = np.einsum("ij,ij->i", slopes, self._centred[block])
            if shares is not None:
                usual = np.einsum("ij,ij->i", slopes[:, :n_labels], scenarios.centring[block])
                effects -= usual[:, None]
                point = scenarios.own_point[block]
                own = np.where(point < 0, own, effects[np.arange(len(own)), point])
            ratio[block], offset[block] = (
                over_levels(uncertainty, effects, shares, scenarios.level[block])
                if exact and shares is not None
                else over_scenarios(uncertainty, effects, shares, own)
            )
        return Choice(ratio - 1, offset, total, on_all)

    def _slopes(self, effects: Floats, steps: slice) -> Floats:
        return self._context[steps] @ effects.reshape(-1, self._context.shape[1]).T  # type: ignore[no-any-return]
