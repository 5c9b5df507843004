"""The risk from all of a route's sources together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Floats
from ..geodata.route import Route, buffered
from ..geodata.windows import Steps
from .kernels import Measure
from .route_transects import RouteTransects
from .source import LineSource, RiskSource
from .station_source import StationSource


@dataclass(frozen=True, eq=False)
class RiskField:
    """One measure of risk, anywhere on the ground, as the sum over the line and its stations."""

    line: LineSource
    stations: Sequence[StationSource] = ()

    @property
    def sources(self) -> list[RiskSource]:
        return [self.line, *self.stations]

    @property
    def route(self) -> Route:
        return self.line.route

    @property
    def reach_m(self) -> float:
        """The line's reach."""
        return self.line.reach_m

    @cached_property
    def longest_reach_m(self) -> float:
        """The reach of the line or of any station, whichever is most."""
        return max(source.reach_m for source in self.sources)

    @cached_property
    def station_points(self) -> Floats:
        return np.array([source.station.point for source in self.stations]).reshape(-1, 2)

    @cached_property
    def station_reaches_m(self) -> Floats:
        return np.array([source.reach_m for source in self.stations])

    @cached_property
    def steps(self) -> Steps:
        return Steps.along(self.route)

    @cached_property
    def transects(self) -> RouteTransects:
        """The line's transect at each place."""
        return RouteTransects.of(self.line, self.steps)

    def measuring(self, measure: Measure) -> RiskField:
        """The field of another measure of risk from the same sources."""
        return RiskField(self.line.measuring(measure), [source.measuring(measure) for source in self.stations])

    def at(self, points: Floats, rough: bool = False) -> Floats:
        """Risk per year at (n, 2) points. A `rough` answer is quicker, and a few percent off at a footprint's rim."""
        return sum((source.risk_at(points, rough) for source in self.sources), np.zeros(len(points)))

    def has_line_of(self, other: RiskField) -> bool:
        """Whether the line's risk is the same in both, as it is where a hazard tells no two kinds of harm apart."""
        pairs = set(zip(*(field.line.kernels_at(other.steps.middles_m) for field in (self, other))))
        return self.route is other.route and all(
            np.array_equal(ours.radii_m, theirs.radii_m) and np.array_equal(ours.values, theirs.values)
            for ours, theirs in pairs
        )

    def ground_reached(self) -> shapely.Geometry:
        """The ground outside which the risk is zero."""
        return _joined([source.ground_reached() for source in self.sources])

    def ground_within(self, line_m: Iterable[float], stations_m: Iterable[float]) -> shapely.Geometry:
        """The ground within a distance of each kind of pipe, and of each station."""
        discs = buffered(shapely.points(self.station_points), np.array(list(stations_m), dtype=float))
        return _joined([self.route.corridor(line_m), *discs])


def _joined(areas: Sequence[shapely.Geometry]) -> shapely.Geometry:
    return areas[0] if len(areas) == 1 else shapely.union_all(areas)
