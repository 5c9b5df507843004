"""Everything that has been computed, as the rules read it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Flags, Floats, Ints
from ..geodata.features import POLYGONS, Features, parts_of
from ..geodata.route import Nearest, Route, Stretch
from ..geodata.windows import Steps, Windows
from ..people.places import AREA, Places
from ..people.population import Population
from ..people.receptors import Receptors
from ..risk.crowds import Audience, occupancy_rows
from ..risk.mesh import Mesh
from ..risk.risk_map import RiskMap
from ..risk.route_hazards import RouteHazards
from ..risk.route_transects import RouteTransects
from ..risk.societal import Criterion, SocietalRisk, criteria_of
from ..study.methods import Assumptions
from ..study.model import Study
from .audit import Audit
from .developments import TYPES, SeparationCheck
from .findings import GROUPING_M
from .route_model import RouteModel
from .separation import Development, Separations


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that a run has computed, for the rules to read.

    `effects` has a map for each named heat and blast level. `societal` is the line's alone, with a row for each step;
    `at_stations` has a row for each station.
    """

    model: RouteModel
    risk: RiskMap
    effects: Mapping[str, RiskMap]
    population: Population
    proposals: Sequence[Features]
    audit: Audit
    receptors: Receptors
    audience: Audience
    developments: Sequence[Development]
    separation_checks: Sequence[SeparationCheck]
    societal: SocietalRisk
    at_stations: SocietalRisk

    @property
    def study(self) -> Study:
        return self.model.study

    @property
    def assumptions(self) -> Assumptions:
        return self.model.assumptions

    @property
    def hazards(self) -> RouteHazards:
        return self.model.hazards

    @property
    def route(self) -> Route:
        return self.model.route

    @property
    def steps(self) -> Steps:
        return self.model.field.steps

    @property
    def transects(self) -> RouteTransects:
        return self.model.field.transects

    @property
    def separations(self) -> Sequence[Separations]:
        """The separation distances of each of `transects`."""
        return self.model.separations

    def separations_in(self, stretch: Stretch) -> Separations:
        """The widest separation distance of each type, anywhere in a stretch."""
        own = [self.separations[index] for index in self.transects.indices_in(stretch)]
        return {type_: max(each[type_] for each in own) for type_ in TYPES}

    @cached_property
    def nearest(self) -> Nearest:
        """Where each place in reach comes nearest to the route. It is exact wherever a rule could turn on it."""
        level = self.assumptions.codes.building_risk_per_yr
        judged_m = max(self.model.code_reach_m, *(transect.distance_to(level) for transect in self.transects))
        return self.route.nearest_quickly(self.places.shapes[self.in_reach], judged_m)

    @property
    def places(self) -> Places:
        return self.population.places

    @property
    def whole_route(self) -> Stretch:
        return 0.0, self.route.length_m

    @property
    def has_people(self) -> bool:
        """Whether the study gives population data. Without them, no rule about people can pass."""
        return bool(self.study.population)

    @cached_property
    def kilometres(self) -> Windows:
        return Windows.of_length(self.steps, 1000.0)

    @cached_property
    def ev_by_km(self) -> Floats:
        return self.kilometres.total(self.societal.by_step)

    @cached_property
    def criteria(self) -> list[Criterion]:
        lines = criteria_of(self.assumptions, "criteria.fn_lines", "per_km_yr")
        return lines if all(hazard.has_incident_sizes for hazard in self.hazards.by_kind) else []

    @cached_property
    def ratios_by_km(self) -> Floats:
        """The FN curve's highest multiple of each criterion line, by [criterion, kilometre]."""
        return self.societal.ratios(self.kilometres.shares, self.criteria)

    @cached_property
    def km_is_within_limits(self) -> Flags:
        return (self.ev_by_km <= self.assumptions.criteria.ev_per_km_yr) & (self.ratios_by_km <= 1).all(axis=0)

    def kilometres_over(self, stretches: Sequence[Stretch]) -> Flags:
        """The kilometres that hold any part of some stretches."""
        return self.kilometres.over(stretches)

    @cached_property
    def ev_by_owner(self) -> Floats:
        """Expected casualties a year at each place and road, from the line and its stations."""
        return self.societal.owner_totals + self.at_stations.owner_totals

    @cached_property
    def development_of(self) -> Ints:
        """For each place, the index of its development, or -1."""
        labels = np.full(len(self.places), -1)
        for index, development in enumerate(self.developments):
            labels[development.area.members] = index
        return labels

    @cached_property
    def in_reach(self) -> Ints:
        """The places that are near enough to matter. `nearest` and `land_uses` follow their order."""
        return np.unique(self.receptors.places)

    @cached_property
    def edge_distances_m(self) -> Floats:
        """For each receptor, its distance to the route. A building or site is as near as its nearest edge."""
        receptors = self.receptors
        own = self.nearest.distances_m[np.searchsorted(self.in_reach, receptors.places)]
        return np.where(self.places.forms[receptors.places] == AREA, receptors.distances_m, own)

    @cached_property
    def land_uses(self) -> np.ndarray:
        names = self.places.occupancy[self.in_reach]
        rows = occupancy_rows(self.assumptions, list(names))
        return np.array([rows[name]["land_use"] for name in names], dtype=object)

    def on_mesh(self, mesh: Mesh) -> tuple[Floats, Floats]:
        """A mesh's values at each place's nearest point, and at each receptor."""
        if mesh not in self._read_meshes:
            self._read_meshes[mesh] = mesh.at(self.nearest.points), mesh.at(self.receptors.points)
        return self._read_meshes[mesh]

    @cached_property
    def _read_meshes(self) -> dict[Mesh, tuple[Floats, Floats]]:
        return {}

    def grouped(self, chainages_m: Floats) -> Iterator[tuple[Stretch, Ints]]:
        """Stretches of route beside groups of neighbouring causes, each with its causes' indices."""
        order = np.argsort(chainages_m, kind="stable")
        runs = self.steps.runs[self.steps.at(chainages_m[order])]
        for group in np.split(
            order, np.flatnonzero((np.diff(chainages_m[order]) > GROUPING_M) | (np.diff(runs) != 0)) + 1
        ):
            if len(group):
                first, last = (self.route.around(chainage, 25.0) for chainage in chainages_m[group[[0, -1]]])
                yield (first[0], last[1]), group

    def core_of(self, by_step: Floats, among: Flags | None = None) -> list[Stretch]:
        """Where an amount comes from: among some steps, each stretch without its faint ends."""
        chosen = by_step > 0 if among is None else among
        cores = []
        for stretch in self.steps.stretches(chosen, GROUPING_M):
            span = self.steps.within(stretch)
            per_m = by_step[span] / self.steps.lengths_m[span]
            strong = np.flatnonzero(per_m >= 0.1 * per_m.max()) + span.start
            cores.append((float(self.steps.edges_m[strong[0]]), float(self.steps.edges_m[strong[-1] + 1])))
        return cores

    def people_in(self, area: shapely.Geometry, residents: bool = True) -> float:
        """Residents in an area, or else visitors: all of a building that it touches, and a share of the rest."""
        places = self.places
        # Part by part, since cutting a small shape with a country's zone would take as long as the zone is large.
        parts = parts_of(area, POLYGONS)[0] if len(places) else np.zeros(0, dtype=object)
        part, place = self._place_tree.query(parts, predicate="intersects")
        part, place = (column[places.resident[place] == residents] for column in (part, place))
        is_spread = places.forms[place] == AREA
        is_spread[is_spread] = shapely.area(places.shapes[place[is_spread]]) > 0
        whole, part, place = np.unique(place[~is_spread]), part[is_spread], place[is_spread]
        shapely.prepare(parts)
        shapes, shares = places.shapes[place], np.ones(len(place))
        cut = ~shapely.contains(parts[part], shapes)
        shares[cut] = shapely.area(shapely.intersection(shapes[cut], parts[part[cut]])) / shapely.area(shapes[cut])
        return float(places.people[whole].sum() + places.people[place] @ shares)

    @cached_property
    def _place_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.places.shapes)
