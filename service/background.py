"""Background threads, none of which may die unnoticed."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable

from service import logs

_REMINDER_SECONDS = 10


def repeat(
    name: str,
    step: Callable[[], object],
    seconds: float,
    until: threading.Event,
    *,
    at_once: bool = False,
) -> None:
    """Calls `step` every `seconds`. A failure is logged as a warning, and as errors if it lasts."""

    def loop() -> None:
        told_at: float | None = None
        pause = 0 if at_once else seconds
        while not until.wait(pause):
            pause = seconds
            try:
                step()
                told_at = None
            except Exception as error:
                if told_at is None or time.monotonic() - told_at >= _REMINDER_SECONDS:
                    level = logging.WARNING if told_at is None else logging.ERROR
                    logs.event(f"{name} failed", level, **logs.describe(error))
                    told_at = time.monotonic()

    threading.Thread(target=loop, name=name, daemon=True).start()


class Stop(threading.Event):
    """Set by SIGINT or SIGTERM, or when an exception ends any thread, a library's included.

    A process that lacks one of its threads may look healthy and do nothing, so it drains and
    exits with 1, to be started again.
    """

    def __init__(self) -> None:
        super().__init__()
        self.exit_code = 0
        for each in (signal.SIGINT, signal.SIGTERM):
            # The handler may interrupt `wait`, which holds the lock that `set` needs.
            signal.signal(each, lambda *_: threading.Thread(target=self.set, daemon=True).start())
        threading.excepthook = self._thread_died

    def _thread_died(self, death: threading.ExceptHookArgs) -> None:
        where = logs.describe(death.exc_value or death.exc_type())
        logs.event("thread died", logging.ERROR, thread=death.thread and death.thread.name, **where)
        if not self.is_set():
            self.exit_code = 1
            os.kill(os.getpid(), signal.SIGTERM)  # uvicorn has a handler of its own
