"""The doubts about an MDP's stays as units, whichever estimator reads them."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from rope_engine._util.arrays import densify, gathered
from rope_engine.codes.doubts import FALSE_ALARM
from rope_engine.codes.mdp import ENDING_RATIO, LEAST_CUT_SHORT, USUAL_REWARDS, MdpDoubt
from rope_engine.doubts.dependent_rows import Grouping, dependent_rows, grouping_of
from rope_engine.doubts.duplicate_rows import duplicate_rows, find_copies
from rope_engine.doubts.unused import unused_columns
from rope_engine.doubts.wild_values import extreme_values, heavy_tail
from rope_engine.inference import InfluenceEstimate
from rope_engine.inference.intervals import two_levels
from rope_engine.mdp.diagnostics.duplicate_stays import copied_stays, duplicate_stays
from rope_engine.mdp.log import Log
from rope_engine.spec.dataset import Notice

_MOST_STEPS = 300_000  # by judgement: of a larger log, a sample is tested


class StayDoubts:
    """Copies, dependence, wild values and unmarked ends, in a sampled log."""

    def __init__(self, log: Log) -> None:
        request = log.request
        raw = request.columns.state if request.estimator.type == "fitted" else []
        self._log, episodes = log, log.episodes
        self._copies = (
            find_copies(log.view, log.request) if episodes is None else copied_stays(log, episodes)
        )
        self._groupings = list(self._read_groupings())
        self._standing = [
            *extreme_values(log.view, raw),
            *self._wild_rewards(),
            *(list(unmarked_ends(log)) or only_good_endings(log)),
        ]

    def of(self, estimate: InfluenceEstimate) -> list[Notice]:
        """For the cautious side of the estimate that is judged."""
        log, confidence = self._log, self._log.request.confidence
        if self._copies is None:
            noun = "rows" if log.episodes is None else "stays"
            found = list(dependent_rows(self._groupings, estimate, confidence, noun))
        elif log.episodes is None:
            found = [duplicate_rows(log.view, self._copies, estimate, log.units, confidence)]
        else:
            found = [duplicate_stays(log, log.episodes, self._copies, estimate)]
        return found + self._standing

    def _read_groupings(self) -> Iterator[Grouping]:
        log, codes = self._log, self._log.actions.codes
        rows = np.arange(log.units.n) if log.episodes is None else log.episodes.first_rows
        action = None
        if log.units.cluster is not None:  # a coarser grouping may tie the clusters together
            rows = rows[densify(log.units.cluster)[1]]
        elif np.mean((gathered(codes[rows], log.stay) != codes) & log.acted) < 0.01:
            action = codes[rows].astype(np.int64)  # whole stays were given one treatment
        shuffled = np.random.default_rng(log.request.seed).permutation(len(rows))
        for column in unused_columns(log.view, log.request, rows):
            if grouping := grouping_of(column, shuffled, action):
                yield grouping

    def _wild_rewards(self) -> Iterator[Notice]:
        log, name = self._log, self._log.request.columns.reward
        # A stay's end is often rewarded on another scale than its steps.
        for steps in () if log.request.reward_values else (log.acted & ~log.terminal, log.terminal):
            view = log.view if steps.all() else log.view.only(steps)
            if view.n_rows and (found := list(extreme_values(view, [name]))):
                yield from found
                break
        outcomes = log.reward if log.returns is None else log.returns
        if two_levels(outcomes) is None:
            yield from heavy_tail(outcomes, log.view.resolve(name))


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


def only_good_endings(log: Log) -> Iterator[Notice]:
    """Where deaths are lost or unmarked, the dead look cut off, and go on to recover."""
    n_short = int(log.cut_short.sum())
    if log.request.cut_off == "worst" or n_short < LEAST_CUT_SHORT * log.units.n:
        return
    endings, others = log.reward[log.terminal], log.reward[log.acted & ~log.terminal]
    if endings.size and endings.min() > max(0.0, np.median(others)):
        yield MdpDoubt.ONLY_GOOD_ENDINGS.doubt(
            [log.view.resolve(log.request.columns.reward)],
            f"Every stay that is marked as ended ends well, while {n_short:,} stop with no ending "
            "and are taken to go on like the others. If some of those ended badly, as in death, "
            "the answer is too hopeful.",
            "Restore their last steps and mark them in `columns.terminal`, or set "
            '`cut_off: "worst"` for a bound.',
            mend={"cut_off": "worst"},
        )
