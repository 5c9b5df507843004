"""Works out the ground for which the layers have data.

A layer looks the same where nobody lives as where it stops, so its extent must be judged.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from ..arrays import Floats, Ints, Objects
from ..geodata.doubts import Cause
from ..geodata.features import Features
from ..study.methods import Assumptions
from ..text import tr
from .places import BUILDING, Places

_THINNED_TO_M = 100.0  # One point in each square of this size is evidence enough.
_FEWEST_TO_SHOW_AN_EXTENT = 20


def ground_of_areas(shapes: Objects) -> shapely.Geometry:
    """The ground that census areas cover, with the slivers between neighbours closed."""
    return shapely.union_all(shapely.buffer(shapes, 5.0, quad_segs=1))


def ground_among(shapes: Objects, assumptions: Assumptions) -> shapely.Geometry:
    """The ground that buildings or outlines give evidence of: a margin round them, and the narrow gaps between them.

    A gap is narrow if the widest empty circle in it is not much wider than is usual in that layer. That follows a
    winding border and leaves out a missing tile, which a convex hull does not.
    """
    margin_m, bounds = assumptions.people.extent_margin_m, shapely.bounds(shapes)
    is_large = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _THINNED_TO_M
    outlines = shapely.get_coordinates(shapely.segmentize(shapes[is_large], 5 * _THINNED_TO_M))
    points = np.vstack([(bounds[~is_large, :2] + bounds[~is_large, 2:]) / 2, outlines])
    points = points[np.unique(np.floor(points / _THINNED_TO_M) @ (1, 1j), return_index=True)[1]]
    triangles = _narrow_triangles(points, assumptions.people.empty_ground)
    between = shapely.coverage_union_all(shapely.polygons(points[triangles])) if len(triangles) else None
    alone = shapely.points(np.delete(points, triangles.ravel(), axis=0))
    parts = np.concatenate([shapely.get_parts(between), alone, shapes[is_large]])
    return shapely.union_all(shapely.buffer(parts, max(margin_m, 0.01), quad_segs=8))


def _narrow_triangles(points: Floats, widest: Mapping[str, float]) -> Ints:
    """The Delaunay triangles, as indices of their corners, whose empty circle is no wider than is allowed."""
    try:
        triangles = Delaunay(points - points.mean(axis=0)).simplices
    except (QhullError, ValueError):  # Too few points, or all in a line.
        return np.zeros((0, 3), dtype=int)
    corners = points[triangles] @ (1, 1j)
    sides = corners - np.roll(corners, 1, axis=1)
    twice_areas = np.abs((sides[:, 0].conj() * sides[:, 1]).imag)
    widths_m = np.abs(sides).prod(axis=1) / np.maximum(twice_areas, 1e-9)
    possible = np.flatnonzero(widths_m <= widest["most_m"])
    possible = possible[np.argsort(widths_m[possible])]
    if not len(possible):
        return triangles[possible]
    ground = np.cumsum(twice_areas[possible])
    usual_m = widths_m[possible[np.searchsorted(ground, ground[-1] / 2)]]  # Half the ground is in narrower gaps.
    return triangles[possible[widths_m[possible] <= max(widest["times_usual"] * usual_m, widest["least_m"])]]


def doubt_short_layers(layers: list[Features], places: Places, margin_m: float) -> None:
    """Doubt layers of roads or sites that stop short of the buildings by more than a margin.

    A few features drawn by hand show no extent, and are taken as all that there is.
    """
    shapes = np.concatenate([np.empty(0, dtype=object), *(features.shapes for features in layers)])
    if len(shapes) >= _FEWEST_TO_SHOW_AN_EXTENT:
        extent = shapely.convex_hull(shapely.multipoints(shapely.get_coordinates(shapes))).buffer(margin_m)
        shapely.prepare(extent)
        is_beyond = (places.forms == BUILDING) & ~shapely.intersects(extent, places.points)
        titles = ", ".join(features.title for features in layers)
        problem = tr("{layer} stops well short of the buildings here.").format(layer=titles)
        layers[0].reading.doubt(Cause.NO_DATA, problem, tr("Extend the layer."), places.shapes[is_beyond])
