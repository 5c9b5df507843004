"""What QGIS loads. It imports nothing heavy until asked, so that it loads even where a package is missing."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from .core.resources import ICON
from .core.text import LANGUAGE_VARIABLE, set_language, tr
from .ui.host.requirements import missing_packages
from .ui.host.wheels import bind_wheels_to_their_libraries

_MENU = "&RouteRisk"


class RouteRiskPlugin:
    def __init__(self, iface: Any) -> None:
        bind_wheels_to_their_libraries()
        set_language(os.environ.get(LANGUAGE_VARIABLE) or QgsApplication.locale())
        self.iface = iface
        self.dock: Any = None
        self.provider: Any = None
        self.action: Any = None

    def initProcessing(self) -> None:  # noqa: N802
        if self.provider is None and not missing_packages():
            from .ui.processing.provider import Provider

            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:  # noqa: N802
        self.initProcessing()
        self.action = QAction(QIcon(str(ICON)), tr("Screen a pipeline route"), self.iface.mainWindow())
        self.action.setObjectName("RouteRiskAction")
        self.action.setToolTip("RouteRisk")
        self.action.setCheckable(True)
        self.action.triggered.connect(self.show_dock)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(_MENU, self.action)

    def unload(self) -> None:
        if self.dock is not None:
            self.dock.visibilityChanged.disconnect()
            self.dock.shut_down()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.action is not None:
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginMenu(_MENU, self.action)
            self.action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.dock = self.provider = self.action = None

    def show_dock(self, is_shown: bool = True) -> None:
        problem = missing_packages()
        if problem:
            self.action.setChecked(False)
            QMessageBox.warning(self.iface.mainWindow(), "RouteRisk", problem)
            return
        if self.dock is None:
            from .ui.dock.dock import Dock

            self.dock = Dock(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
            self.iface.mainWindow().resizeDocks([self.dock], [self.dock.sizeHint().width()], Qt.Orientation.Horizontal)
            self.dock.visibilityChanged.connect(self.action.setChecked)
        self.dock.setUserVisible(is_shown)
