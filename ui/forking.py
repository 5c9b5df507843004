"""Two jobs at once for the command line, where both hold the interpreter's lock and so threads would not help."""

from __future__ import annotations

import os
import signal
import sys
import threading
from contextlib import suppress
from typing import Callable


def alongside(write: Callable[[], None], meanwhile: Callable[[], None]) -> None:
    """Do both. `write` may run in a copy of this process, so it must leave only files, and be safe to repeat.

    If the copy fails, `write` is done again here, which raises its error as usual.
    """
    child = _fork()
    if child == 0:
        try:
            write()
            os._exit(0)
        finally:
            os._exit(1)  # The copy must never go on into its caller's code, or tidy up what its parent still needs.
    try:
        meanwhile()
        is_written = child is not None and _succeeds(child)
    except BaseException:
        if child is not None:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            _succeeds(child)
        raise
    if not is_written:
        write()


def _fork() -> int | None:
    """A copy is safe only on Linux, and with no other threads, such as those of a QGIS that is already running."""
    if sys.platform == "linux" and threading.active_count() == 1 and "qgis.core" not in sys.modules:
        with suppress(OSError):
            return os.fork()
    return None


def _succeeds(child: int) -> bool:
    try:
        return os.waitpid(child, 0)[1] == 0
    except ChildProcessError:  # Whoever started us has asked not to hear of children.
        return False
