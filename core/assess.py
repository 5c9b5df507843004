"""The steps of an assessment, in order."""

from __future__ import annotations

from functools import partial
from typing import Callable

import shapely

from .geodata.route_reader import read_route
from .geodata.windows import Steps
from .hazards.conditions import Conditions
from .people.population import Population, check_layers, read_population
from .people.receptors import spread
from .progress import Listener, Progress
from .risk.crowds import audience_of
from .risk.effects import effect_fields, effect_maps
from .risk.individual import RiskMap, RouteHazards
from .risk.kernels import mesh_person
from .risk.mesh import check_size
from .risk.societal import societal_risk, station_risk
from .screening.assessment import Assessment, conclude
from .screening.audit import audit_of, read_proposals, vicinity_in_question
from .screening.developments import Matrix, Outlines, fill_unpeopled_drawings, outline_developments
from .screening.results import Results, nearest_of
from .screening.rules import check_all
from .screening.separation import meet_route, separations_of
from .study.methods import Assumptions
from .study.model import Study
from .text import tr
from .threads import Background

# Gives the people within a distance of the route.
PeopleWithin = Callable[[float, Progress], Population]


def assess(study: Study, progress: Listener | None = None) -> Assessment:
    """Screen a study's route. Raises InputError.

    `progress(fraction, step)` is called along the way, and may raise CancelledError to stop the run.
    """
    bar, conditions = Progress(progress), Conditions.of(study)
    assumptions = conditions.assumptions

    bar.part(0.0, 0.02, tr("Reading the route"))
    route = read_route(study, assumptions.route.join_m)
    check_layers(study, route, assumptions)
    hazards = RouteHazards.of(route, conditions, bar.part(0.02, 0.15, tr("Modelling the releases")), study.mesh_m)

    def people_within(reach_m: float, reading: Progress) -> Population:
        return fill_unpeopled_drawings(read_population(study, route, reach_m, assumptions, reading), assumptions)

    return screen(study, assumptions, hazards, people_within, bar.part(0.15, 1.0))


def screen(
    study: Study,
    assumptions: Assumptions,
    hazards: RouteHazards,
    people_within: PeopleWithin,
    bar: Progress,
    outlines: Outlines | None = None,
) -> Assessment:
    """The steps that follow the physics. `outlines` are those of the same people, if they are known already."""
    route, matrix, steps = hazards.route, Matrix.of(assumptions), Steps.along(hazards.route)
    field, others = hazards.field(mesh_person(assumptions)), effect_fields(hazards, assumptions)
    check_size([field, *others.values()], study.mesh_m)
    levels = [*study.contours_per_yr, *(zone["from_per_yr"] for zone in assumptions.planning.zones)]
    share = assumptions.developments.ev_share_per_yr
    separations = [separations_of(transect, matrix, share) for transect in field.transects]
    vicinity = vicinity_in_question(hazards, assumptions)
    with Background() as background:
        mapping = background.start(partial(RiskMap.of, field, study.mesh_m, levels))
        population = people_within(vicinity.farthest_m, bar.part(0.0, 0.1, tr("Reading people")))
        proposals = read_proposals(study, route)
        outlining = background.start(lambda part: outlines or outline_developments(population, assumptions, part))
        meeting = background.start(lambda part: meet_route(outlining.result().areas, route, separations, part))
        audit = audit_of(study, assumptions, hazards, field, population, proposals)
        receptors = spread(population.places, vicinity)
        risk = mapping.result(bar.part(0.1, 0.3, tr("Computing the risk mesh")))
        effects = effect_maps(others, study, assumptions, bar.part(0.3, 0.4, tr("Computing injury risk")))

        # Only roads need the outlines before casualties are counted.
        areas = outlining.result(bar.part(0.4, 0.5, tr("Outlining developments"))).areas if population.roads else []
        counting = bar.part(0.5, 0.8, tr("Counting casualties"))
        built_up = shapely.union_all([area.shape for area in areas])
        audience = audience_of(
            population, receptors, route, hazards.reach_m, built_up, hazards.climate, assumptions, hazards.stations
        )
        societal = societal_risk(hazards, audience, steps, assumptions, counting)
        nearest = nearest_of(population.places, receptors, hazards, field, assumptions)
        gaps = outlining.result(bar.part(0.8, 0.87, tr("Outlining developments"))).gaps
        developments = meeting.result(bar.part(0.87, 0.9, tr("Outlining developments")))

        results = Results(
            study, assumptions, hazards, risk, effects, population, proposals, audit, receptors, nearest, audience,
            separations, developments, gaps, steps, societal, station_risk(hazards, audience, assumptions),
        )  # fmt: skip
        checks = check_all(results, background, bar.part(0.9, 1.0, tr("Applying the rules")))
    return conclude(results, checks)
