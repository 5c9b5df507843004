"""The page of which verdicts survive the inputs' bounds."""

from __future__ import annotations

from .....core.design.advice import SENSITIVITY
from .....core.design.sensitivity import STRETCHES
from .....core.design.store import StoredAdvice
from .....core.export.stored import StoredResults
from .....core.text import tr
from ...design import charts, pages, tables
from ...design.summaries import SensitivitySummary
from ..blocks import Block, Chart, Map, Overlay, Paragraph


def blocks(stored: StoredResults) -> list[Block]:
    advice = StoredAdvice.beside(stored, SENSITIVITY)
    if advice is None:
        return []
    summary: SensitivitySummary = advice.summary
    table = advice.table(STRETCHES)
    method = tr(
        "Models in this field differ by a factor of two. So the route was assessed again with each input at its low "
        "and its high bound, and with all of them low and all high. The bounds carry no probability."
    )
    overlays = [
        Overlay(tables.firmness_title(firmness), shapes, colour)
        for firmness, colour in pages.FIRMNESS_COLOURS.items()
        if (shapes := [shape for shape, own in zip(table.shapes, table.column("firmness")) if own == firmness])
    ]
    return [
        *pages.opening(tr("How firm the verdicts are"), summary),
        Paragraph(method),
        Chart(
            lambda axes: charts.tornado(axes, summary), tr("How far each input moves the worst kilometre's risk"), 60
        ),
        tables.flips(summary, tr("Each check's verdict")),
        tables.cases(summary, tr("The cases")),
        *(
            [Map(tr("Where the findings are firm"), ["route", "developments"], overlays, height_mm=80)]
            if overlays
            else []
        ),
        tables.settings(summary, caption=tr("The bounds: each input is divided and multiplied by its factor")),
    ]
