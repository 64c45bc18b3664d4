"""Work on several columns at once. Polars and hashlib release the interpreter while they run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import polars as pl

T = TypeVar("T")
_WORTH_THREADS = 20_000


def for_each_column(work: Callable[[pl.Series], T], frame: pl.DataFrame) -> list[T]:
    if frame.height < _WORTH_THREADS:
        return [work(column) for column in frame]
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        return list(pool.map(work, frame))
