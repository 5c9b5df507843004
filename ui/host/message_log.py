"""Shows the log in QGIS's Log Messages panel."""

from __future__ import annotations

import logging

from qgis.core import Qgis, QgsMessageLog

TAG = "RouteRisk"
# Some versions of the panel read a message as HTML and others do not, so escaping would not suit both.
_NO_MARKUP = str.maketrans("<>", "‹›")


class MessageLogHandler(logging.Handler):
    """Passes each record to QGIS's message log. Any thread may log, since QGIS queues messages for its panel."""

    def emit(self, record: logging.LogRecord) -> None:
        is_fault = record.levelno >= logging.ERROR
        if is_fault:
            level = Qgis.MessageLevel.Critical
        else:
            level = Qgis.MessageLevel.Warning if record.levelno >= logging.WARNING else Qgis.MessageLevel.Info
        QgsMessageLog.logMessage(self.format(record).translate(_NO_MARKUP), TAG, level, notifyUser=is_fault)
