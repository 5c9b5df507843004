"""Reads a CSV file or worksheet of points, or of shapes as WKT, however a spreadsheet saved it."""

from __future__ import annotations

import csv
import io
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pyogrio
import shapely

from ..arrays import Floats, Objects
from ..errors import InputError
from ..study.layers import Layer, Snapshot
from ..study.parameters import Parameter, plain
from ..study.quantities import parse_quantity
from ..study.typed_files import Sheet
from ..text import tr
from .crs import read_crs
from .doubts import Reading

MOST_TABLE_BYTES = 500_000_000
_AXES = (("x", "y"), ("easting", "northing"), ("eastings", "northings"), ("east", "north"), ("xcoord", "ycoord"),
         ("xcoordinate", "ycoordinate"), ("coordx", "coordy"), ("pointx", "pointy"), ("xm", "ym"),
         ("eastingm", "northingm"), ("eastingft", "northingft"), ("rechtswert", "hochwert"), ("xmp100m", "ymp100m"),
         ("xmp1km", "ymp1km"), ("e", "n"))  # fmt: skip
_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))
_WKT = (("wkt",), ("geometry",), ("geom",))
_CURVED = re.compile("CURVE|CIRCULAR|SURFACE", re.IGNORECASE)
_MARKED_NUMBER = re.compile(r"[-+]?\d*[.,][\d.,]+")
_COORDINATE = Parameter("Coordinate")


def read_point_table(
    layer: Layer, path: Path, reading: Reading, matching: Callable[[Layer, str], list[int]]
) -> Snapshot:
    """Read a table's rows as features.

    A feature's id is its line in the file. `matching` applies the layer's filter to a plain CSV table.
    """
    sheet = Sheet.open(path, lambda cells: bool(_shape_columns(cells)), layer.encoding, MOST_TABLE_BYTES, layer.layer)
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
    is_geographic = bool(layer.crs) and read_crs(layer.crs, layer.title).is_geographic
    position = _shape_columns(sheet.header, is_geographic)
    reading.fields.update(dict.fromkeys(position, tr("position")))
    shapes = _shapes(sheet, {name: texts[name] for name in position}, mark)
    if layer.crs and not is_geographic and tuple(map(plain, position)) in _DEGREES and _fit_degrees(shapes):
        message = tr("{layer} is placed by its columns {names}, but its CRS is not in degrees. Give one such as {crs}.")
        raise InputError(message.format(layer=layer.title, names=", ".join(position), crs="EPSG:4326"))
    wkb = shapely.to_wkb(shapes)
    columns = {
        name: np.array(
            [_with_file_decimals(cell, mark) if cell in marked[name] else cell for cell in cells], dtype=object
        )
        for name, cells in texts.items()
    }
    keep: Any = slice(None)
    if layer.filter:
        table = io.StringIO()
        rows = zip(lines.tolist(), *columns.values())
        csv.writer(table, lineterminator="\n").writerows([["routerisk_line", *columns], *rows])
        keep = np.array(matching(layer, table.getvalue()), dtype=int)
    return Snapshot(layer.title, "", lines[keep], wkb[keep], {name: cells[keep] for name, cells in columns.items()})


def _shape_columns(header: Sequence[str], is_geographic: bool = False) -> list[str]:
    """The columns that hold each row's position. Given both degrees and metres, it takes those that suit the CRS."""
    names = {plain(name): name for name in header}
    choices = (*_WKT, *_DEGREES, *_AXES) if is_geographic else (*_WKT, *_AXES, *_DEGREES)
    return next(([names[key] for key in keys] for keys in choices if set(keys) <= set(names)), [])


def _fit_degrees(shapes: Objects) -> bool:
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all())


def _straightened(texts: Sequence[str]) -> Objects:
    """Convert WKT with arcs, which only GDAL reads, to shapes of straight lines."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curves.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("row", "WKT"), *enumerate(texts)])
        return shapely.from_wkb(pyogrio.raw.read(str(path))[2], on_invalid="ignore")


def _shapes(sheet: Sheet, columns: dict[str, list[str]], mark: str) -> Objects:
    if len(columns) == 1:
        texts = np.array([cell or None for cell in next(iter(columns.values()))], dtype=object)
        curved = np.array([bool(text and _CURVED.search(text)) for text in texts])
        shapes = shapely.from_wkt(np.where(curved, None, texts), on_invalid="ignore")
        shapes[curved] = _straightened(texts[curved]) if curved.any() else []
        return shapes
    xy = np.column_stack([_coordinates(sheet, name, cells, mark) for name, cells in columns.items()])
    points = shapely.points(np.nan_to_num(xy))
    points[~np.isfinite(xy).all(axis=1)] = None
    return points


def _coordinates(sheet: Sheet, name: str, cells: Sequence[str], mark: str) -> Floats:
    try:
        if mark == ".":
            return np.array([float(cell or "nan") for cell in cells])
        return np.array([parse_quantity(cell, "", mark) if cell else np.nan for cell in cells])
    except ValueError:
        pass
    numbers = [_with_file_decimals(cell, mark) for cell in cells]
    bad = [(line, cell) for (line, _), cell in zip(sheet.rows, numbers) if cell and isinstance(cell, str)]
    # A few rows with no position are lost features. A column with hardly a number is the wrong column, or misread.
    if 2 * len(bad) > len(cells):
        _COORDINATE.read(bad[0][1], sheet.place(bad[0][0], mark).at(name))
    return np.array([np.nan if isinstance(number, str) else number for number in numbers])


def _with_file_decimals(cell: str, mark: str) -> float | str:
    """A cell's number read with the file's decimal mark. Only the whole file shows whether 1.200 is over a thousand."""
    try:
        return parse_quantity(cell, "", mark)
    except ValueError:
        return cell
