"""Collects the records of the `routerisk` logger, for a handler to show and for a bug report. It needs no QGIS."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ...core.errors import CancelledError, RouteRiskError

MOST_RECORDS = 300
MOST_RECORD_CHARACTERS = 6000
LINE_FORMAT = logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s", "%H:%M:%S")

_PACKAGE_LOG = logging.getLogger(__name__.partition(".")[0])


class RecentRecords(logging.Handler):
    """Keeps the latest records as text, so that no traceback holds on to a run's arrays."""

    def __init__(self) -> None:
        super().__init__()
        self.setFormatter(LINE_FORMAT)
        self.lines: deque[str] = deque(maxlen=MOST_RECORDS)

    def emit(self, record: logging.LogRecord) -> None:
        text, half = self.format(record), MOST_RECORD_CHARACTERS // 2
        self.lines.append(text if len(text) <= MOST_RECORD_CHARACTERS else f"{text[:half]}\n...\n{text[-half:]}")


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send records of level INFO and above to a handler, and keep the latest for `recent_log`."""
    earlier_level, handlers = _PACKAGE_LOG.level, (handler, RecentRecords())
    _PACKAGE_LOG.setLevel(min(_PACKAGE_LOG.getEffectiveLevel(), logging.INFO))
    for each in handlers:
        _PACKAGE_LOG.addHandler(each)
    try:
        yield
    finally:
        for each in handlers:
            _PACKAGE_LOG.removeHandler(each)
        _PACKAGE_LOG.setLevel(earlier_level)


def recent_log() -> list[str]:
    """The latest records, oldest first. It is empty outside `logging_to`."""
    return next((list(each.lines.copy()) for each in _PACKAGE_LOG.handlers if isinstance(each, RecentRecords)), [])


def log_failure(log: logging.Logger, action: str, error: BaseException) -> None:
    """Log why an action ended early: a cancellation as INFO, refused input as a WARNING and a fault as an ERROR.

    The last two carry their traceback.
    """
    if isinstance(error, (CancelledError, KeyboardInterrupt)):
        log.info("%s: cancelled", action)
    elif isinstance(error, RouteRiskError):
        log.warning("%s: refused: %s", action, error, exc_info=error)
    else:
        log.error("%s: failed: %r", action, error, exc_info=error)
