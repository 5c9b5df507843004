"""Short ways to run the gas model in tests."""

import numpy as np

from routerisk.core.hazards.choice import hazard_of
from routerisk.core.hazards.conditions import Conditions
from routerisk.core.physics.jet_flame import jet_flame, radiated_fraction
from routerisk.core.physics.radiation import flux_per_watt
from routerisk.core.risk.kernels import climate_of, mesh_person, risk_kernel
from routerisk.core.risk.transect import transect_of
from routerisk.core.study.files import parse_study
from routerisk.core.study.methods import catalogue
from routerisk.core.study.pipe import Pipe

IGB_PIPE = {"fluid": "natural-gas", "diameter_mm": 813, "wall_mm": 11, "pressure_barg": 75}


def run(method="uk", pipe=None, **keys):
    """The hazard and conditions of IGB's pipe, with any of its data replaced."""
    study = parse_study({"method": method, "pipe": {**IGB_PIPE, **(pipe or {})}, **keys})
    conditions = Conditions.of(study)
    return hazard_of(Pipe(**study.pipe), conditions), conditions


def farthest(hazard, effect, threshold=None, release="rupture", named=""):
    return max(
        reach.distance_m
        for outcome in hazard.outcomes
        if outcome.release == release and named in outcome.name
        for reach in outcome.reaches
        if reach.effect == effect and threshold in (None, reach.threshold)
    )


def transect(hazard, conditions, person=None):
    assumptions = conditions.assumptions
    return transect_of(risk_kernel(hazard, person or mesh_person(assumptions), climate_of(None, assumptions)))


def steady_fire(gas, flow_kg_s, speed_m_s, wind_m_s, elevation_deg, air):
    """A free jet's flame, and its flux in kW/m² at a place measured from the release."""
    flame = jet_flame(gas, flow_kg_s, speed_m_s, wind_m_s, elevation_deg, air.temperature_k)
    most = catalogue()["gas.hydrogen_radiated_most"].default
    share = radiated_fraction(gas, np.array(flow_kg_s), np.array(speed_m_s), air.temperature_k, most)

    def flux(along_m, across_m, height_m):
        per_watt = flux_per_watt(*flame.sources(), np.array(along_m, float), np.array(across_m, float), height_m, air)
        return per_watt * share * gas.heat_j_kg * flow_kg_s / 1000

    return flame, flux
