"""The algorithm that gives the text for a bug report."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProcessingOutputString

from ....core.text import tr
from ...host.diagnostics import diagnostics
from ..base import Algorithm
from ..declared import ParameterValues


class Diagnostics(Algorithm):
    """Gives the versions and the recent log, as the dock's "Copy diagnostics" does."""

    ID = "diagnostics"

    def title(self) -> str:
        return tr("Diagnostics")

    def purpose(self) -> str:
        return tr(
            "Lists the versions of RouteRisk and of all that it runs on, and its recent log, for a bug report. The log "
            "names your layers and files, so read it before you share it."
        )

    def declare(self) -> None:
        self.addOutput(QgsProcessingOutputString("DIAGNOSTICS", tr("Diagnostics")))

    def process(self, inputs: ParameterValues, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        text = self.in_core(lambda _: diagnostics(), feedback)
        feedback.pushConsoleInfo(text)
        return {"DIAGNOSTICS": text}


ALGORITHMS = (Diagnostics,)
