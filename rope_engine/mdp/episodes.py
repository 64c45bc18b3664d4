"""Puts rows in order within their episodes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rope_engine.arrays import Ints, Mask, rows_where, sort_order
from rope_engine.errors import InputError
from rope_engine.tables.labels import rank_cells
from rope_engine.tables.view import View


@dataclass(frozen=True)
class Episodes:
    of_row: Ints
    position: Ints  # of each row in its episode
    following: Ints  # each row's successor, or -1
    first_rows: Ints

    @property
    def last(self) -> Mask:
        return self.following < 0


def order_episodes(view: View, episode_column: str, step_column: str) -> Episodes:
    episode = view.ids(episode_column, "/columns/episode")
    steps = _steps(view, step_column)
    order = _order(episode, steps, episode_column, step_column)
    in_order, rows = episode[order], np.arange(view.n_rows)
    continues = in_order[1:] == in_order[:-1]
    starts, ordered_rows = np.flatnonzero(np.append(True, ~continues)), rows[order]
    following, position = np.empty_like(rows), np.empty(view.n_rows, dtype=np.int32)
    following[order] = np.append(np.where(continues, ordered_rows[1:], -1), -1)
    position[order] = rows - starts[in_order]
    episodes = Episodes(episode, position, following, ordered_rows[starts])
    if steps.dtype.is_integer() and continues.any():
        _warn_of_gaps(view, step_column, steps.to_numpy(), episodes)
    return episodes


def _order(episode: Ints, steps: pl.Series, episode_column: str, step_column: str) -> Ints | slice:
    """A slice where the rows are already in order, as most logs are."""
    moments = steps.to_physical().to_numpy()
    later = (episode[1:] == episode[:-1]) & (moments[1:] > moments[:-1])
    if (later | (episode[1:] > episode[:-1])).all():
        return slice(None)
    key = episode * len(episode) + rank_cells(steps)[0]
    order = sort_order(key)
    if (repeated := np.diff(key[order]) == 0).any():
        rows = np.isin(key, key[order[1:][repeated]])
        raise InputError(
            f"An episode in column '{episode_column}' has the same step in column '{step_column}' "
            f"more than once: {rows_where(rows)}. Remove the duplicates, or use a finer step.",
            "/columns/step",
        )
    return order


def _steps(view: View, name: str) -> pl.Series:
    view.require(name, "/columns/step")
    column = view.series(name)
    if column.dtype == pl.Time:
        view.warn(
            "steps_without_dates",
            f"Column '{name}' has times but no dates, so a stay that passes midnight is read in "
            "the wrong order. Add the dates.",
            blocks_pass=True,
        )
    if column.dtype.is_temporal() or column.dtype.is_integer():
        return column
    for notice in view.warnings:
        if notice.code == "ambiguous_dates" and notice.column == column.name:
            raise InputError(notice.message, "/columns/step")
    try:
        return pl.Series(view.numbers(name, "/columns/step"))
    except InputError as error:
        raise InputError(
            f"{error} A step may also be a date, if every row has the same style, such as "
            "2024-01-31 08:00, and all or none have a time zone.",
            "/columns/step",
        ) from None


def _warn_of_gaps(view: View, name: str, steps: Ints, episodes: Episodes) -> None:
    jump = steps[episodes.following] - steps
    gaps = ~episodes.last & (jump > 1)
    if 0 < gaps.sum() < 0.2 * (~episodes.last).sum():
        view.warn(
            "step_gaps",
            f"Column '{name}' mostly rises by 1 but jumps after {rows_where(gaps)}. Each jump "
            "counts as one step; if rows were lost there, restore them.",
        )
