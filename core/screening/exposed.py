"""The highest individual risk on each place. The mesh says where to look, and the close calls are integrated."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Flags, Floats, Ints
from ..geodata.route import pairs_within
from ..risk.field import RiskField
from ..risk.mesh import Mesh
from ..risk.risk_map import RiskMap
from .findings import GROUPING_M
from .results import Results

# Nearer the pipe than this many cells, the mesh may have blurred a ridge away.
_BLURRED_CELLS = 3
# A rough risk this close to the limit is integrated again, finely.
_DOUBT = 0.1
_GENTLE = 0.2  # The most that neighbouring cells differ by. At a rim it is far more.
_HIGHEST = 20


def highest_risks(results: Results, chosen: Flags, field: RiskField, bound: RiskMap, limit: float) -> Floats:
    """For each place in reach. It is 0 for those that are not chosen, or are far under both the limit and the rest.

    `bound` is a map of that risk or a higher one.
    """
    risks = np.zeros(len(chosen))
    if not chosen.any():
        return risks
    owners, points, on_mesh = _likely_points(results, chosen, bound.mesh)
    floor = min(limit / 2, np.sort(on_mesh)[-_HIGHEST:][0])
    is_blurred = results.nearest.distances_m[owners] < _BLURRED_CELLS * bound.mesh.cell_m
    kept = ((on_mesh >= floor) & (on_mesh > 0)) | is_blurred
    owners, points, values = owners[kept], points[kept], on_mesh[kept]
    # Where it slopes gently, a mesh of this very risk is as good as a rough integral. A station can hide in one cell.
    is_rough = is_blurred[kept] | (bool(field.stations) or not field.has_line_of(bound.field))
    is_rough[~is_rough] = ~bound.mesh.is_level_at(points[~is_rough], _GENTLE)
    values[is_rough] = field.at(points[is_rough], rough=True)
    # The highest in each stretch may be quoted, and the rest matter only where they could change its verdict.
    stretches = np.unique(results.nearest.chainages_m[owners] // GROUPING_M, return_inverse=True)[1]
    highest = _highest_of(stretches, values)
    refined = (np.abs(values / limit - 1) < _DOUBT) & (values[highest] < limit * (1 + _DOUBT))[stretches]
    refined[highest] = True
    values[refined] = field.at(points[refined])
    np.maximum.at(risks, owners, values)

    _, places, facing = facing_stations(results, chosen, field)
    np.maximum.at(risks, places, field.at(facing))
    return risks


def facing_stations(results: Results, chosen: Flags, field: RiskField) -> tuple[Ints, Ints, Floats]:
    """Pairs of a station and a chosen place near it, with the place's point that is nearest to the station."""
    own = np.flatnonzero(chosen & bool(field.stations))
    shapes, centres = results.places.shapes[results.in_reach[own]], shapely.points(field.station_points)
    reach_m = field.station_reaches_m.max(initial=0.0)
    station, place = pairs_within(shapely.STRtree(shapes), centres, reach_m)
    return station, own[place], shapely.get_coordinates(shapely.shortest_line(shapes[place], centres[station]))[::2]


def _likely_points(results: Results, chosen: Flags, bound: Mesh) -> tuple[Ints, Floats, Floats]:
    """Each place's point nearest the pipe, and its receptor with the most risk if that has more, with those risks."""
    at_nearest, at_receptors = results.on_mesh(bound)
    position = np.searchsorted(results.in_reach, results.receptors.places)
    inner = np.flatnonzero(chosen[position] & (at_receptors > at_nearest[position]))
    inner, own = inner[_highest_of(position[inner], at_receptors[inner])], np.flatnonzero(chosen)
    return (
        np.append(own, position[inner]),
        np.vstack([results.nearest.points[own], results.receptors.points[inner]]),
        np.append(at_nearest[own], at_receptors[inner]),
    )


def _highest_of(groups: Ints | Floats, values: Floats) -> Ints:
    order = np.lexsort((-values, groups))
    return order[np.unique(groups[order], return_index=True)[1]]
