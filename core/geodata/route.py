"""The route: sections of pipe with chainage, and the questions that are asked of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Objects, ragged
from ..study.layers import Transformation
from ..study.pipe import Pipe
from ..threads import in_threads
from .doubts import ROUTE, Reading

LONGEST_SEGMENT_M = 200.0
_SAMPLE_M = 50.0
_CANDIDATES = 4
_SMALL_M = 25.0
_POINTS_AT_ONCE = 25_000
Stretch = tuple[float, float]  # From and to, in chainage.


@dataclass(frozen=True, eq=False)
class Section:
    """A length of one run with the same pipe throughout. `kind` indexes the route's pipes."""

    run: int
    from_m: float
    to_m: float
    kind: int
    line: shapely.LineString


@dataclass(frozen=True, eq=False)
class Segments:
    """The route as short straight pieces, in order of chainage."""

    starts: Floats
    headings: Floats
    lengths_m: Floats
    from_m: Floats
    kinds: Ints
    runs: Ints

    @cached_property
    def lines(self) -> Objects:
        return shapely.linestrings(
            np.stack([self.starts, self.starts + self.headings * self.lengths_m[:, None]], axis=1)
        )

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def _samples(self) -> tuple[cKDTree, Ints]:
        """Both ends of each segment, and points at most `_SAMPLE_M` apart between them."""
        counts = np.ceil(self.lengths_m / _SAMPLE_M).astype(int)
        owners, position = ragged(counts + 1)
        along = position * (self.lengths_m / counts)[owners]
        return cKDTree(self.starts[owners] + self.headings[owners] * along[:, None]), owners

    def project(self, points: Floats, index: Ints) -> tuple[Floats, Floats]:
        """Each point's distance to the segment that it is paired with, and the chainage on it that is nearest."""
        east, north = (points[..., axis] - self.starts[index, axis] for axis in (0, 1))
        ahead_east, ahead_north = self.headings[index, 0], self.headings[index, 1]
        along = np.clip(east * ahead_east + north * ahead_north, 0, self.lengths_m[index] * (1 - 1e-9))
        return np.hypot(east - ahead_east * along, north - ahead_north * along), self.from_m[index] + along

    def nearest_to(self, points: Floats) -> Ints:
        """Each point's nearest segment. The nearest few samples usually prove which it is, far faster than GEOS."""
        tree, owners = self._samples
        lines = self.tree

        def nearest(start: int) -> Ints:
            part = points[start : start + _POINTS_AT_ONCE]
            gaps, samples = tree.query(part, min(_CANDIDATES, tree.n))
            distances = self.project(part[:, None], owners[samples])[0]
            best = owners[samples[np.arange(len(part)), distances.argmin(axis=1)]]
            unproven = gaps[:, -1] <= np.hypot(distances.min(axis=1), _SAMPLE_M / 2)
            if unproven.any():
                best[unproven] = lines.nearest(shapely.points(part[unproven]))
            return best

        return np.concatenate([np.zeros(0, dtype=int), *in_threads(nearest, range(0, len(points), _POINTS_AT_ONCE))])


@dataclass(frozen=True, eq=False)
class Route:
    """The pipeline's lines as sections of pipe, measured by chainage.

    Chainage carries on from one run to the next, so that each place on the route has its own.

    `drawn_in` is the CRS of its layer, and `transformations` are the user's own ways of bringing other layers to it.
    """

    crs: CRS
    pipes: tuple[Pipe | None, ...]
    sections: tuple[Section, ...]
    join_m: float
    drawn_in: CRS | None = None
    transformations: tuple[Transformation, ...] = ()
    reading: Reading = field(default_factory=lambda: Reading("", ROUTE))

    @property
    def length_m(self) -> float:
        return self.sections[-1].to_m

    @cached_property
    def shape(self) -> shapely.MultiLineString:
        return shapely.MultiLineString([section.line for section in self.sections])

    @cached_property
    def segments(self) -> Segments:
        lines = shapely.segmentize([section.line for section in self.sections], LONGEST_SEGMENT_M)
        points, owners = shapely.get_coordinates(lines, return_index=True)
        steps = np.diff(points, axis=0)
        lengths = np.hypot(*steps.T)
        keep = (np.diff(owners) == 0) & (lengths > 0)
        owners, lengths = owners[:-1][keep], lengths[keep]
        kinds, runs = np.array([(section.kind, section.run) for section in self.sections])[owners].T
        return Segments(
            points[:-1][keep], steps[keep] / lengths[:, None], lengths, np.cumsum(lengths) - lengths, kinds, runs
        )

    @cached_property
    def junctions(self) -> list[list[tuple[int, float]]]:
        """Places where runs meet, each as its (run, chainage) pairs. Lines that merely cross do not meet."""
        segments = self.segments
        corners = shapely.points(shapely.get_coordinates(self.shape))
        found: dict[tuple[tuple[int, int], ...], list[tuple[int, float]]] = {}
        ends = shapely.points([section.line.coords[end] for section in self.sections for end in (0, -1)])
        shared, counts = np.unique(np.round(shapely.get_coordinates(corners), 2), axis=0, return_counts=True)
        for point in np.concatenate([ends, shapely.points(shared[counts > 1])]):
            near = np.sort(self.pairs_within(np.array([point]), max(self.join_m, 0.01))[1])
            places: list[tuple[int, float]] = []
            for run, chainage in zip(
                segments.runs[near], segments.from_m[near] + shapely.line_locate_point(segments.lines[near], point)
            ):
                if not places or run != places[-1][0] or chainage - places[-1][1] > 4 * self.join_m + 0.1:
                    places.append((int(run), float(chainage)))
            if len(places) > 1:
                found.setdefault(tuple((run, round(chainage)) for run, chainage in places), places)
        return list(found.values())

    def segment_at(self, chainages_m: Floats) -> Ints:
        return np.maximum(np.searchsorted(self.segments.from_m, chainages_m, side="right") - 1, 0)

    def points_at(self, chainages_m: Floats) -> Floats:
        segments, index = self.segments, self.segment_at(chainages_m)
        return segments.starts[index] + segments.headings[index] * (chainages_m - segments.from_m[index])[:, None]

    def pairs_within(self, shapes: Objects, distance_m: float) -> tuple[Ints, Ints]:
        """The indices of each shape and segment that are within a distance of each other."""
        return pairs_within(self.segments.tree, shapes, distance_m)

    def nearest(self, shapes: Objects, kind: int | None = None) -> Nearest:
        """Where each shape comes closest to the route, or to one kind of its pipe."""
        segments = self.segments
        among = np.arange(len(segments.lines)) if kind is None else np.flatnonzero(segments.kinds == kind)
        tree = segments.tree if len(among) == len(segments.lines) else shapely.STRtree(segments.lines[among])
        return self._closest(shapes, among[tree.nearest(shapes)] if len(shapes) else among[:0])

    def nearest_quickly(self, shapes: Objects, exact_within_m: float) -> Nearest:
        """As `nearest`, but past a distance a small shape is measured to the segment that is nearest to its middle."""
        segments = self.segments
        middles, radii_m = enclosing_circles(shapes)
        index = segments.nearest_to(middles)
        exact = (segments.project(middles, index)[0] - radii_m <= exact_within_m) | (radii_m > _SMALL_M)
        index[exact] = segments.tree.nearest(shapes[exact]) if exact.any() else []
        return self._closest(shapes, index)

    def _closest(self, shapes: Objects, index: Ints) -> Nearest:
        segments = self.segments
        ends = shapely.get_coordinates(shapely.shortest_line(shapes, segments.lines[index])).reshape(-1, 2, 2)
        chainages = segments.from_m[index] + np.minimum(
            np.hypot(*(ends[:, 1] - segments.starts[index]).T), segments.lengths_m[index] * (1 - 1e-9)
        )
        return Nearest(np.hypot(*(ends[:, 1] - ends[:, 0]).T), chainages, segments.kinds[index], ends[:, 0])

    def gaps_by_kind(self, shape: shapely.Geometry, within_m: float) -> dict[int, float]:
        """The distance from a shape to each kind of pipe that comes within a distance of it."""
        segments = self.segments
        near = segments.tree.query(shapely.box(*(np.array(shape.bounds) + within_m * np.array([-1, -1, 1, 1]))))
        gaps = {
            int(kind): shape.distance(shapely.multilinestrings(segments.lines[near[segments.kinds[near] == kind]]))
            for kind in np.unique(segments.kinds[near])
        }
        return {kind: gap for kind, gap in gaps.items() if gap <= within_m}

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """Each of (n, 2) points' distance to the route, and the chainage that is nearest to it."""
        return self.segments.project(points, self.segments.nearest_to(points))

    def distances_m(self, points: Floats) -> Floats:
        return self.locate(points)[0]

    def stretches_in(self, area: shapely.Geometry, kind: int | None = None) -> list[Stretch]:
        """The stretches that lie in an area, of all the route or of one kind of its pipe."""
        segments = self.segments
        index = segments.tree.query(area, predicate="intersects")
        index = index if kind is None else index[segments.kinds[index] == kind]
        shapely.prepare(area)
        inside = segments.lines[index].copy()
        cut = ~shapely.contains(area, inside)
        inside[cut] = shapely.intersection(inside[cut], area)
        parts, owners = shapely.get_parts(inside, return_index=True)
        stretches = []
        for part, segment in zip(parts, index[owners]):
            along = (shapely.get_coordinates(part) - segments.starts[segment]) @ segments.headings[segment]
            if len(along):
                stretches.append((segments.from_m[segment] + along.min(), segments.from_m[segment] + along.max()))
        return self.merged(stretches)

    def merged(self, stretches: Iterable[Stretch], gap_m: float = 0.01) -> list[Stretch]:
        """Join stretches of the same run that overlap or lie within a gap of each other."""
        joined: list[Stretch] = []
        for start, end in sorted(stretches):
            if joined and start <= joined[-1][1] + gap_m and self.run_of(joined[-1]) == self.run_of((start, end)):
                joined[-1] = (joined[-1][0], max(joined[-1][1], float(end)))
            else:
                joined.append((max(float(start), 0.0), float(end)))
        return joined

    def run_of(self, stretch: Stretch) -> int:
        return int(self.segments.runs[self.segment_at(np.array([sum(stretch) / 2]))[0]])

    def around(self, chainage_m: float, each_way_m: float) -> Stretch:
        """A stretch about a place, which stops at the ends of that place's run."""
        first, last = self.run_spans[self.run_of((chainage_m, chainage_m))]
        return max(chainage_m - each_way_m, first), min(chainage_m + each_way_m, last)

    @cached_property
    def run_spans(self) -> dict[int, Stretch]:
        spans: dict[int, Stretch] = {}
        for section in self.sections:
            spans[section.run] = (spans.get(section.run, (section.from_m,))[0], section.to_m)
        return spans

    def line_of(self, stretch: Stretch) -> shapely.MultiLineString:
        return self.lines_of([stretch])[0]

    def lines_of(self, stretches: Sequence[Stretch]) -> Objects:
        """For each of one or more stretches, a MultiLineString with a part for each run that it is on."""
        segments = self.segments
        starts, ends = np.array(stretches, dtype=float).T
        starts, ends = starts + 1e-6, np.maximum(ends - 1e-6, starts + 1e-3)
        firsts = self.segment_at(starts)
        stretch, position = ragged(self.segment_at(ends) - firsts + 1)
        index = firsts[stretch] + position
        is_last = np.append((np.diff(stretch) != 0) | (np.diff(segments.runs[index]) != 0), True)
        # Each segment gives its head, and the last of a part its tail as well.
        own, is_tail = ragged(1 + is_last)
        heads_m = np.maximum(starts[stretch] - segments.from_m[index], 0)
        tails_m = np.minimum(ends[stretch] - segments.from_m[index], segments.lengths_m[index])
        along = np.where(is_tail, tails_m[own], heads_m[own])
        points = segments.starts[index[own]] + segments.headings[index[own]] * along[:, None]
        parts = shapely.linestrings(points, indices=np.cumsum(is_tail) - is_tail)
        return shapely.multilinestrings(parts, indices=stretch[is_last])

    def corridor(self, widths_m: Iterable[float]) -> shapely.Geometry:
        """The ground within a distance of the pipe, given for each kind of pipe."""
        widths = np.array(list(widths_m))[[section.kind for section in self.sections]]
        return shapely.union_all(buffered(np.array([section.line for section in self.sections]), widths))


@dataclass(frozen=True, eq=False)
class Nearest:
    """Where each of some shapes comes closest to the route.

    `points` lie on the shapes, not on the route.
    """

    distances_m: Floats
    chainages_m: Floats
    kinds: Ints
    points: Floats


def buffered(shapes: Objects | shapely.Geometry, distance_m: Floats | float) -> Objects | shapely.Geometry:
    """A buffer whose chords stay within 0.03% of the true curve."""
    return shapely.buffer(shapes, distance_m, quad_segs=32)


def enclosing_circles(shapes: Objects) -> tuple[Floats, Floats]:
    """The middle of each shape's bounds, and a radius that holds it."""
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    half_m = (bounds[:, 2:] - bounds[:, :2]) / 2
    return bounds[:, :2] + half_m, np.hypot(*half_m.T)


def boxes_round(shapes: Objects, margin_m: float) -> Objects:
    return shapely.box(*(shapely.bounds(shapes) + margin_m * np.array([-1, -1, 1, 1])).T)


def pairs_within(tree: shapely.STRtree, shapes: Objects, distance_m: float) -> tuple[Ints, Ints]:
    """The pairs of shapes that are within a distance, as the `dwithin` predicate gives them. Older GEOS lacks it."""
    shape, other = tree.query(boxes_round(shapes, distance_m))
    near = shapely.distance(shapes[shape], tree.geometries[other]) <= distance_m
    return shape[near], other[near]
