"""Turns a CO2 cloud into footprints of harm, and distances to concentrations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...physics.co2.cloud import Cloud, PolarGrid
from ...physics.co2.dose import Toxicity, fleeing_load, sheltered_load, staying_load
from ..footprint import NOTHING, Footprint
from ..outcomes import Effect, Exposure, Harm, Reach
from .settings import HarmRules

_RADII = 100
_NEGLIGIBLE_PROBABILITY = 1e-4

# The toxic load on each part of a group of people, with that part's share.
_Loads = Sequence[tuple[float, Floats]]


@dataclass(frozen=True, eq=False)
class Effects:
    """What one CO2 cloud does: its footprints of harm, and how far each concentration reaches."""

    footprints: Mapping[tuple[Harm, Exposure], Footprint]
    reaches: tuple[Reach, ...]


def effects_of(cloud: Cloud, people: HarmRules) -> Effects:
    footprints = {}
    for exposure, loads in _loads(cloud, people).items():
        death, dangerous_dose = _harm(cloud.grid, loads, people.toxicity)
        footprints[Harm.DEATH, exposure] = death
        footprints[Harm.DANGEROUS_DOSE, exposure] = dangerous_dose
        footprints[Harm.CASUALTY, exposure] = footprints[people.casualty, exposure]
    return Effects(footprints, tuple(_reach(cloud, level) for level in people.levels_ppm))


def _loads(cloud: Cloud, people: HarmRules) -> dict[Exposure, _Loads]:
    toxicity, escape, frailty = people.toxicity, people.escape, people.vulnerable_load_factor
    staying = staying_load(cloud, toxicity)
    outdoors = vulnerable = [(1.0, staying)]
    if escape is not None:
        outdoors, vulnerable = (
            [(1 - escape.share, staying), (escape.share, fleeing_load(cloud, toxicity, escape.reaction_s, speed))]
            for speed in (escape.speed_m_s, escape.vulnerable_speed_m_s)
        )
    indoors = sheltered_load(cloud, toxicity, people.house_air_changes)
    return {
        Exposure.OUTDOORS: outdoors,
        Exposure.INDOORS: [(1.0, indoors)],
        Exposure.VULNERABLE_OUTDOORS: [(share, frailty * load) for share, load in vulnerable],
        Exposure.VULNERABLE_INDOORS: [(1.0, frailty * indoors)],
        Exposure.CAR: [(1.0, sheltered_load(cloud, toxicity, people.car_air_changes))],
        Exposure.CARAVAN: [(1.0, sheltered_load(cloud, toxicity, people.caravan_air_changes))],
    }


def _harm(grid: PolarGrid, loads: _Loads, toxicity: Toxicity) -> tuple[Footprint, Footprint]:
    """The footprints of death, and of a dangerous dose or worse.

    A load is interpolated as its n-th root, which is like a concentration.
    """
    root = 1 / toxicity.exponent
    least_load = min(toxicity.dangerous_load, toxicity.load_that_kills(_NEGLIGIBLE_PROBABILITY))
    parts = [(share, load**root) for share, load in loads if share > 0]
    reach_m = max(grid.farthest_m(values, least_load**root) for _, values in parts)
    if reach_m == 0:
        return NOTHING, NOTHING
    chances: list[Floats] = []

    def death_at(downwind_m: Floats, crosswind_m: Floats) -> Floats:
        places = grid.locate(downwind_m, crosswind_m)
        deaths, doses = np.zeros((2, *downwind_m.shape))
        for share, values in parts:
            load = grid.sample(values, places) ** toxicity.exponent
            death = np.where(load >= least_load, toxicity.death_probability(load), 0.0)
            deaths += share * death
            doses += share * np.where(load >= toxicity.dangerous_load, 1.0, death)
        chances.append(doses)
        return deaths

    radii = _radii_m(reach_m)
    return Footprint.directional(radii, death_at), Footprint.directional(radii, lambda *_: chances[0])


def _reach(cloud: Cloud, level_ppm: float) -> Reach:
    grid, level = cloud.grid, level_ppm / 1e6
    distance_m = grid.farthest_m(cloud.peak_fraction, level)

    def passed_at(downwind_m: Floats, crosswind_m: Floats) -> Floats:
        return (grid.sample(cloud.peak_fraction, grid.locate(downwind_m, crosswind_m)) >= level).astype(float)

    footprint = Footprint.directional(_radii_m(distance_m), passed_at) if distance_m else NOTHING
    zone = f"{level_ppm / 1e4:g}% CO2"  # Never translated, since criteria.damage_zones names it.
    return Reach(Effect.CONCENTRATION, level_ppm, distance_m, footprint, zone)


def _radii_m(reach_m: float) -> Floats:
    """The radii of a cloud's footprints.

    They are closer together near the release, where a plume that lands far off can leave a small patch of its own.
    """
    even = np.linspace(0, 1, _RADII)
    return 1.01 * reach_m * even * (0.3 + 0.7 * even)
