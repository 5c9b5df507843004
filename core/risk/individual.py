"""Individual risk for a whole route: its hazards, and the maps of how often something happens at each place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import shapely

from ..arrays import Floats
from ..geodata.crs import north_bearing_deg
from ..geodata.route import Route
from ..hazards.choice import hazard_of
from ..hazards.conditions import Conditions
from ..hazards.footprint import Footprint
from ..hazards.outcomes import Hazard
from ..hazards.station import STATION_AS_M
from ..progress import SILENT, Progress
from ..study.pipe import Pipe
from .contours import areas_above
from .field import PointSource, RiskField
from .kernels import Climate, Person, climate_of, mesh_person, risk_kernel
from .mesh import Mesh, check_size, compute_mesh, peak_of
from .stations import Station, read_stations


@dataclass(frozen=True, eq=False)
class RouteHazards:
    """One hazard for each kind of the route's pipe, and the route's stations."""

    route: Route
    by_kind: Sequence[Hazard]
    climate: Climate
    stations: Sequence[Station] = ()

    @classmethod
    def of(
        cls, route: Route, conditions: Conditions, progress: Progress = SILENT, cell_m: float | None = None
    ) -> RouteHazards:
        """A mesh of `cell_m` is refused as soon as any part of a hazard shows that it is too fine."""
        rose = conditions.study.wind_rose
        north_deg = north_bearing_deg(route.crs, *route.shape.centroid.coords[0]) if rose else 0.0
        stations = read_stations(route, conditions)
        climate = climate_of(rose, conditions.assumptions, north_deg)
        farthest_m = 0.0

        def check(part: Hazard) -> None:
            nonlocal farthest_m
            if cell_m is not None and part.reach_m > farthest_m:
                farthest_m = part.reach_m
                check_size([cls(route, [part], climate, stations).field(mesh_person(conditions.assumptions))], cell_m)

        hazards: dict[int, Hazard] = {}
        for kind in progress.over(_largest_first(route.pipes)):
            hazards[kind] = hazard_of(route.pipes[kind], conditions, check)
            check(hazards[kind])
        return cls(route, [hazards[kind] for kind in range(len(route.pipes))], climate, stations)

    @cached_property
    def reach_m(self) -> float:
        """The farthest that the line can harm anyone."""
        return max(hazard.reach_m for hazard in self.by_kind)

    @cached_property
    def every(self) -> list[Hazard]:
        """The line's hazards and the stations', each once."""
        return list(dict.fromkeys([*self.by_kind, *(station.hazard for station in self.stations)]))

    def field(self, person: Person) -> RiskField:
        return self.field_of(lambda hazard: risk_kernel(hazard, person, self.climate))

    def field_of(self, kernel_of: Callable[[Hazard], Footprint]) -> RiskField:
        kernels = {hazard: kernel_of(hazard) for hazard in self.every}
        sources = tuple(PointSource(item.point, kernels[item.hazard], STATION_AS_M) for item in self.stations)
        return RiskField(self.route, tuple(kernels[hazard] for hazard in self.by_kind), sources)


def _largest_first(pipes: Sequence[Pipe | None]) -> list[int]:
    """It is likely to reach farthest, so a mesh that suits it suits them all. The rest keep their order."""
    sizes = [pipe.diameter_mm**2 * pipe.pressure_barg if pipe else 0.0 for pipe in pipes]
    largest = sizes.index(max(sizes))
    return sorted(range(len(pipes)), key=lambda kind: kind != largest)


@dataclass(frozen=True, eq=False)
class RiskMap:
    """`areas` holds the ground at or above each level."""

    field: RiskField
    mesh: Mesh
    peak_per_yr: float
    peak_point: Floats
    areas: dict[float, shapely.MultiPolygon]

    @classmethod
    def of(cls, field: RiskField, cell_m: float, levels: Iterable[float], progress: Progress = SILENT) -> RiskMap:
        mesh = compute_mesh(field, cell_m, progress.part(0.0, 0.8))
        return cls(field, mesh, *peak_of(field, mesh), areas_above(field, mesh, levels, progress.part(0.8, 1.0)))
