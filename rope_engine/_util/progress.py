from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float], None]


def silent(fraction: float) -> None:
    """The progress callback of a caller who does not listen."""


def between(progress: Progress, start: float, end: float) -> Progress:
    """A callback for a stage that fills the stretch from `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)
