"""Algorithms that assess a study, and hand over some of the result as layers and figures."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingFeedback, QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.text import chainage, tr
from .base import StudyAlgorithm
from .declared import ParameterValues

if TYPE_CHECKING:
    from ...core.screening.assessment import Assessment


class AssessmentAlgorithm(StudyAlgorithm):
    """The base of the algorithms that run the whole screen.

    LAYERS maps each output to its result layer. The verdict is always that of the whole screen.
    """

    LAYERS: ClassVar[Mapping[str, str]] = {}

    def declare(self) -> None:
        for name, layer in self.LAYERS.items():
            self.add_sink(name, layer)
        self.addOutput(QgsProcessingOutputString("VERDICT", tr("Verdict of the whole screen: pass, review or fail")))
        for name, title in _figure_titles().items():
            self.addOutput(QgsProcessingOutputNumber(name, title))

    def process(self, inputs: ParameterValues, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        from ...core.assess import assess
        from ..layers.styles import style_layer

        def work(study: Any, listener: Any) -> tuple[Assessment, str]:
            assessment = assess(study, listener)
            return assessment, assessment.results.route.crs.to_wkt()

        assessment, crs = self.on_study(work, feedback)
        outputs = report_assessment(assessment, feedback)
        for name, layer in self.LAYERS.items():
            style = partial(style_layer, name=layer, summary=assessment.summary)
            outputs[name] = self.fill_sink(inputs, name, assessment.tables[layer], crs, style)
        return outputs


def report_assessment(assessment: Assessment, feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """Put the verdict, the warnings and what needs work in the log, and return the figures."""
    from ...core.screening.findings import PASS

    summary = assessment.summary
    for warning in summary["warnings"]:
        feedback.pushWarning(warning)
    for finding in assessment.findings:
        if finding.verdict != PASS:
            feedback.pushInfo(f"{finding.verdict}, {chainage(finding.from_m, finding.to_m)}: {finding.message}")
    feedback.pushInfo(summary["headline"])
    return {
        "VERDICT": summary["verdict"],
        "PEAK_RISK": summary["peak_risk_per_yr"],
        "EXPECTED_CASUALTIES": summary["expected_casualties_per_yr"],
        "WORST_KM": summary["worst_km"]["expected_casualties_per_yr"] if summary["worst_km"] else None,
        **{f"SEPARATION_{kind}": distance for kind, distance in summary["separation_m"].items()},
    }


def _figure_titles() -> dict[str, str]:
    return {
        "PEAK_RISK": tr("Peak risk per year"),
        "EXPECTED_CASUALTIES": tr("Expected casualties a year, whole route"),
        "WORST_KM": tr("Expected casualties a year, worst kilometre"),
        **{f"SEPARATION_{kind}": tr("Type {kind} separation distance, m").format(kind=kind) for kind in (1, 2, 3)},
    }
