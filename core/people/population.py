"""Reads all of a study's people."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Floats, Objects
from ..errors import InputError
from ..geodata.features import LINES, POINTS, POLYGONS, Features, read_features, text_of
from ..geodata.population_raster import check_cells, read_counts
from ..geodata.route import Route
from ..geodata.runs import groups
from ..geodata.vector_files import check_file
from ..progress import SILENT, Progress
from ..study.layers import Layer, PopulationLayer
from ..study.methods import Assumptions
from ..study.model import Study
from ..text import rounded, tr
from .buildings import PEOPLE, building_places, feature_names
from .counts import Counts, assign_to_drawn, share_counts
from .places import DataGap, Places
from .roads import Road, read_roads
from .sites import add_sites, site_places

# A layer whose every feature is this much farther off than the hazard reaches is taken to be misplaced.
_NOWHERE_NEAR_M = 50_000.0


@dataclass(frozen=True, eq=False)
class Drawn:
    """A development as the designer drew it."""

    shape: shapely.Geometry
    name: str
    is_counted: bool


@dataclass(frozen=True, eq=False)
class Population:
    """`coverage` is the ground that the data speak for. `people_read` counts residents."""

    places: Places
    drawn: tuple[Drawn, ...]
    roads: tuple[Road, ...]
    people_read: float
    coverage: shapely.Geometry
    gaps: tuple[DataGap, ...]
    notes: tuple[str, ...]


class LayerReader:
    """Brings layers onto the route's map, and keeps what the user should know about them."""

    def __init__(self, route: Route, reach_m: float) -> None:
        self.route, self.reach_m = route, reach_m
        self.notes: list[str] = []
        self.gaps: list[DataGap] = []

    def read(self, layer: Layer, dimensions: Sequence[int], allow_empty: bool = False) -> Features:
        features = read_features(layer, dimensions, allow_empty).in_crs(self.route.crs)
        self.notes.extend(features.notes)
        if features.unplaced:
            message = tr("{layer} has features with no usable shape ({count}), so anyone in them is left out.")
            self.gaps.append(DataGap(self.route.shape, message.format(count=features.unplaced, layer=features.title)))
        # Any one shape that is near enough spares the hulls of them all.
        if len(features) and features.shapes[0].distance(self.route.shape) > self.reach_m + _NOWHERE_NEAR_M:
            distance_m = shapely.distance(_hulls(features.shapes), self.route.shape).min()
            if distance_m > self.reach_m + _NOWHERE_NEAR_M:
                raise InputError(
                    tr("{layer} lies nowhere near the route: {distance} km away. Check both layers' CRS.").format(
                        layer=features.title, distance=rounded(distance_m / 1000)
                    )
                )
        return features


def check_layers(study: Study, route: Route, assumptions: Assumptions) -> None:
    """Find out before the releases are modelled, not after, that a file is missing or too large."""
    for layer in (*study.population, *study.sites, *study.roads, *study.proposals, *filter(None, [study.coverage])):
        if isinstance(layer, PopulationLayer) and layer.kind == "raster":
            check_cells(layer, route, assumptions["people.raster_margin_km"] * 1000)
        elif layer.snapshot is None:
            check_file(layer)


def read_population(
    study: Study, route: Route, reach_m: float, assumptions: Assumptions, progress: Progress = SILENT
) -> Population:
    reader = LayerReader(route, reach_m)
    building_layers: list[Places] = []
    counts, extents = [], []
    drawn: list[Drawn] = []
    # Buildings come first, since a raster keeps its empty cells only where they have buildings.
    for layer in progress.over(sorted(study.population, key=lambda layer: layer.kind != "buildings")):
        if layer.kind == "raster":
            margin_m = assumptions["people.raster_margin_km"] * 1000
            raster = read_counts(layer, route, reach_m, margin_m, Places.joined(building_layers).points)
            counts.append(
                Counts(layer.title, raster.cells, raster.people, np.full(len(raster.cells), layer.title, dtype=object))
            )
            extents.append(raster.coverage)
            reader.notes.extend(raster.notes)
            continue
        features = reader.read(layer, [POINTS, POLYGONS] if layer.kind == "buildings" else [POLYGONS])
        extents.append(_extent(features.shapes, layer, assumptions))
        if layer.kind == "buildings":
            label = _short_title(layer) if sum(other.kind == "buildings" for other in study.population) > 1 else ""
            building_layers.append(building_places(features, layer, assumptions, reader.notes, label))
        else:
            counts.append(_polygon_counts(features, layer, drawn))

    places, gaps = share_counts(Places.joined(building_layers), counts, bool(building_layers), assumptions)
    places = assign_to_drawn(places, np.array([item.shape for item in drawn], dtype=object))
    reader.notes.extend(_overlap_notes(counts))
    people_read = float(places.residents.sum())
    if study.sites:
        sites = [
            site_places(reader.read(layer, [POINTS, POLYGONS], True), layer, assumptions, reader.notes)
            for layer in study.sites
        ]
        places = add_sites(places, Places.joined(sites))
    roads = [
        road
        for layer in study.roads
        for road in read_roads(reader.read(layer, [LINES], True), layer, assumptions, reader.notes)
    ]
    if study.coverage is not None:
        extents = list(reader.read(study.coverage, [POLYGONS]).shapes)
    return Population(
        places,
        tuple(drawn),
        tuple(roads),
        people_read,
        shapely.union_all(extents),
        (*reader.gaps, *gaps),
        tuple(reader.notes),
    )


def _polygon_counts(features: Features, layer: PopulationLayer, drawn: list[Drawn]) -> Counts:
    """Drawn developments are also added to `drawn`."""
    people = features.numbers(layer.people_field, PEOPLE)
    names = np.array(feature_names(features, layer.name_field, tr("area #{id}"), _short_title(layer)), dtype=object)
    if layer.kind == "areas":
        return Counts(features.title, features.shapes, people, names)
    first = len(drawn)
    for shape, name, count in zip(features.shapes, features.named_or(layer.name_field, "name"), people):
        drawn.append(Drawn(shape, "" if name is None else text_of(name), not np.isnan(count)))
    return Counts(features.title, features.shapes, people, names, first)


def _extent(shapes: Objects, layer: PopulationLayer, assumptions: Assumptions) -> shapely.Geometry:
    """Census areas tile their ground. Other layers show nothing where nobody lives, so their hull stands in."""
    if layer.kind == "areas":
        return shapely.union_all(shapely.buffer(shapes, 5.0, quad_segs=1))  # Closes slivers between neighbours.
    return shapely.union_all(shapely.buffer(_hulls(shapes), assumptions["people.extent_margin_m"], quad_segs=16))


def _hulls(shapes: Objects) -> Objects:
    """One convex hull for each region of shapes, so that a stray one cannot claim all the ground between."""
    bounds = shapely.bounds(shapes)
    east, north = np.floor(bounds[:, :2] / _NOWHERE_NEAR_M).T
    squares, square = np.unique(east + 1j * north, return_inverse=True)
    neighbours = cKDTree(np.column_stack([squares.real, squares.imag])).query_pairs(1.5, output_type="ndarray")
    region = groups(len(squares), neighbours)[square]
    regions = np.split(bounds[np.argsort(region, kind="stable")], np.cumsum(np.bincount(region))[:-1])
    return shapely.convex_hull([shapely.linestrings(_outer_corners(own)) for own in regions])


def _outer_corners(bounds: Floats) -> Floats:
    """Those that no other passes both ways, such as to the north and to the east. Only they can be on the hull."""
    found = []
    for (x, east), (y, north) in itertools.product(((0, -1), (2, 1)), ((1, -1), (3, 1))):
        corners = bounds[:, [x, y]][np.argsort(-east * bounds[:, x])]
        found.append(corners[north * corners[:, 1] == np.maximum.accumulate(north * corners[:, 1])])
    return np.vstack(found)


def _short_title(layer: Layer) -> str:
    return layer.snapshot.name if layer.snapshot else layer.layer or layer.source.stem


def _overlap_notes(counts: Sequence[Counts]) -> list[str]:
    notes = []
    for one, other in itertools.combinations(counts, 2):
        ours, theirs = (layer.shapes[np.nan_to_num(layer.people) > 0] for layer in (one, other))
        their, our = shapely.STRtree(ours).query(theirs, predicate="intersects")
        if any(not first.touches(second) for first, second in zip(ours[our], theirs[their])):
            notes.append(
                tr("{one} and {other} both count people on the same ground. The two counts are added.").format(
                    one=one.title, other=other.title
                )
            )
    return notes
