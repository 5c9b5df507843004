"""A source of risk whose footprint differs at each place, as a line on terrain would. It shares no code with ours.

An incident harms a cone, whose radius grows along the route. The source sums releases that it stores 5 m apart.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from routerisk.core.hazards.footprint import Footprint
from routerisk.core.risk.societal import SIZE_CLASSES, SocietalRisk, size_classes

SPACING_M = 5.0
NAMES = ("rupture", "cone")


def radius_m(chainages_m):
    return 80 + 0.16 * chainages_m


@dataclass(frozen=True, eq=False)
class VaryingLine:
    """It takes only the total frequency from each kind of pipe's hazard. Everyone is harmed alike, at all hours."""

    route: object
    hazards: list
    name: str = ""

    @property
    def reach_m(self):
        return radius_m(self.route.length_m)

    harm_reach_m = reach_m

    def measuring(self, measure):
        return self

    def with_pipes(self, route, hazards):
        return replace(self, route=route, hazards=hazards)

    def ground_reached(self):
        return self.route.shape.buffer(self.reach_m)

    def kernels_at(self, chainages_m):
        rates = self._rates_per_m(chainages_m)
        return [Footprint.radial([0, radius], [rate, 0]) for radius, rate in zip(radius_m(chainages_m), rates)]

    def risk_at(self, points, rough=False):
        return self._frequencies @ self._harm(points)

    def risk_by_step(self, points, steps):
        return self._summed(steps) @ sparse.csr_matrix(self._harm(points))

    def risk_by_outcome(self, point):
        return {NAMES: self.risk_at(point[None])[0]}

    def tiles(self, tiling, progress):
        cells = np.arange(tiling.tile_cells)
        for key in tiling.keys_near(np.array([self.route.shape.bounds]), np.array([self.reach_m])):
            east, north = np.meshgrid(*((each * len(cells) + cells + 0.5) * tiling.cell_m for each in key))
            points, values = np.column_stack([east.ravel(), north.ravel()]), np.zeros(east.size)
            near = self.route.distances_m(points) < self.reach_m
            values[near] = self.risk_at(points[near])
            yield key, values.reshape(east.shape)

    def casualties(self, audience, steps, progress):
        harmed = self._harm(audience.points) * audience.people
        sizes = harmed.sum(axis=1)
        classes = np.eye(SIZE_CLASSES)[size_classes(np.maximum(sizes, 1))]
        tables = harmed @ np.eye(audience.owner_count)[audience.owners], np.minimum(sizes, 1)[:, None] * classes
        by_owner, frequencies, casualties = (
            self._summed(steps) @ sparse.csr_matrix(table) for table in (*tables, sizes[:, None] * classes)
        )
        return SocietalRisk(by_owner, {NAMES: by_owner.sum()}, frequencies, casualties)

    @cached_property
    def _chainages_m(self):
        return np.arange(SPACING_M / 2, self.route.length_m, SPACING_M)

    @cached_property
    def _frequencies(self):
        return SPACING_M * self._rates_per_m(self._chainages_m)

    def _rates_per_m(self, chainages_m):
        rates = np.array([sum(each.frequency_per_km_yr for each in hazard.outcomes) for hazard in self.hazards])
        return rates[self.route.segments.kinds[self.route.segment_at(chainages_m)]] / 1000

    def _harm(self, points):
        """By [release, point]."""
        distances = np.linalg.norm(self.route.points_at(self._chainages_m)[:, None] - points, axis=2)
        return np.maximum(1 - distances / radius_m(self._chainages_m)[:, None], 0)

    def _summed(self, steps):
        """By [step, release], the part of each release's frequency that lies in the step."""
        passed = np.clip((steps.edges_m[:, None] - self._chainages_m) / SPACING_M + 0.5, 0, 1)
        return sparse.csr_matrix(np.diff(passed, axis=0) * self._frequencies)
