"""The one audit of a study's data: what was read from each layer, and the gaps that keep the route from passing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely

from ..geodata.doubts import HAZARD, POPULATION, PROPOSALS, ROADS, SITES, Cause, Doubt, Reading
from ..geodata.features import POINTS, POLYGONS, Features, parts_of
from ..geodata.reader import read_beside
from ..geodata.route import Route
from ..geodata.route_reader import read_route
from ..geodata.vicinity import Vicinity
from ..hazards.conditions import Conditions
from ..people.population import Population, check_layers, read_population
from ..people.stated import Stated, doubt_unreadable, read_stated
from ..progress import Listener, Progress
from ..risk.field import RiskField
from ..risk.individual import RouteHazards
from ..risk.kernels import mesh_person
from ..risk.stations import vicinity_of
from ..study.layers import ProposalLayer
from ..study.methods import Assumptions
from ..study.model import Study
from ..study.parameters import parameters_of
from ..text import rounded, tr
from .codes import farthest_code_distance_m
from .developments import fill_unpeopled_drawings
from .gaps import Gap, Reach, gaps_of


@dataclass(frozen=True, eq=False)
class Audit:
    """Each gap is a `missing_data` finding. `remarks` are what was assumed or repaired, and every doubt."""

    route: Route
    readings: Sequence[Reading]
    gaps: Sequence[Gap]
    remarks: Sequence[str]

    def layers(self) -> list[dict[str, Any]]:
        """What was read from each layer, as summary.json holds it."""
        keys = ("role", "title", "features", "schema", "fields", "people")
        return [
            {**{key: getattr(each, key) for key in keys}, "transformation": each.shift and asdict(each.shift)}
            for each in self.readings
        ]


def audit_study(study: Study, progress: Listener | None = None) -> Audit:
    """Read and audit a study's data, without screening its route. Raises InputError."""
    bar, conditions = Progress(progress), Conditions.of(study)
    assumptions = conditions.assumptions
    bar.part(0.0, 0.05, tr("Reading the route"))
    route = read_route(study, assumptions.route.join_m)
    check_layers(study, route, assumptions)
    hazards = RouteHazards.of(route, conditions, bar.part(0.05, 0.5, tr("Modelling the releases")))
    reach_m = vicinity_in_question(hazards, assumptions).farthest_m
    population = read_population(study, route, reach_m, assumptions, bar.part(0.5, 0.9, tr("Reading people")))
    population, field = fill_unpeopled_drawings(population, assumptions), hazards.field(mesh_person(assumptions))
    return audit_of(study, assumptions, hazards, field, population, read_proposals(study, route))


def audit_of(
    study: Study,
    assumptions: Assumptions,
    hazards: RouteHazards,
    field: RiskField,
    population: Population,
    proposals: Sequence[Features],
) -> Audit:
    """The audit of data that have been read."""
    others = [*dict.fromkeys(station.reading for station in hazards.stations), *(each.reading for each in proposals)]
    readings = [hazards.route.reading, *population.readings, *others]
    doubts = [*(doubt for reading in readings for doubt in reading.doubts), *population.shared_doubts]
    telling_m = telling_reach_m(hazards, field, assumptions)
    reach = Reach(
        field, max(vicinity_in_question(hazards, assumptions).reach_m, telling_m), telling_m, hazards.stations
    )
    ground = reach.ground()
    uncovered = list(_doubt_uncovered(study, ground, population, telling_m))
    gaps = gaps_of([*_doubt_absent(study, hazards, field), *uncovered, *doubts], reach, ground)
    reached = {doubt for gap in gaps for doubt in gap.doubts}
    remarks = [*(note for reading in readings for note in reading.notes), *population.notes]
    remarks += [
        doubt.describe() + ("" if doubt in reached else " " + tr("That is beyond the hazard's reach."))
        for doubt in (*uncovered, *doubts)
    ]
    return Audit(hazards.route, readings, gaps, list(dict.fromkeys(remarks)))


def vicinity_in_question(hazards: RouteHazards, assumptions: Assumptions) -> Vicinity:
    """The ground on which anyone can be harmed, or is counted by a code."""
    reach_m = max(hazards.reach_m, farthest_code_distance_m(hazards, assumptions))
    return vicinity_of(hazards.route, reach_m, hazards.stations)


def telling_reach_m(hazards: RouteHazards, field: RiskField, assumptions: Assumptions) -> float:
    """The distance that holds nearly all the risk, and the codes' corridors."""
    reaches = [1.0, farthest_code_distance_m(hazards, assumptions)]
    for transect in field.transects:
        distances, risks = transect.distances_m, transect.risks_per_yr
        within = np.append(0, np.cumsum(np.diff(distances) * (risks[1:] + risks[:-1]) / 2))
        reaches.append(distances[np.searchsorted(within, within[-1] * assumptions.people.covered_share)])
    return float(max(reaches))


def read_proposals(study: Study, route: Route) -> list[Features]:
    proposals = [read_beside(route, layer, PROPOSALS, [POINTS, POLYGONS], True) for layer in study.proposals]
    for layer, features in zip(study.proposals, proposals):
        doubt_unreadable(features, stated_sensitivities(features, layer), np.ones(len(features), dtype=bool))
    return proposals


def stated_sensitivities(features: Features, layer: ProposalLayer) -> Stated:
    return read_stated(features, layer.sensitivity_field, ["sensitivity"], parameters_of(layer)["sensitivity"])


def _doubt_absent(study: Study, hazards: RouteHazards, field: RiskField) -> Iterator[Doubt]:
    """Doubts about what the study does not give at all."""
    add = tr("Add one.")
    if not study.population:
        problem = tr("No population data were given, so nothing is known of who lives near the route.")
        yield Doubt(Cause.NOT_GIVEN, POPULATION, problem, tr("Add buildings, census areas or a raster."))
    if not study.sites:
        problem = tr("No sites layer was given, so schools, hospitals, caravan parks and the like may be missed.")
        yield Doubt(Cause.NOT_GIVEN, SITES, problem, add)
    if not study.roads:
        yield Doubt(Cause.NOT_GIVEN, ROADS, tr("No roads layer was given, so people in vehicles are left out."), add)
    if not all(hazard.is_complete for hazard in hazards.by_kind):
        problem = tr("The imported transect leaves some risk out; see the warnings.")
        yield Doubt(Cause.NOT_GIVEN, HAZARD, problem, tr("Ask for the whole of it."))
    check = tr("Check the frequencies and distances.")
    if field.longest_reach_m == 0:
        yield Doubt(Cause.NOT_GIVEN, HAZARD, tr("The hazard data give no risk at all."), check)
    idle = [station.name for station in hazards.stations if not station.hazard.reach_m]
    if idle:
        yield Doubt(Cause.NOT_GIVEN, HAZARD, tr("A station gives no risk at all."), check, examples=idle)


def _doubt_uncovered(study: Study, ground: shapely.Geometry, population: Population, reach_m: float) -> Iterator[Doubt]:
    """The doubt about `ground` that the population data do not cover, if there is any."""
    parts = parts_of(ground.difference(population.coverage), POLYGONS)[0] if study.population else np.empty(0, object)
    parts = parts[shapely.area(parts) > 1.0]
    if len(parts):
        problem = tr("The population data do not cover all the ground within {reach} m, so people there are left out.")
        if any(layer.kind == "raster" for layer in study.population):
            remedy = tr(
                "Extend the data. If a raster's no-data means nobody, give the ground as coverage and mark the "
                "raster's counts as checked (trust_counts)."
            )
        elif study.coverage is None:
            remedy = tr("Extend the data or, if nobody lives there, give the ground that they cover as coverage.")
        else:
            remedy = tr("Extend the data, and the coverage with them.")
        yield Doubt(Cause.NO_DATA, POPULATION, problem.format(reach=rounded(reach_m, 2)), remedy, parts)
