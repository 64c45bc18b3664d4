"""A tabular policy that was learned on the very log that now judges it."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtrc, ndtr

from rope_engine._util.arrays import Floats, Ints, ratio, sum_by
from rope_engine.codes.mdp import CLOSE_CALLS_LEVEL, CLOSE_CALLS_WON, MdpDoubt
from rope_engine.mdp.tabular.model import Model
from rope_engine.mdp.tabular.policy import StatePolicy
from rope_engine.spec.dataset import Notice
from rope_engine.spec.evaluation import MdpQuestion

_FEWEST_CLOSE_CALLS = 10  # by judgement, as are the odds
_ODDS_OF_MERIT = 2  # how much more often a good policy's actions may win than the others


def policy_fits_noise(
    request: MdpQuestion, model: Model, policy: StatePolicy, values: Floats
) -> Iterator[Notice]:
    """A policy from elsewhere, however good, cannot know which way this log's noise falls."""
    chosen = (policy.of_pair > 0.5) & (policy.estimated[model.pair_state] < 1)
    if chosen.sum() < _FEWEST_CLOSE_CALLS:
        return
    order = np.lexsort((model.pair_weight, model.pair_state))
    usual = order[np.searchsorted(model.pair_state, model.pair_state, "right") - 1]
    rarer = model.pair_weight < model.pair_weight[usual]
    scores = _advantages(model, usual, request.discount * values * (request.horizon != 1))
    rarer &= np.abs(scores) > 1e-6
    close = rarer & (np.abs(scores) < 1)
    n, won = int((close & chosen).sum()), int((scores[close & chosen] > 0).sum())
    if n < _FEWEST_CLOSE_CALLS or won < CLOSE_CALLS_WON * n:
        return
    # Where the bad outcome is rare, any seldom-taken action wins most close calls, chosen or not.
    others = scores[close & ~chosen]
    odds = _ODDS_OF_MERIT * ((others > 0).sum() + 1) / ((others < 0).sum() + 1)
    fair = max(_most_won_fairly(n / (rarer & chosen).sum()), odds / (1 + odds))
    if bdtrc(won - 1, n, fair) < CLOSE_CALLS_LEVEL:
        yield MdpDoubt.POLICY_FITS_NOISE.doubt(
            [request.columns.action],
            f"In {n:,} states the policy departs from the commonest '{request.columns.action}' "
            "although the log cannot tell the two apart, and in "
            f"{won / n:.0%} of them its choice happens to look the better. Even the best policy, "
            f"if it came from elsewhere, would win only about {fair:.0%}. So it seems to have "
            "been learned on these stays, and their luck counts as its merit: the answer is too "
            "good, and the interval does not allow for it.",
            "Judge it on stays that it has not seen, chosen with `where`.",
        )


def _advantages(model: Model, usual: Ints, onward: Floats) -> Floats:
    """Of each pair over the `usual` one, in standard errors, from its state's pooled variance."""
    samples, tally = model.samples, model.tally()
    later = onward[model.next * model.continues] * model.continues
    means = model.by_pair(tally.total + tally.weight * later) / model.pair_weight
    firsts = samples.bounds[model.pair_bounds]
    gaps = samples.reward + (later - model.on_edges(means)).repeat(np.diff(samples.bounds))
    squares, counts = np.add.reduceat(gaps * gaps, firsts[:-1]), np.diff(firsts)
    pooled = ratio(sum_by(model.pair_state, squares, 0), sum_by(model.pair_state, counts - 1.0, 0))
    error = np.sqrt(pooled[model.pair_state] * (1 / counts + 1 / counts[usual]))
    return ratio(means - means[usual], error)


def _most_won_fairly(close_share: float) -> float:
    """The share of close calls won, were each true advantage as large as their number allows."""

    def close(advantage: float) -> float:
        return float(ndtr(1 - advantage) - ndtr(-1 - advantage))

    share = min(close_share, close(0.9))
    advantage = brentq(lambda each: close(each) - share, 0, 10)
    return float(ndtr(1 - advantage) - ndtr(-advantage)) / share
