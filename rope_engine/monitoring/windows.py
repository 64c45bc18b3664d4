"""Which batches a check tests together, and how much chance of a false alarm it may spend."""

from collections.abc import Sequence
from typing import TypeVar

from rope_engine.codes.monitoring import FALSE_ALARMS
from rope_engine.errors import InputError
from rope_engine.result.monitoring import BatchFigures

T = TypeVar("T")
_HALF_SPENT = 12  # looks; judgement, for monthly checks


def spent_at(look: int) -> float:
    """α·h/((t + h − 1)(t + h)), which sums to α over t = 1, 2, … for ever."""
    return FALSE_ALARMS * _HALF_SPENT / ((look + _HALF_SPENT - 1) * (look + _HALF_SPENT))


def windows_of(history: Sequence[T]) -> list[Sequence[T]]:
    """The last 1, 2, 4, … and all of them, shortest first."""
    lengths = {2**power for power in range(len(history).bit_length())} | {len(history)}
    return [history[-length:] for length in sorted(lengths) if length]


def history_of(earlier: Sequence[BatchFigures], latest: BatchFigures) -> list[BatchFigures]:
    """The batches that count towards the latest one's check, by period, ending with it.

    A batch counts once, for the period in which it first came, and a period by its last posting.
    """
    posted = [*earlier, latest]
    if len({each.period is None for each in posted}) > 1:
        raise InputError("Give every batch a period, or none.", "/period")
    first: dict[str, BatchFigures] = {}
    for each in posted:
        first.setdefault(each.dataset_sha256, each)
    distinct, own = list(first.values()), first[latest.dataset_sha256]
    if own.period is None:
        return distinct[: list(first).index(own.dataset_sha256) + 1]
    before = {x.period: x for x in distinct if x.period is not None and x.period < own.period}
    return [*(before[period] for period in sorted(before)), own]


def span_of(window: Sequence[BatchFigures]) -> str:
    return "In this batch" if len(window) == 1 else f"Over the last {len(window)} batches"
