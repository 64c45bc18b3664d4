"""Names for what a child does, which a worker can pass on without importing the engine."""

from typing import Any


def compute(*arguments: Any) -> Any:
    from service.jobs import computation

    return computation.compute(*arguments)


def check(*arguments: Any) -> Any:
    from service.jobs import computation

    return computation.check(*arguments)


def warm_up() -> None:
    from service.jobs import computation

    computation.warm_up()
