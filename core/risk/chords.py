"""Integrates a kernel along straight segments of pipe, for each point that they reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats, Ints, ragged
from ..geodata.route import Segments
from ..hazards.footprint import Footprint

# Incidents are spaced at this share of their distance from the point, or of `_NEAREST_M` if that is more.
FINE_SPACING, ROUGH_SPACING = 0.004, 0.04
_NEAREST_M = 1.0


@dataclass(frozen=True, eq=False)
class Chords:
    """The parts of one kind of pipe that are in reach of some points: a chord for each pair of point and segment.

    Each is cut into `counts` pieces. Along it, s = scale sinh(u) from the place abreast of the point, so even
    steps in u put the pieces closest together where the pipe is nearest.
    """

    kind: int
    points: Ints
    segments: Ints
    headings: Floats
    across_m: Floats
    scales_m: Floats
    firsts: Floats
    widths: Floats
    counts: Ints

    def risks(self, kernel: Footprint) -> Floats:
        """The risk per year that each chord puts on its point."""
        chord, position = ragged(self.counts)
        widths, halves = self.widths.take(chord), (self.scales_m / 2).take(chord)
        growth = np.exp((self.firsts + self.widths / 2).take(chord) + position * widths)
        rising, falling = halves * growth, halves / growth
        along, lengths_m = rising - falling, (rising + falling) * widths
        if kernel.is_radial:
            squares = (self.across_m[:, 0] ** 2 + self.across_m[:, 1] ** 2).take(chord)
            per_m = kernel.at_radii(np.sqrt(squares + along * along))
        else:
            per_m = kernel.at(
                *(self.across_m[:, axis].take(chord) - self.headings[:, axis].take(chord) * along for axis in (0, 1))
            )
        return np.add.reduceat(per_m * lengths_m, np.cumsum(self.counts) - self.counts)


def chords_near(points: Floats, segments: Segments, reaches_m: Sequence[float], spacing: float) -> Iterator[Chords]:
    """The chords of each kind of pipe that reaches any of the points. `reaches_m` has an entry for each kind."""
    farthest_m = max(reaches_m)
    point, segment = segments.tree.query(shapely.box(*(points - farthest_m).T, *(points + farthest_m).T))
    for kind in np.unique(segments.kinds[segment]):
        chosen = segments.kinds[segment] == kind
        own = segment[chosen]
        headings, offsets = segments.headings[own], points[point[chosen]] - segments.starts[own]
        abreast = offsets[:, 0] * headings[:, 0] + offsets[:, 1] * headings[:, 1]
        across = offsets - headings * abreast[:, None]
        distance = np.hypot(*across.T)
        half_chord = np.sqrt(np.maximum(reaches_m[kind] ** 2 - distance**2, 0))
        scale = np.maximum(distance, _NEAREST_M)
        first, last = (
            np.arcsinh(np.clip(end - abreast, -half_chord, half_chord) / scale)
            for end in (0.0, segments.lengths_m[own])
        )
        counts = np.ceil((last - first) / spacing).astype(int)
        widths, reached = (last - first) / np.maximum(counts, 1), np.flatnonzero(counts > 0)
        if len(reached):
            columns = point[chosen], own, headings, across, scale, first, widths, counts
            yield Chords(int(kind), *(column.take(reached, axis=0) for column in columns))


def cut_at(segments: Segments, chainages_m: Floats) -> Segments:
    """The same line, with its segments also ending at some chainages."""
    edges_m = np.union1d(np.append(segments.from_m, segments.from_m[-1] + segments.lengths_m[-1]), chainages_m)
    from_m, lengths_m = (values[np.diff(edges_m) > 1e-6] for values in (edges_m[:-1], np.diff(edges_m)))
    own = np.searchsorted(segments.from_m, from_m + lengths_m / 2) - 1
    starts = segments.starts[own] + segments.headings[own] * (from_m - segments.from_m[own])[:, None]
    return Segments(starts, segments.headings[own], lengths_m, from_m, segments.kinds[own], segments.runs[own])
