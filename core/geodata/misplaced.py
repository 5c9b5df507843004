"""Finds features whose position cannot be right, and the row of totals that a spreadsheet leaves under a table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..arrays import Flags, Floats, Objects
from ..study.quantities import parse_quantity

_TOTAL = re.compile(r"(grand |sub ?)?(totals?|totale|totaal|sum|summe|gesamt|insgesamt|общо|σύνολο)\b.{0,20}", re.I)
_NEAR_ORIGIN_M, _M_PER_DEGREE = 50_000.0, 111_000.0
# A stray is this far from the route, and this many times farther than the rest of its layer reaches.
_STRAY_M, _STRAY_TIMES = 200_000.0, 10


def at_origin(shapes: Objects, is_geographic: bool) -> Flags:
    """The shapes with a vertex at exactly 0,0, which is how an empty position is often written.

    A layer with other vertices near 0,0 is truly there.
    """
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    is_zero = ~points.any(axis=1)
    found = np.zeros(len(shapes), dtype=bool)
    if is_zero.any():
        away_m = np.abs(points[~is_zero]).max(axis=1, initial=0) * (_M_PER_DEGREE if is_geographic else 1)
        found[owners[is_zero]] = not (away_m < _NEAR_ORIGIN_M).any()
    # A layer that is one long line from 0,0 may be meant so, and nothing in it is lost by reading it.
    return found & ~(found.all() & (shapely.length(shapes) > 0) & (shapely.area(shapes) == 0))


def strays(shapes: Objects, route: shapely.Geometry) -> Flags:
    """The few shapes that lie hundreds of kilometres from both the route and the rest, as swapped axes leave them."""
    bounds, (west, south, east, north) = shapely.bounds(shapes).reshape(-1, 4), route.bounds
    beyond = np.maximum(np.maximum(bounds[:, :2] - (east, north), (west, south) - bounds[:, 2:]), 0)
    away_m = np.hypot(*beyond.T)
    far = away_m > _STRAY_M
    is_few = far.sum() <= max(len(shapes) // 20, 1) and not far.all()
    return far & is_few & (away_m > _STRAY_TIMES * away_m[~far].max(initial=0))


def total_row(shapes: Objects, columns: Mapping[str, Objects]) -> int | None:
    """The first or last row, if it is called a total and sums the others, or lies at their summed x and y."""
    if len(shapes) < 2:
        return None
    for row in (len(shapes) - 1, 0):
        others = np.arange(len(shapes)) != row
        if shapely.get_type_id(shapes[row]) == shapely.GeometryType.POINT and len(shapes) > 2:
            summed, own = shapely.get_coordinates(shapes[others]).sum(axis=0), shapely.get_coordinates(shapes[row])
            if own.size and own.all() and np.allclose(summed, own[0], rtol=1e-6):
                return row
        if any(isinstance(cells[row], str) and _TOTAL.fullmatch(cells[row].strip()) for cells in columns.values()):
            for numbers in map(_numbers, columns.values()):
                if numbers[row] > 0 and np.isclose(numbers[row], np.nansum(numbers[others]), rtol=1e-3):
                    return row
    return None


def _numbers(cells: Objects) -> Floats:
    def number(cell: Any) -> float:
        try:
            return parse_quantity(cell, "", ".")
        except ValueError:
            return np.nan

    return cells.astype(float) if cells.dtype.kind in "iuf" else np.array([number(cell) for cell in cells])
