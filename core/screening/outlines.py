"""Outlines of built-up areas, from occupied buildings and densely peopled census areas or cells."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Ints, Objects
from ..geodata.features import POLYGONS, parts_of, polygonal
from ..geodata.route import boxes_round, enclosing_circles
from ..geodata.runs import groups
from ..threads import in_threads

_QUAD_SEGMENTS = 4
_SIMPLIFY_M = 1.0
_NEIGHBOURS = 18
_SHAPES_AT_ONCE = 5000
_COLUMN = 2**31
_SQUARE_SHARE = 0.4  # Of the joining distance: the side of a square whose shapes are taken together.


def clusters(shapes: Objects, points: Objects, join_m: float) -> Iterator[Ints]:
    """The indices of each group of shapes that are linked, edge to edge, by gaps of at most `join_m`."""
    if not len(shapes):
        return
    # Most links show between inner points, which is cheap: those in one square, and one from each to its neighbours.
    inner = shapely.get_coordinates(points)
    _, firsts, square = np.unique(_squares(inner, _SQUARE_SHARE * join_m), return_index=True, return_inverse=True)
    labels = groups(len(firsts), cKDTree(inner[firsts]).query_pairs(join_m, output_type="ndarray"))[square]
    # Only the rest need true distances.
    tree, bounds = shapely.STRtree(shapes), shapely.bounds(shapes)
    doubtful = np.flatnonzero(_may_meet_others(bounds, labels, join_m))
    for start in range(0, len(doubtful), _SHAPES_AT_ONCE):
        part = doubtful[start : start + _SHAPES_AT_ONCE]
        one, other = tree.query(boxes_round(shapes[part], join_m))
        apart = labels[part[one]] != labels[other]
        one, other = part[one[apart]], other[apart]
        near = shapely.distance(shapes[one], shapes[other]) <= join_m + 1e-6
        labels = groups(labels.max() + 1, np.column_stack([labels[one[near]], labels[other[near]]]))[labels]
    labels = np.unique(labels, return_index=True)[1][labels]  # Each group goes by its first shape.
    order = np.argsort(labels, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _squares(points: Floats, side_m: float) -> Ints:
    """A number for each point's square of a grid. The next to the north is 1 more; to the east, `_COLUMN` more."""
    return np.floor((points - points.min(axis=0)) / side_m).astype(np.int64) @ (_COLUMN, 1)


def _may_meet_others(bounds: Floats, labels: Ints, join_m: float) -> Flags:
    """Which shapes may join a group other than their own.

    Of any two shapes with different labels that are within `join_m` of each other, this marks at least one.
    """
    small_m = join_m / 2
    squares, square = np.unique(_squares(bounds[:, :2], join_m + small_m + 1e-3), return_inverse=True)
    label = np.zeros(len(squares), dtype=int)
    label[square] = labels
    label[square[label[square] != labels]] = -1
    is_mixed = label < 0
    for east, north in itertools.product((-1, 0, 1), repeat=2):
        wanted = squares + np.int64(east * _COLUMN + north)
        found = np.minimum(np.searchsorted(squares, wanted), len(squares) - 1)
        is_mixed |= (squares[found] == wanted) & (label[found] != label)
    return is_mixed[square] | ((bounds[:, 2:] - bounds[:, :2]).max(axis=1) > small_m)


def outline(buildings: Objects, areas: Objects, join_m: float, margin_m: float) -> shapely.MultiPolygon:
    """The areas as they are, and the buildings with the ground between them and a margin for their gardens.

    That is a morphological closing: grow by the joining distance, then shrink by all of it but the margin.
    """
    pieces = list(areas)
    if len(buildings):
        # Sorted, so that round-off does not depend on the order of the features.
        grown = _grown(buildings[np.lexsort(shapely.bounds(buildings).T)], join_m)
        closed = shapely.buffer(grown, margin_m - join_m, quad_segs=_QUAD_SEGMENTS)
        pieces.extend(parts_of(shapely.simplify(closed, _SIMPLIFY_M), POLYGONS)[0])
    return polygonal(shapely.union_all(pieces))


def _grown(buildings: Objects, join_m: float) -> shapely.Geometry:
    """The ground within `join_m` of the buildings. Only those that can shape its edge are buffered."""
    # Chords cut inside a circle; this keeps them outside, so that shrinking never eats into the margin.
    radius_m = join_m / np.cos(np.pi / (4 * _QUAD_SEGMENTS))
    inner = _surrounded(buildings, join_m, radius_m)
    edge = buildings[~inner]

    def grow(part: Ints) -> shapely.Geometry:
        return shapely.union_all(shapely.buffer(shapely.convex_hull(edge[part]), radius_m, quad_segs=_QUAD_SEGMENTS))

    parts = list(in_threads(grow, _neighbourhoods(enclosing_circles(edge)[0], np.arange(len(edge)))))
    grown = shapely.union_all(parts) if len(parts) > 1 else parts[0]
    return _without_false_rings(grown, buildings[inner], radius_m) if inner.any() else grown


def _without_false_rings(grown: shapely.Geometry, left_out: Objects, radius_m: float) -> shapely.MultiPolygon:
    """An outline without the rings that only left-out buildings would fill.

    Leaving buildings out makes false holes, and islands in them. Only those rings lie within their reach.
    """
    rings, owners = shapely.get_rings(shapely.get_parts(grown), return_index=True)
    starts = shapely.get_point(rings, 0)
    ring, other = shapely.STRtree(left_out).query(boxes_round(starts, radius_m))
    is_true, is_shell = np.ones(len(rings), dtype=bool), np.diff(owners, prepend=-1) > 0
    is_true[ring[shapely.distance(starts[ring], shapely.convex_hull(left_out[other])) <= radius_m]] = False
    shells, holes = shapely.polygons(rings[is_true & is_shell]), rings[is_true & ~is_shell]
    # Each hole goes to the smallest shell that holds it.
    shells = shells[np.argsort(shapely.area(shells), kind="stable")]
    shell, hole = shapely.STRtree(shapely.polygons(holes)).query(shells, predicate="covers")
    owner = np.full(len(holes), len(shells))
    np.minimum.at(owner, hole, shell)
    return shapely.MultiPolygon([shapely.Polygon(each.exterior, holes[owner == n]) for n, each in enumerate(shells)])


def _neighbourhoods(points: Floats, among: Ints) -> list[Ints]:
    """Split shapes into small groups of neighbours, by halving across the longer side."""
    if len(among) <= _SHAPES_AT_ONCE:
        return [among]
    ordered = among[np.argsort(points[among, np.ptp(points[among], axis=0).argmax()], kind="stable")]
    return [part for half in np.array_split(ordered, 2) for part in _neighbourhoods(points, half)]


def _surrounded(buildings: Objects, join_m: float, radius_m: float) -> Flags:
    """Whether a building's edge, grown by `radius_m`, lies inside the discs of `join_m` about its neighbours."""
    if len(buildings) <= _NEIGHBOURS:
        return np.zeros(len(buildings), dtype=bool)
    middles, sizes_m = enclosing_circles(buildings)
    # Close neighbours cover much the same arc, so one from each square serves. A centroid is in its building's hull.
    chosen = np.unique(_squares(middles, _SQUARE_SHARE * join_m), return_index=True)[1]
    points = shapely.get_coordinates(shapely.centroid(buildings[chosen]))
    gaps, others = cKDTree(points, balanced_tree=False).query(middles, range(1, min(_NEIGHBOURS, len(points)) + 1))
    east, north = (points[:, axis].take(others) - middles[:, axis, None] for axis in (0, 1))
    # By the law of cosines, each neighbour covers an arc of the band in which the grown building's edge lies.
    cosines = (
        (band_m[:, None] ** 2 + gaps**2 - join_m**2) / np.maximum(2 * band_m[:, None] * gaps, 1e-9)
        for band_m in (np.maximum(join_m - sizes_m, 0), sizes_m + radius_m)
    )
    half = np.arccos(np.clip(np.maximum(*cosines), -1, 1))
    starts = np.arctan2(east, north) - half
    starts += 2 * np.pi * (starts < -np.pi)
    starts[half == 0] = -np.inf
    # With the starts and the ends each in order, an arc must start before the end that is one place earlier.
    starts, ends = np.sort(starts), np.sort(starts + 2 * half)
    wrapped = ends[:, -1:] - 2 * np.pi
    return (np.maximum(np.hstack([wrapped, ends[:, :-1]]), wrapped) > starts).all(axis=1)
