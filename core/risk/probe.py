"""Why the risk at a place is what it is. It is integrated along the route, so it does not depend on the mesh."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Floats
from ..geodata.route import Stretch
from ..geodata.route_reader import read_route
from ..hazards.conditions import Conditions
from ..hazards.footprint import Footprint
from ..hazards.outcomes import Hazard
from ..study.methods import Assumptions
from ..study.model import Study
from .individual import RouteHazards
from .kernels import mesh_person, risk_kernel

# The pipe that is shown as the cause holds at least this share of the line's risk.
CAUSE_SHARE = 0.95
_PROFILE_POINTS = 400


@dataclass(frozen=True)
class Cause:
    """One outcome of one release, in all weathers. `station` is empty for the line; `share` is of all the risk."""

    station: str
    release: str
    outcome: str
    per_yr: float
    share: float


@dataclass(frozen=True, eq=False)
class PointRisk:
    """`causes` come largest first. `stretches` are the pipe that the risk comes from, and `pipe` is their shape.

    `distance_m` and `chainage_m` are those of the nearest place on the route.
    """

    per_yr: float
    distance_m: float
    chainage_m: float
    causes: tuple[Cause, ...]
    stretches: tuple[Stretch, ...]
    pipe: shapely.MultiLineString


@dataclass(frozen=True, eq=False)
class Profile:
    """The risk at (n, 2) `points`, which lie `along_m` from the start of a drawn line."""

    along_m: Floats
    points: Floats
    per_yr: Floats


class Probe:
    """The risk that the method maps, at places in the route's CRS. Keep one for a run: it caches its kernels."""

    def __init__(self, hazards: RouteHazards, assumptions: Assumptions) -> None:
        self.route = hazards.route
        self._hazards, self._person = hazards, mesh_person(assumptions)
        self._field = hazards.field(self._person)
        self._kernels: dict[Hazard, dict[tuple[str, str], Footprint]] = {}

    @classmethod
    def of_study(cls, study: Study) -> Probe:
        """For results that were read back from a folder. It reads the route and models the releases again."""
        conditions = Conditions.of(study)
        route = read_route(study, conditions.assumptions.route.join_m)
        return cls(RouteHazards.of(route, conditions), conditions.assumptions)

    def at(self, x: float, y: float) -> PointRisk:
        point = np.array([[x, y]], dtype=float)
        risks: dict[tuple[str, str, str], float] = defaultdict(float)
        along = [np.zeros((0, 3))]
        for pieces in self._field.pieces_near(point):
            for names, kernel in self._by_outcome(self._hazards.by_kind[pieces.kind]).items():
                risks[("", *names)] += float(pieces.risks(kernel).sum())
            whole = pieces.risks(self._field.kernels[pieces.kind])
            along.append(np.column_stack([pieces.chainages_m, pieces.lengths_m, whole]))
        for station, source in zip(self._hazards.stations, self._field.sources):
            for names, kernel in self._by_outcome(station.hazard).items() if source.at(point)[0] else ():
                risks[(station.name, *names)] = float(replace(source, kernel=kernel).at(point)[0])
        total = sum(risks.values())
        ranked = sorted(risks.items(), key=lambda item: -item[1])
        causes = tuple(Cause(*names, risk, risk / total) for names, risk in ranked if risk > 0)
        stretches = self._main_stretches(*np.vstack(along).T)
        pipe = shapely.MultiLineString([part for each in stretches for part in self.route.line_of(each).geoms])
        nearest = self.route.nearest(shapely.points(point))
        return PointRisk(
            float(total), float(nearest.distances_m[0]), float(nearest.chainages_m[0]), causes, stretches, pipe
        )

    def along(self, line: shapely.LineString) -> Profile:
        """Evenly spaced points, with more where the line passes the pipe or a station, so that no peak is missed."""
        even = np.linspace(0, line.length, min(_PROFILE_POINTS, math.ceil(line.length)) + 1)
        crossings = shapely.get_coordinates(line.intersection(self.route.shape))
        closest = np.vstack([self.route.nearest(np.array([line])).points, crossings, self._field.source_points])
        offsets = line.length / _PROFILE_POINTS * np.array([-2, -1, -0.3, -0.1, -0.03, 0, 0.03, 0.1, 0.3, 1, 2])
        beside = shapely.line_locate_point(line, shapely.points(closest[:_PROFILE_POINTS]))[:, None] + offsets
        along_m = np.union1d(even, np.clip(beside, 0, line.length))
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, along_m))
        return Profile(along_m, points, self._field.at(points))

    def _by_outcome(self, hazard: Hazard) -> dict[tuple[str, str], Footprint]:
        if hazard not in self._kernels:
            self._kernels[hazard] = {
                names: risk_kernel(part, self._person, self._hazards.climate)
                for names, part in hazard.by_outcome().items()
            }
        return self._kernels[hazard]

    def _main_stretches(self, chainages_m: Floats, lengths_m: Floats, risks: Floats) -> tuple[Stretch, ...]:
        """The pipe that gives the most risk for its length, down to `CAUSE_SHARE` of the whole."""
        if not risks.any():
            return ()
        per_m = risks / lengths_m
        order = np.argsort(-per_m)
        least = per_m[order[np.searchsorted(np.cumsum(risks[order]), CAUSE_SHARE * risks.sum())]]
        chosen = per_m >= least * (1 - 1e-6)
        half_m = 0.499 * lengths_m[chosen]
        return tuple(self.route.merged(zip(chainages_m[chosen] - half_m, chainages_m[chosen] + half_m), 1.0))
