"""Work on several cores. numpy, scipy and GEOS run outside the interpreter's lock, so threads help.

Progress is reported, and a cancel is raised, only in the caller's thread. Give the others no pyproj object and no
prepared geometry that is shared, and hand shapely a copy of any shared array: it locks its arguments as it runs.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Callable, Generic, TypeVar

from .errors import CancelledError
from .progress import SILENT, Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each holds its own working arrays, and more would mostly wait for the interpreter's lock.
_THREADS = min(os.cpu_count() or 1, 4)
_AHEAD = 8 * _THREADS
_REPORT_EVERY_S = 0.1


class _Cores:
    """Counts the cores that jobs have taken. More threads than cores would only fight over the interpreter's lock."""

    def __init__(self) -> None:
        self._taken, self._lock = 0, threading.Lock()

    @property
    def are_spare(self) -> bool:
        return _THREADS - max(self._taken, 0) > 1

    @contextmanager
    def taking(self, count: int) -> Iterator[None]:
        """A job takes one. Whoever waits for a job takes -1, and so lends it their own."""
        with self._lock:
            self._taken += count
        try:
            yield
        finally:
            with self._lock:
                self._taken -= count


_CORES = _Cores()


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = SILENT) -> Iterator[Result]:
    """As `map`. The results come in order, so that no sum of them depends on which thread was first."""
    waiting = deque(items)
    begun: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(_THREADS, "routerisk")
    try:
        for _ in progress.over(items):
            while waiting and len(begun) < _AHEAD and len(items) > 1 and _CORES.are_spare:
                begun.append(pool.submit(work, waiting.popleft()))
            yield begun.popleft().result() if begun else work(waiting.popleft())
    finally:
        pool.shutdown(cancel_futures=True)


class Job(Generic[Result]):
    """Work that goes on while its caller does something else."""

    def __init__(self, pool: ThreadPoolExecutor, work: Callable[[Progress], Result], stop: threading.Event) -> None:
        self._done, self._stop = 0.0, stop
        self._future = pool.submit(self._do, work)

    def _do(self, work: Callable[[Progress], Result]) -> Result:
        with _CORES.taking(1):
            return work(Progress(self._listen))

    def _listen(self, fraction: float, _: str) -> None:
        self._done = fraction
        if self._stop.is_set():
            raise CancelledError

    def result(self, progress: Progress = SILENT) -> Result:
        """Wait for it, showing how far it has come. Raises what the work raised."""
        with _CORES.taking(-1):
            while not wait([self._future], _REPORT_EVERY_S).done:
                progress.report(self._done)
        return self._future.result()


class Background:
    """Leaving its block stops each job at that job's next report, and waits for it."""

    def __init__(self) -> None:
        self._pool, self._stop = ThreadPoolExecutor(_THREADS, "routerisk"), threading.Event()

    def start(self, work: Callable[[Progress], Result]) -> Job[Result]:
        return Job(self._pool, work, self._stop)

    def __enter__(self) -> Background:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)
