"""Risk at any point, by integrating along the route. The mesh is the fast way to the same answer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats, Ints, ragged
from ..geodata.route import Route, buffered
from ..hazards.footprint import Footprint
from ..threads import in_threads
from .transect import Transect, transect_of

# Incidents are spaced at this share of their distance from the point, or of `_NEAREST_M` if that is more.
_SPACING = 0.004
ROUGH_SPACING = 0.04
_NEAREST_M = 1.0
_POINTS_AT_ONCE = 50


@dataclass(frozen=True, eq=False)
class Pieces:
    """Short pieces of one kind of pipe, each with the index of a point and the offset from its middle to that point."""

    kind: int
    points: Ints
    chainages_m: Floats
    lengths_m: Floats
    east_m: Floats
    north_m: Floats

    def risks(self, kernel: Footprint) -> Floats:
        return kernel.at(self.east_m, self.north_m) * self.lengths_m


@dataclass(frozen=True, eq=False)
class _Chords:
    """The part of a segment that is within reach of a point, for each such pair, to be cut into `counts` pieces.

    Along it, s = scale sinh(u) from the place abreast of the point; even steps in u give the spacing.
    """

    kind: int
    points: Ints
    abreast_m: Floats
    headings: Floats
    across_m: Floats
    scales_m: Floats
    firsts: Floats
    widths: Floats
    counts: Ints

    def _cut(self) -> tuple[Ints, Floats, Floats]:
        """Each piece's chord, s and length."""
        chord, position = ragged(self.counts)
        widths, halves = self.widths.take(chord), (self.scales_m / 2).take(chord)
        growth = np.exp((self.firsts + self.widths / 2).take(chord) + position * widths)
        rising, falling = halves * growth, halves / growth
        return chord, rising - falling, (rising + falling) * widths

    def pieces(self) -> Pieces:
        chord, along, lengths_m = self._cut()
        east, north = (
            self.across_m[:, axis].take(chord) - self.headings[:, axis].take(chord) * along for axis in (0, 1)
        )
        return Pieces(self.kind, self.points.take(chord), self.abreast_m.take(chord) + along, lengths_m, east, north)

    def risks(self, kernel: Footprint) -> Floats:
        """From each chord."""
        if kernel.is_radial:
            chord, along, lengths_m = self._cut()
            squares = (self.across_m[:, 0] ** 2 + self.across_m[:, 1] ** 2).take(chord)
            risks = kernel.at_radii(np.sqrt(squares + along * along)) * lengths_m
        else:
            risks = self.pieces().risks(kernel)
        return np.add.reduceat(risks, np.cumsum(self.counts) - self.counts)


@dataclass(frozen=True, eq=False)
class PointSource:
    """It acts as `length_m` of pipe with this kernel, all at one point."""

    point: Floats
    kernel: Footprint
    length_m: float

    def at(self, points: Floats) -> Floats:
        return self.length_m * self.kernel.at(*(points - self.point).T)


@dataclass(frozen=True, eq=False)
class RiskField:
    """A route with a kernel, in risk per metre of pipe per year, for each kind of its pipe; and its stations."""

    route: Route
    kernels: tuple[Footprint, ...]
    sources: tuple[PointSource, ...] = ()

    @cached_property
    def reach_m(self) -> float:
        """Of the line."""
        return max(kernel.reach_m for kernel in self.kernels)

    @cached_property
    def longest_reach_m(self) -> float:
        """Of the line or any station."""
        return max([self.reach_m, *(source.kernel.reach_m for source in self.sources)])

    @cached_property
    def source_points(self) -> Floats:
        return np.array([source.point for source in self.sources]).reshape(-1, 2)

    def has_line_of(self, other: RiskField) -> bool:
        """Whether the pipe's risk is the same in both, as it is where a hazard tells no two kinds of harm apart."""
        return self.route is other.route and all(
            np.array_equal(ours.radii_m, theirs.radii_m) and np.array_equal(ours.values, theirs.values)
            for ours, theirs in zip(self.kernels, other.kernels)
        )

    def ground_within(self, line_m: Iterable[float], sources_m: Iterable[float]) -> shapely.Geometry:
        """The ground within a distance of each kind of pipe, and of each station."""
        discs = buffered(shapely.points(self.source_points), np.array(list(sources_m), dtype=float))
        corridor = self.route.corridor(line_m)
        return shapely.union_all([corridor, *discs]) if len(discs) else corridor

    @cached_property
    def transects(self) -> tuple[Transect, ...]:
        return tuple(transect_of(kernel) for kernel in self.kernels)

    def at(self, points: Floats, spacing: float = _SPACING) -> Floats:
        """Risk per year at (n, 2) points. `ROUGH_SPACING` is ten times as quick, and a few percent off at a rim."""
        size = round(_POINTS_AT_ONCE * spacing / _SPACING)
        chunks = in_threads(lambda start: self._at(points[start : start + size], spacing), range(0, len(points), size))
        return sum((source.at(points) for source in self.sources), np.concatenate([np.zeros(0), *chunks]))

    def _at(self, points: Floats, spacing: float) -> Floats:
        risks = np.zeros(len(points))
        for chords in self._chords_near(points, spacing):
            risks += np.bincount(chords.points, chords.risks(self.kernels[chords.kind]), len(points))
        return risks

    def pieces_near(self, points: Floats, spacing: float = _SPACING) -> Iterator[Pieces]:
        """For each kind of pipe, what lies within reach of each point, cut finely enough to sum."""
        return (chords.pieces() for chords in self._chords_near(points, spacing))

    def _chords_near(self, points: Floats, spacing: float) -> Iterator[_Chords]:
        segments = self.route.segments
        point, segment = segments.tree.query(shapely.box(*(points - self.reach_m).T, *(points + self.reach_m).T))
        for kind in np.unique(segments.kinds[segment]):
            chosen = segments.kinds[segment] == kind
            own = segment[chosen]
            headings, offsets = segments.headings[own], points[point[chosen]] - segments.starts[own]
            abreast = offsets[:, 0] * headings[:, 0] + offsets[:, 1] * headings[:, 1]
            across = offsets - headings * abreast[:, None]
            distance = np.hypot(*across.T)
            half_chord = np.sqrt(np.maximum(self.kernels[kind].reach_m ** 2 - distance**2, 0))
            scale = np.maximum(distance, _NEAREST_M)
            first, last = (
                np.arcsinh(np.clip(end - abreast, -half_chord, half_chord) / scale)
                for end in (0.0, segments.lengths_m[own])
            )
            counts = np.ceil((last - first) / spacing).astype(int)
            widths, reached = (last - first) / np.maximum(counts, 1), np.flatnonzero(counts > 0)
            columns = point[chosen], segments.from_m[own] + abreast, headings, across, scale, first, widths, counts
            yield _Chords(int(kind), *(column.take(reached, axis=0) for column in columns))
