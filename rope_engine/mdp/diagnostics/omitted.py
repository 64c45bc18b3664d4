"""Whether something outside an MDP's state sways both the action and what follows."""

from dataclasses import dataclass

import numpy as np

from rope_engine._util.arrays import Floats
from rope_engine.learners.linear import orthonormal
from rope_engine.mdp.diagnostics.steps import Residuals

# The first-order move is that of one step's choice. What persists through a stay moves more.
_PERSISTENCE = 3.0


@dataclass(frozen=True)
class Omitted:
    telling: Floats  # a matrix of the column's predictors that sway both
    with_action: float
    with_outcome: float
    move: float  # how much too good the answer is

    @property
    def size(self) -> float:
        return _PERSISTENCE * abs(self.move)

    def told(self) -> str:
        return (
            f"predicts both the action (a correlation of {self.with_action:.2f}) and what follows "
            f"({self.with_outcome:.2f})"
        )

    def effect(self) -> str:
        way = "good" if self.move > 0 else "poor"
        return (
            f"That alone makes the answer about {abs(self.move):.2g} too {way}, or by up to "
            f"{self.size:.2g} if it persists through a stay."
        )


def omitted(fit: Residuals, predictors: Floats, n_tests: int) -> Omitted | None:
    """The move is the omitted-variable bias: the predictors' effect on what follows, times their
    excess in the steps that the value rests on over the other steps from the same states."""
    with_outcome, slopes = fit.with_outcome(fit.given_action_too(predictors), n_tests)
    if not (telling := with_outcome > 0).any():
        return None
    predictors = predictors[:, telling]
    beyond_state = fit.given_state(predictors)
    with_action = np.abs(fit.with_choices(beyond_state, n_tests)).max(axis=0)
    if not with_action.any():
        return None
    best = (with_action * with_outcome[telling]).argmax()
    move = float(fit.weight @ (beyond_state @ slopes))
    return Omitted(
        predictors[:, with_action > 0], with_action[best], with_outcome[telling][best], move
    )


def beyond(basis: Floats, x: Floats) -> Floats:
    return x - basis @ (basis.T @ x)


def basis_of(columns: Floats) -> Floats:
    """Orthonormal, whatever the columns' units."""
    lengths = np.linalg.norm(columns, axis=0)
    varying = columns[:, lengths > 1e-9] / lengths[lengths > 1e-9]
    return orthonormal(varying) if varying.size else varying
