"""What the design tools' report pages share."""

from __future__ import annotations

from collections.abc import Sequence

from ....core.export.palette import SERIES, VERDICT_COLOURS
from ....core.geodata.tables import Table
from ....core.screening.findings import FAIL, REVIEW
from ..report.blocks import Block, Heading, Overlay, Paragraph
from .summaries import (
    AdviceSummary,
    RouteFigures,
)

_MOST_ROUTES_ACROSS = 5
TYPE_COLOURS = {"wall": SERIES[0], "cover": SERIES[2], "slab": SERIES[3]}
FIRMNESS_COLOURS = {"firm": VERDICT_COLOURS[FAIL], "eases": VERDICT_COLOURS[REVIEW], "arises": SERIES[5]}


def route_colour(number: int) -> str:
    """The colour of a route, numbered from 0. It is the same on maps and charts."""
    return SERIES[number % len(SERIES)]


def opening(title: str, summary: AdviceSummary, colour: str = SERIES[0]) -> list[Block]:
    return [
        Heading(title),
        Paragraph(summary["headline"], colour=colour),
        *(Paragraph(warning, "bullet") for warning in summary["warnings"]),
    ]


def route_overlays(table: Table) -> list[Overlay]:
    return [
        Overlay(name, [shape], route_colour(number))
        for number, (name, shape) in enumerate(zip(table.column("name"), table.shapes))
    ]


def in_columns(routes: Sequence[RouteFigures]) -> list[Sequence[RouteFigures]]:
    """The routes, in groups that each fit across a page."""
    return [routes[start : start + _MOST_ROUTES_ACROSS] for start in range(0, len(routes), _MOST_ROUTES_ACROSS)]
