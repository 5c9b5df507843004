"""Reads a route that is given as a table of points, such as a survey or a list of intersection points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..study.layers import Layer
from ..study.parameters import plain
from ..study.pipe_table import read_chainage
from ..text import tr
from .doubts import ROUTE, Cause, example
from .features import LINES, POINTS, Features, NothingToReadError, read_features

_ORDER_FIELDS = ("station", "sta", "stationing", "chainage", "chainagem", "ch", "kp", "km", "mp", "measure", "order",
                 "seq", "sequence", "vertexindex")  # fmt: skip
_SHARPEST_TURN_DEG = 135


def read_route_features(layer: Layer) -> Features:
    """A layer's lines. One that has only points gives a line from each to the next, with the first one's fields."""
    try:
        return read_features(layer, [LINES], role=ROUTE, passed_over=[POINTS])
    except NothingToReadError as no_lines:
        try:
            points = read_features(layer, [POINTS], role=ROUTE)
        except NothingToReadError:
            raise no_lines from None
        if len(points) < 2 or (shapely.get_num_geometries(points.shapes) > 1).any():
            raise
    return _joined(_in_order(points))


def _in_order(points: Features) -> Features:
    field = next((name for usual in _ORDER_FIELDS for name in points.columns if plain(name) == usual), None)
    if field is None:
        points.reading.notes.append(
            tr("{layer} holds points, which are joined in the order of their rows.").format(layer=points.title)
        )
        return points
    points.reading.fields[field] = tr("order")
    points.reading.notes.append(
        tr("{layer} holds points, which are joined in the order of {field}.").format(layer=points.title, field=field)
    )
    values = enumerate(points.column(field))
    order = [read_chainage(value, replace(points.place(index, field), decimal_mark=".")) for index, value in values]
    return points.only(np.argsort(order, kind="stable"))


def _joined(points: Features) -> Features:
    xy = shapely.get_coordinates(points.shapes)
    moves = np.flatnonzero(np.diff(xy, axis=0).any(axis=1))
    if not len(moves) or not shapely.LineString(xy).is_simple:
        raise InputError(
            tr(
                "{layer} has no lines, and its points make none: joined in order, they cross their own path. Give "
                "them a field called station or order, or choose another layer."
            ).format(layer=points.title)
        )
    steps = (xy[moves + 1] - xy[moves]) @ (1, 1j)
    turns = moves[1:][np.abs(np.angle(steps[1:] / steps[:-1], deg=True)) > _SHARPEST_TURN_DEG]
    if len(turns):
        points.reading.doubt(
            Cause.WRONG_PLACE,
            tr("The line through the points of {layer} doubles back.").format(layer=points.title),
            tr("Check their order and coordinates. If they are right, make a line of them with Points to Path."),
            examples=[example(number) for number in points.ids[turns]],
        )
    return replace(points.only(moves), shapes=shapely.linestrings(np.stack([xy[moves], xy[moves + 1]], axis=1)))
