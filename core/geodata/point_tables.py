"""A CSV file of points, or of shapes as WKT, however a spreadsheet saved it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
import shapely

from ..arrays import Floats, Objects
from ..errors import InputError
from ..study.layers import Layer, Snapshot
from ..study.parameters import Parameter, plain
from ..study.quantities import parse_quantity
from ..study.typed_files import Sheet, read_text
from ..text import tr

MOST_TABLE_BYTES = 500_000_000
_AXES = (("x", "y"), ("easting", "northing"), ("eastings", "northings"), ("xcoord", "ycoord"), ("pointx", "pointy"),
         ("xm", "ym"), ("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))  # fmt: skip
_SHAPE_COLUMNS = (("wkt",), ("geometry",), ("geom",), *_AXES)
_MARKED_NUMBER = re.compile(r"[-+]?\d*[.,][\d.,]+")
_COORDINATE = Parameter("Coordinate")


def read_point_table(layer: Layer, matching: Callable[[Layer, str], list[int]]) -> Snapshot:
    """A feature's id is its line in the file. `matching` applies the layer's filter to a plain CSV table."""
    text = read_text(layer.source, layer.encoding, MOST_TABLE_BYTES)
    sheet = Sheet.find(layer.source, text, lambda cells: bool(_shape_columns(cells)))
    if sheet is None:
        raise InputError(
            tr("{layer} has no header row with the columns x and y, lon and lat, easting and northing, or WKT.").format(
                layer=layer.title
            )
        )
    names = [name for name in sheet.header if name]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(tr("{file} has two '{key}' columns.").format(file=layer.title, key=name))
    texts = {
        name: [cells[index] if index < len(cells) else "" for _, cells in sheet.rows]
        for index, name in enumerate(sheet.header)
        if name
    }
    marked = {name: set(filter(_MARKED_NUMBER.fullmatch, cells)) for name, cells in texts.items()}
    mark = sheet.decimal_mark(cell for cells in marked.values() for cell in cells)
    lines = np.array([line for line, _ in sheet.rows])
    wkb = shapely.to_wkb(_shapes(sheet, {name: texts[name] for name in _shape_columns(sheet.header)}, mark))
    columns = {
        name: np.array([_settled(cell, mark) if cell in marked[name] else cell for cell in cells], dtype=object)
        for name, cells in texts.items()
    }
    keep: Any = slice(None)
    if layer.filter:
        table = io.StringIO()
        rows = zip(lines.tolist(), *columns.values())
        csv.writer(table, lineterminator="\n").writerows([["routerisk_line", *columns], *rows])
        keep = np.array(matching(layer, table.getvalue()), dtype=int)
    return Snapshot(layer.title, "", lines[keep], wkb[keep], {name: cells[keep] for name, cells in columns.items()})


def _shape_columns(header: Sequence[str]) -> list[str]:
    names = {plain(name): name for name in header}
    return next(([names[key] for key in keys] for keys in _SHAPE_COLUMNS if set(keys) <= set(names)), [])


def _shapes(sheet: Sheet, columns: dict[str, list[str]], mark: str) -> Objects:
    if len(columns) == 1:
        return shapely.from_wkt(np.array([cell or None for cell in next(iter(columns.values()))]), on_invalid="ignore")
    xy = np.column_stack([_coordinates(sheet, name, cells, mark) for name, cells in columns.items()])
    points = shapely.points(np.nan_to_num(xy))
    points[np.isnan(xy).any(axis=1)] = None
    return points


def _coordinates(sheet: Sheet, name: str, cells: Sequence[str], mark: str) -> Floats:
    try:
        if mark == ".":
            return np.array([float(cell or "nan") for cell in cells])
        return np.array([parse_quantity(cell, "", mark) if cell else np.nan for cell in cells])
    except ValueError:
        places = (sheet.place(line, mark).at(name) for line, _ in sheet.rows)
        return np.array([_COORDINATE.read(cell, place) if cell else np.nan for cell, place in zip(cells, places)])


def _settled(cell: str, mark: str) -> float | str:
    """Only the whole file shows whether 1.200 is over a thousand, so that is settled here."""
    try:
        return parse_quantity(cell, "", mark)
    except ValueError:
        return cell
