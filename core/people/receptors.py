"""People as points near the route. An area's people are spread over it, never lumped at its centre."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Floats, Ints, Objects
from ..geodata.vicinity import Vicinity
from ..text import rounded, tr
from .places import BUILDING, Places

# A square stands as one point once it is this share of its distance from the route, within the limits below.
_SHARE_OF_DISTANCE = 0.12
_FINEST_M = 8.0
_FINEST_FOR_BUILDINGS_M = 30.0
_SQUARES_ACROSS_REACH = (60, 20)
_MOST_POINTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Receptors:
    """The points at which people's risk is computed.

    `places` indexes the place that each point is part of, and `shares` is its share of that place.
    """

    points: Floats
    places: Ints
    shares: Floats
    distances_m: Floats
    chainages_m: Floats
    notes: tuple[str, ...] = ()

    def of_whole_places(self, owners: Ints, shares: Floats) -> Receptors:
        """These points, reassigned from the pieces that `Places.with_rooms` gives to the whole places."""
        return replace(self, places=owners[self.places], shares=self.shares * shares[self.places])


def spread(places: Places, vicinity: Vicinity) -> Receptors:
    """Points for everyone within reach, by splitting polygons into squares that are finer near pipe and stations."""
    pieces, owners, shares = places.with_rooms()
    return _spread(pieces, vicinity).of_whole_places(owners, shares)


def _spread(places: Places, vicinity: Vicinity) -> Receptors:
    reach_m = min(filter(None, (vicinity.reach_m, vicinity.station_reach_m)), default=0.0)
    near = np.flatnonzero(vicinity.may_touch(places.shapes))
    areas = shapely.area(places.shapes)
    is_areal = areas[near] > 0
    coordinates, owners = shapely.get_coordinates(places.shapes[near[~is_areal]], return_index=True)
    found = [(coordinates, near[~is_areal][owners], 1 / np.bincount(owners)[owners] if len(owners) else np.zeros(0))]

    place = near[is_areal]
    finest_m = max(_FINEST_M, min(reach_m / _SQUARES_ACROSS_REACH[0], 20))
    coarsest_m = max(max(vicinity.reach_m, vicinity.station_reach_m) / _SQUARES_ACROSS_REACH[1], finest_m)
    is_building = places.forms == BUILDING
    coarsening = _coarsening(places.shapes[place[~is_building[place]]], vicinity, finest_m, coarsest_m)
    finest = np.where(is_building, _FINEST_FOR_BUILDINGS_M, finest_m * coarsening)

    # Each piece is a part of one place, inside a square. None stands for a piece that fills its square.
    pieces = places.shapes[place]
    bounds = shapely.bounds(pieces)
    corners, sizes = bounds[:, :2], (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    while len(place):
        done, beyond = sizes <= finest[place], np.zeros(len(place), dtype=bool)
        distances, outside = vicinity.measure(corners[~done] + sizes[~done, None] / 2) - sizes[~done] * 0.71
        beyond[~done] = outside > 0
        done[~done] = sizes[~done] <= coarsening * np.minimum(_SHARE_OF_DISTANCE * distances, coarsest_m)
        centres, shares = _centres_and_areas(pieces[done], corners[done], sizes[done])
        found.append((centres, place[done], shares / areas[place[done]]))
        more = ~done & ~beyond
        place, pieces, corners, sizes = _quartered(place[more], pieces[more], corners[more], sizes[more])

    points, place, shares = (np.concatenate(column) for column in zip(*found))
    distances, chainages = vicinity.route.locate(points)
    # A building is in reach if any of it is, though its middle may not be.
    keep = vicinity.measure(points, distances)[1] <= is_building[place] * _FINEST_FOR_BUILDINGS_M
    notes = []
    if coarsening > 1:
        notes.append(
            tr(
                "The study is so large that people in areas and raster cells stand on squares of up to {size} m beside "
                "the pipe, not {usual} m. Screen a shorter route to refine a result."
            ).format(size=rounded(finest_m * coarsening, 2), usual=rounded(finest_m, 2))
        )
    return Receptors(points[keep], place[keep], shares[keep], distances[keep], chainages[keep], tuple(notes))


def _coarsening(shapes: Objects, vicinity: Vicinity, finest_m: float, coarsest_m: float) -> float:
    """How much larger than usual the squares must be, for the areas to make about `_MOST_POINTS` at most."""
    offsets = (np.arange(200) + 0.5) / 200 * vicinity.reach_m
    # Halving leaves squares smaller than they may be, so there are about twice as many.
    per_m2 = 2 * np.mean(np.clip(_SHARE_OF_DISTANCE * offsets, finest_m, coarsest_m) ** -2.0)
    segments = vicinity.route.segments
    beside = np.unique(shapely.STRtree(shapes).query(segments.lines)[0])
    area_m2 = min(segments.lengths_m[beside].sum() * 2 * vicinity.reach_m, shapely.area(shapes).sum())
    return max(float(np.sqrt(area_m2 * per_m2 / _MOST_POINTS)), 1.0)


def _centres_and_areas(pieces: Objects, corners: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    centres, areas = corners + sizes[:, None] / 2, sizes**2
    partial = ~shapely.is_missing(pieces)
    centres[partial] = shapely.get_coordinates(shapely.centroid(pieces[partial]))
    areas[partial] = shapely.area(pieces[partial])
    return centres, areas


def _quartered(place: Ints, pieces: Objects, corners: Floats, sizes: Floats) -> tuple[Ints, Objects, Floats, Floats]:
    quarters = np.tile([(0, 0), (1, 0), (0, 1), (1, 1)], (len(place), 1))
    place, pieces, sizes = np.repeat(place, 4), np.repeat(pieces, 4), np.repeat(sizes, 4) / 2
    corners = np.repeat(corners, 4, axis=0) + quarters * sizes[:, None]
    partial = np.flatnonzero(~shapely.is_missing(pieces))
    pieces[partial] = shapely.intersection(
        pieces[partial], shapely.box(*corners[partial].T, *(corners + sizes[:, None])[partial].T)
    )
    filled = shapely.area(pieces[partial]) / sizes[partial] ** 2
    pieces[partial[filled > 1 - 1e-9]] = None
    keep = np.ones(len(place), dtype=bool)
    keep[partial[filled < 1e-12]] = False
    return place[keep], pieces[keep], corners[keep], sizes[keep]
