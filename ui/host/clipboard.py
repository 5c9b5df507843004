"""The "Copy diagnostics" action, which the dock and the plugin's menu share."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QAction, QApplication

from ...core.text import tr
from .diagnostics import diagnostics

_MESSAGE_S = 8


def diagnostics_action(iface: Any, parent: QObject) -> QAction:
    """An action that puts the diagnostics on the clipboard, and says so in the message bar."""

    def copy() -> None:
        QApplication.clipboard().setText(diagnostics())
        message = tr("Copied the diagnostics. They name your layers and files, so read them before you share them.")
        iface.messageBar().pushMessage("RouteRisk", message, Qgis.MessageLevel.Success, _MESSAGE_S)

    action = QAction(QgsApplication.getThemeIcon("/mActionEditCopy.svg"), tr("Copy diagnostics"), parent)
    action.setToolTip(tr("Copy diagnostics: the versions and the recent log, for a bug report"))
    action.triggered.connect(copy)
    return action
