"""The page that sets route options side by side."""

from __future__ import annotations

from .....core.design.advice import COMPARE
from .....core.design.compare import OPTIONS
from .....core.design.store import StoredAdvice
from .....core.export.stored import StoredResults
from .....core.text import tr
from ...charts import fn_criteria
from ...design import charts, pages, tables
from ...design.summaries import CompareSummary
from ..blocks import Block, Chart, Map


def blocks(stored: StoredResults) -> list[Block]:
    advice = StoredAdvice.beside(stored, COMPARE)
    if advice is None:
        return []
    summary: CompareSummary = advice.summary
    routes, criteria = summary["routes"], fn_criteria(stored.summary["assumptions"])
    caption = tr("Each option, assessed alone with this study's pipe, people and method")
    return [
        *pages.opening(tr("Route options compared"), summary),
        *(tables.side_by_side(some, caption) for some in pages.in_columns(routes)),
        Map(tr("The options"), ["developments"], pages.route_overlays(advice.table(OPTIONS)), height_mm=90),
        Chart(
            lambda axes: charts.fn_curves(axes, routes, criteria),
            tr("The FN curve of each option's kilometre that comes nearest the criterion"),
        ),
    ]
