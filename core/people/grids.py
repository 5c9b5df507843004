"""Census grids that are given as the centres of their cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..geodata.doubts import Cause, example
from ..geodata.features import POINTS, Features
from ..text import rounded, tr

# Counted points are no buildings if they are evenly spaced this far apart, and one holds more than a large house.
_SMALLEST_CELL_M, _FULLEST_HOUSE = 90.0, 20
# Nor if there are this many, and most hold as many people as a census area does.
_FEWEST_CENTROIDS, _EMPTIEST_AREA = 5, 100


def as_cells(features: Features, cell_size: float | None) -> Features:
    """Each point as the square round it, in the layer's own CRS. Polygons stay as they are."""
    is_point = shapely.get_dimensions(features.shapes) == POINTS
    if not is_point.any():
        return features
    centres = shapely.get_coordinates(shapely.centroid(features.shapes[is_point]))
    size = cell_size or _spacing(centres, features.title)
    features.reading.notes.append(
        tr("{layer}: each point is the centre of a cell {size:g} across, in the units of its CRS.").format(
            layer=features.title, size=size
        )
    )
    shapes = features.shapes.copy()
    shapes[is_point] = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
    return replace(features, shapes=shapes)


def _spacing(centres: Floats, title: str) -> float:
    distinct = np.unique(centres, axis=0)
    if len(distinct) > 1:
        gaps = cKDTree(distinct).query(distinct, 2, p=np.inf)[0][:, 1]
        size = float(np.median(gaps[gaps < 1.02 * gaps.min()]))
        steps = (distinct - distinct[0]) / size
        if np.abs(steps - np.round(steps)).max() < 0.05:
            return size
    message = tr("{layer}: its points are not on a square grid in its CRS. Check the CRS, or give the cell's size.")
    raise InputError(message.format(layer=title))


def doubt_cell_centres(features: Features, counts: Floats) -> None:
    """Doubt counted points that stand for areas: as buildings, they would put everyone on one spot."""
    own = np.flatnonzero((counts >= 0) & (shapely.get_type_id(features.shapes) == shapely.GeometryType.POINT))
    if len(own) < 2 or counts[own].max() <= _FULLEST_HOUSE:
        return
    centres = shapely.get_coordinates(features.shapes[own])
    gaps_m = cKDTree(centres).query(centres, 2)[0][:, 1]
    usual_m, usual_count = float(np.median(gaps_m)), np.median(counts[own][counts[own] > 0])
    is_even = np.mean(np.abs(gaps_m - usual_m) <= 0.02 * usual_m) >= 0.5
    is_spread = len(own) > 3 and shapely.convex_hull(shapely.multipoints(centres)).area > 0.5 * usual_m**2
    is_coarse = is_even and usual_m >= 10 * _SMALLEST_CELL_M and usual_count >= 10 * _EMPTIEST_AREA
    are_areas = len(own) >= _FEWEST_CENTROIDS and usual_count >= _EMPTIEST_AREA
    if usual_m >= _SMALLEST_CELL_M and (is_coarse or (is_spread and (is_even or are_areas))):
        problem = tr(
            "{layer} is read as buildings, but its points, {gap} m apart, look like the centres of census cells or "
            "areas. Their people may live nearer the pipe."
        )
        features.reading.doubt(
            Cause.WRONG_MEANING,
            problem.format(layer=features.title, gap=rounded(usual_m, 2)),
            tr(
                "Set its kind to grid, or use the areas' outlines. If they are buildings, give their use (default_use)."
            ),
            shapely.buffer(features.shapes[own], np.maximum(gaps_m, usual_m) / 2, cap_style="square"),
            list(map(example, features.ids[own])),
        )
