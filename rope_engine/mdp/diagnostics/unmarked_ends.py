"""Stays that look cut off, but whose last rewards show that they ended."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from rope_engine.codes.doubts import FALSE_ALARM
from rope_engine.codes.mdp import ENDING_RATIO, USUAL_REWARDS, MdpDoubt
from rope_engine.mdp.log import Log
from rope_engine.spec.dataset import Notice

_MOST_STEPS = 300_000  # of a larger log, a sample is tested


def unmarked_ends(log: Log) -> Iterator[Notice]:
    """A step that is cut off is a step like any other, so its reward should be no stranger."""
    if not log.cut_short.any():
        return
    rows, n_rows = np.s_[:], log.view.n_rows
    if n_rows > _MOST_STEPS:
        rows = np.random.default_rng(log.request.seed).choice(n_rows, _MOST_STEPS, replace=False)  # type: ignore[assignment]
    reward = log.reward[rows]
    last = reward[log.cut_short[rows]]
    others = reward[log.acted[rows] & ~log.terminal[rows] & ~log.unfinished[rows]]
    if not (last.size and others.size):
        return
    tail = (1 - USUAL_REWARDS) / 2
    low, high = np.quantile(others, [tail, 1 - tail], method="nearest")
    odd_last, odd_others = ((each < low) | (each > high) for each in (last, others))
    n_last, share = int(odd_last.sum()), len(last) / (len(last) + len(others))
    by_chance = bdtrc(n_last - 1, n_last + int(odd_others.sum()), share)
    if by_chance < FALSE_ALARM and odd_last.mean() > ENDING_RATIO * odd_others.mean():
        name = log.view.resolve(log.request.columns.reward)
        yield MdpDoubt.UNMARKED_ENDS.doubt(
            [name],
            f"{log.cut_short.sum():,} stays stop without being marked as ended, so they are taken "
            f"to go on. But {odd_last.mean():.0%} of their last steps have a value of '{name}' "
            f"that only {odd_others.mean():.1%} of earlier steps have, as endings would. If they "
            "did end, each is counted as earning that again and again.",
            "Name a column that marks the last step of every stay that ended, whatever the "
            "outcome, as `columns.terminal`.",
        )
