"""Keeps a number of worker processes alive."""

import logging
import multiprocessing
import threading
from multiprocessing.process import BaseProcess

from service import logs
from service.jobs.worker import work
from service.settings import Settings


def _start(settings: Settings) -> BaseProcess:
    process = multiprocessing.get_context("spawn").Process(target=work, args=(settings,))
    process.start()
    return process


def keep_workers(settings: Settings, stop: threading.Event) -> None:
    """Until `stop` is set, and the workers have drained."""
    workers = [_start(settings) for _ in range(settings.concurrency)]
    while not stop.wait(1):
        for place, worker in enumerate(workers):
            if not worker.is_alive():
                logs.event("worker exited; restarting", logging.WARNING, code=worker.exitcode)
                workers[place] = _start(settings)
    for worker in workers:
        worker.terminate()
    for worker in workers:
        worker.join(settings.drain_seconds + 15)
        worker.kill()
