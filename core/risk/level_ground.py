"""The line on level ground, as a source of risk: each kind of pipe has the same footprints wherever it lies."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import shapely
from scipy import sparse

from ..arrays import Floats, Ints, ragged
from ..geodata.route import Route, Segments
from ..geodata.windows import Steps
from ..hazards.footprint import Footprint
from ..hazards.outcomes import Hazard
from ..progress import Progress
from ..threads import in_threads
from .casualties import Band, bands_of
from .chords import FINE_SPACING, ROUGH_SPACING, chords_near, cut_at
from .convolver import Incidents, Key
from .crowds import Audience
from .incidents import Counted, Tally, count_casualties
from .kernels import Kernels, Measure
from .mesh import Tiling
from .societal import SocietalRisk

_POINTS_AT_ONCE = {FINE_SPACING: 50, ROUGH_SPACING: 500}
_INCIDENTS_AT_ONCE = {True: 400, False: 40}  # By whether the footprints are radial.


@dataclass(frozen=True, eq=False)
class LevelGroundLine:
    """A `LineSource` with one hazard for each kind of pipe. Its mesh is the route convolved with their kernels."""

    route: Route
    hazards: Sequence[Hazard]
    kernels: Kernels
    name: str = ""

    @cached_property
    def _by_kind(self) -> list[Footprint]:
        return [self.kernels.of(hazard) for hazard in self.hazards]

    @cached_property
    def _reaches_m(self) -> list[float]:
        return [kernel.reach_m for kernel in self._by_kind]

    @property
    def reach_m(self) -> float:
        return max(self._reaches_m)

    @property
    def harm_reach_m(self) -> float:
        return max(hazard.reach_m for hazard in self.hazards)

    def measuring(self, measure: Measure) -> LevelGroundLine:
        return replace(self, kernels=self.kernels.measuring(measure))

    def with_pipes(self, route: Route, hazards: Sequence[Hazard]) -> LevelGroundLine:
        return replace(self, route=route, hazards=hazards)

    def ground_reached(self) -> shapely.Geometry:
        return self.route.corridor(self._reaches_m)

    def kernels_at(self, chainages_m: Floats) -> list[Footprint]:
        return [self._by_kind[kind] for kind in self.route.segments.kinds[self.route.segment_at(chainages_m)]]

    def risk_at(self, points: Floats, rough: bool = False) -> Floats:
        risks = np.zeros(len(points))
        for _, point, values in self._integrate(points, self.route.segments, ROUGH_SPACING if rough else FINE_SPACING):
            np.add.at(risks, point, values)
        return risks

    def risk_by_step(self, points: Floats, steps: Steps) -> sparse.csr_matrix:
        segments = cut_at(self.route.segments, steps.edges_m)
        nothing = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        segment, point, risks = map(np.concatenate, zip(nothing, *self._integrate(points, segments, ROUGH_SPACING)))
        step = steps.at(segments.from_m + segments.lengths_m / 2)[segment]
        return sparse.csr_matrix((risks, (step, point)), shape=(len(steps), len(points)))

    def risk_by_outcome(self, point: Floats) -> dict[tuple[str, str], float]:
        risks: dict[tuple[str, str], float] = defaultdict(float)
        for chords in chords_near(point[None], self.route.segments, self._reaches_m, FINE_SPACING):
            for names, kernel in self.kernels.by_outcome(self.hazards[chords.kind]).items():
                risks[names] += float(chords.risks(kernel).sum())
        return risks

    def _integrate(self, points: Floats, segments: Segments, spacing: float) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Batches of segments, the points that they reach, and the risk that each puts there."""
        size, kernels, reaches_m = _POINTS_AT_ONCE[spacing], self._by_kind, self._reaches_m

        def batch(start: int) -> list[tuple[Ints, Ints, Floats]]:
            near = chords_near(points[start : start + size], segments, reaches_m, spacing)
            return [(each.segments, start + each.points, each.risks(kernels[each.kind])) for each in near]

        for found in in_threads(batch, range(0, len(points), size)):
            yield from found

    def tiles(self, tiling: Tiling, progress: Progress) -> Iterator[tuple[Key, Floats]]:
        segments, convolver = self.route.segments, tiling.convolver
        keys = tiling.keys_near(shapely.bounds(segments.lines.copy()), np.array(self._reaches_m)[segments.kinds])
        for key in progress.over(keys):
            yield key, convolver.tile(key, self._incidents_in(convolver.box_of(key), convolver.spacing_m))

    def _incidents_in(self, box: shapely.Polygon, spacing_m: float) -> Iterator[Incidents]:
        """Evenly spaced incidents on each kind of pipe, along the segments that touch a box."""
        segments = self.route.segments
        near = segments.tree.query(box)
        for kind in np.unique(segments.kinds[near]):
            chosen = near[segments.kinds[near] == kind]
            counts = np.ceil(segments.lengths_m[chosen] / spacing_m).astype(int)
            lengths = segments.lengths_m[chosen] / counts
            along = np.repeat(segments.headings[chosen].T * lengths, counts, axis=1) * (ragged(counts)[1] + 0.5)
            starts = np.repeat(segments.starts[chosen].T, counts, axis=1)
            yield Incidents(self._by_kind[kind], starts + along, np.repeat(lengths, counts))

    def casualties(self, audience: Audience, steps: Steps, progress: Progress) -> SocietalRisk:
        steps, tally = Steps(self.route, steps.edges_m), Tally(audience, len(steps))
        if not len(audience.points):
            return tally.result()
        clearances_m = audience.tree.query(self.route.points_at(steps.middles_m))[0] - steps.lengths_m / 2
        done = 0
        for kind, hazard in enumerate(self.hazards):
            own = np.flatnonzero(steps.kinds == kind)
            part = progress.part(done / len(steps), (done + len(own)) / len(steps))
            done += len(own)
            if clearances_m[own].min(initial=math.inf) > hazard.reach_m:
                continue
            work = [
                (chunk, band)
                for band in bands_of(hazard, audience.crowds, audience.period_shares, self.kernels.climate)
                for chunk in _chunks(steps, own[clearances_m[own] <= band.reach_m], band)
            ]
            for counted in in_threads(partial(_count_steps, audience, steps), work, part):
                tally.add(counted)
        return tally.result()


def _chunks(steps: Steps, near: Ints, band: Band) -> Iterator[Ints]:
    """Short rows of neighbouring steps."""
    length_m = min(_INCIDENTS_AT_ONCE[band.is_radial] * band.spacing_m, max(band.reach_m / 2, 200.0))
    breaks = (np.diff(near) > 1) | (np.diff(steps.runs[near]) != 0) | (np.diff(steps.middles_m[near] // length_m) != 0)
    return (chunk for chunk in np.split(near, np.flatnonzero(breaks) + 1) if len(chunk))


def _count_steps(audience: Audience, steps: Steps, work: tuple[Ints, Band]) -> Counted:
    """The casualties of evenly spaced incidents on some neighbouring steps."""
    chunk, band = work
    counts = np.ceil(steps.lengths_m[chunk] / band.spacing_m).astype(int)
    step, position = ragged(counts)
    lengths_m = (steps.lengths_m[chunk] / counts)[step]
    incidents = steps.route.points_at(steps.edges_m[chunk][step] + (position + 0.5) * lengths_m)
    return count_casualties(audience, band, incidents, lengths_m, chunk, step)
