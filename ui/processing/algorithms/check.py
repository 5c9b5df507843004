"""The audit of a study's data, without the screen."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProcessingOutputNumber

from ....core.progress import Listener
from ....core.study.model import Study
from ....core.text import tr
from ..base import StudyAlgorithm
from ..declared import ParameterValues


class Check(StudyAlgorithm):
    """Audits a study's data, and gives the doubts as a layer."""

    ID = "check"

    def title(self) -> str:
        return tr("Check the data")

    def purpose(self) -> str:
        return tr(
            "Reads the layers as the screen would, and lists the fields used, the people found and each doubt that "
            "would keep a stretch from passing. The layer shows where the doubts are."
        )

    def declare(self) -> None:
        self.add_sink("OUTPUT", "data_gaps")
        self.addOutput(QgsProcessingOutputNumber("DOUBTS", tr("Number of doubts within reach")))

    def process(self, inputs: ParameterValues, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        from ....core.screening.audit import Audit, audit_study
        from ....core.screening.rules.missing_data import DATA_GAPS, gaps_table
        from ...documents.data_read import audit_lines
        from ...layers.styles import style_layer

        def work(study: Study, listener: Listener) -> tuple[Audit, str]:
            audit = audit_study(study, listener)
            return audit, audit.route.crs.to_wkt()

        audit, crs = self.on_study(work, feedback)
        for remark in audit.remarks:
            feedback.pushWarning(remark)
        for line in audit_lines(audit):
            feedback.pushInfo(line)
        style = partial(style_layer, name=DATA_GAPS.name, summary={})
        return {"OUTPUT": self.fill_sink(inputs, "OUTPUT", gaps_table(audit), crs, style), "DOUBTS": len(audit.gaps)}


ALGORITHMS = (Check,)
