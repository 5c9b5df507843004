"""What a report is made of. All text is printed as typed, never read as markup. Nothing here needs QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable, NamedTuple, Union

import shapely

from ....core.export.palette import SERIES, VERDICT_COLOURS, verdict_title


class Cell(NamedTuple):
    """A table cell on a coloured ground, or with a quieter `note` under its text."""

    text: str
    colour: str = ""
    note: str = ""


def verdict_cell(verdict: str) -> Cell:
    return Cell(verdict_title(verdict), VERDICT_COLOURS[verdict])


@dataclass(frozen=True)
class Heading:
    """A heading in the report.

    Level 1 is numbered and listed in the contents. A heading stays on the page of what follows it.
    """

    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of plain text.

    `style` is body, note, bullet or title. With a `colour`, it stands in a box with that edge.
    """

    text: str
    style: str = "body"
    colour: str = ""


@dataclass(frozen=True)
class Table:
    """A table of text.

    It runs over pages, with its header on each. Columns share the width by their text, and figures align right.

    An empty `header` makes a list of names and values. None prints as a dash.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell | None]]
    caption: str = ""


@dataclass(frozen=True)
class Chart:
    """A chart with a caption. `draw(axes)` draws on matplotlib axes, as the functions of `documents.charts` do."""

    draw: Callable[[Any], None]
    caption: str
    height_mm: float = 78.0


@dataclass(frozen=True)
class Overlay:
    """Shapes of one kind, in the results' CRS, with their name in the legend."""

    name: str
    shapes: Sequence[shapely.Geometry]
    colour: str = SERIES[0]
    dashed: bool = False


@dataclass(frozen=True)
class Map:
    """A map in the report.

    The user's base layers, then result `layers` by name (None for those that are switched on), then overlays.

    `bounds` is west, south, east, north; left out, the map holds the route and the overlays.
    """

    caption: str
    layers: Sequence[str] | None = None
    overlays: Sequence[Overlay] = field(default_factory=tuple)
    bounds: Sequence[float] | None = None
    height_mm: float = 112.0


Block = Union[Heading, Paragraph, Table, Chart, Map]


def facts(values: Mapping[str, str | Cell | None], caption: str = "") -> Table:
    return Table((), list(values.items()), caption)
