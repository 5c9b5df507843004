"""The provider, whose id is `routerisk`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ...core.resources import ICON, version
from ..host.discovery import modules_of
from . import algorithms


class Provider(QgsProcessingProvider):
    """Lists RouteRisk's algorithms in the Processing toolbox."""

    def id(self) -> str:
        return "routerisk"

    def name(self) -> str:
        return "RouteRisk"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def versionInfo(self) -> str:  # noqa: N802
        return version()

    def loadAlgorithms(self) -> None:  # noqa: N802
        for module in modules_of(algorithms):
            for algorithm in module.ALGORITHMS:
                self.addAlgorithm(algorithm())
