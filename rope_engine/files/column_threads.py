"""Work on several columns at once. Polars and hashlib release the interpreter while they run."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import polars as pl

T = TypeVar("T")
_WORTH_THREADS = 20_000


def for_each_column(work: Callable[[pl.Series], T], columns: Iterable[pl.Series]) -> list[T]:
    columns = list(columns)
    if len(columns) < 2 or len(columns[0]) < _WORTH_THREADS:
        return [work(column) for column in columns]
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        return list(pool.map(work, columns))
