"""The effects of one ignited gas release in one wind. They are cached apart from how often it happens."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...physics.blast import baker_strehlow_tang_bar, blast_death_probability, tnt_bar
from ...physics.fire_field import FireConditions, FireField, Jet, farthest_m, fire_field
from ...physics.fireball import Fireball, fireball_of
from ...physics.flash_fire import Plume, plume
from ...physics.gas_outflow import GasLine, Outflow, outflow
from ...physics.gas_properties import Gas
from ...physics.jet_flame import Flame
from ..footprint import Footprint
from ..outcomes import Effect, Exposure, Harm, Reach
from .footprints import NEGLIGIBLE, OUTLINE_RAD, ChanceOfHarm, circle_outline, fire_outline, footprint_of, reach_of
from .harm import NOBODY, HarmedArea, Harms, fire_harm, footprints_of
from .settings import BlastRules, CloudRules, FireballRules, FireRules

_BLAST_RADII_M = np.geomspace(0.01, 1e5, 1200)


@dataclass(frozen=True)
class Opening:
    """A failed gas line and the opening in it.

    `hole_m2` includes the discharge coefficient, and is None for a rupture. Flow is followed for `duration_s`.
    """

    line: GasLine
    hole_m2: float | None
    duration_s: float


@dataclass(frozen=True)
class Incident:
    """One ignited gas release in one wind: all that its effects depend on.

    Every incident ends in a fire. It may start with a fireball, or with a cloud that flashes and may explode.
    """

    opening: Opening
    jet: Jet
    wind_m_s: float
    delay_s: float
    fire: FireRules
    fireball: FireballRules | None = None
    cloud: CloudRules | None = None
    blast: BlastRules | None = None


@dataclass(frozen=True, eq=False)
class Effects:
    """What one gas incident does: its footprints of harm, and how far each effect reaches."""

    footprints: Mapping[tuple[Harm, Exposure], Footprint]
    reaches: tuple[Reach, ...]
    flash: Footprint | None
    flame: Flame
    fireball: Fireball | None


@dataclass(frozen=True, eq=False)
class _Fire:
    """The harm and the reaches of an incident's fire alone."""

    harms: Harms
    reaches: tuple[Reach, ...]
    flame: Flame
    fireball: Fireball | None


@functools.lru_cache(maxsize=256)
def flow_from(opening: Opening) -> Outflow:
    return outflow(opening.line, opening.hole_m2, opening.duration_s)


@functools.lru_cache(maxsize=1024)
def effects_of(incident: Incident) -> Effects:
    fire = _fire_of(replace(incident, cloud=None, blast=None))
    reaches, killed, endangered, flash = list(fire.reaches), NOBODY, NOBODY, None
    if incident.cloud is not None:
        gas, rules = incident.opening.line.gas, incident.cloud
        cloud = _plume_of(incident, min(share for share, _ in rules.levels))
        for share, zone in rules.levels:
            limit = share * gas.flammable_limit
            outline_m = cloud.ground_reach_m(gas.by_mass(limit), rules.height_share, OUTLINE_RAD)
            reaches.append(reach_of(Effect.CONCENTRATION, float(round(limit * 1e6)), outline_m, zone))
            if share == 1:
                killed = endangered = HarmedArea(outline_m)
                flash = footprint_of(outline_m)
        if incident.blast is not None:
            death, dangerous_m, blast_reaches = _blast_of(gas, cloud, incident.blast)
            killed = killed.joined(HarmedArea(NOBODY.outline_m, (death,)))
            endangered = killed.joined(HarmedArea(dangerous_m))
            reaches.extend(blast_reaches)
    return Effects(footprints_of(fire.harms, killed, endangered), tuple(reaches), flash, fire.flame, fire.fireball)


def clear_caches() -> None:
    for cached in (flow_from, effects_of, _fire_of):
        cached.cache_clear()


@functools.lru_cache(maxsize=8)
def _fire_of(incident: Incident) -> _Fire:
    gas, flow, rules = incident.opening.line.gas, flow_from(incident.opening), incident.fire
    ball = incident.fireball
    burning = FireConditions(
        incident.jet, incident.wind_m_s, rules.air, incident.delay_s, rules.duration_s, rules.hydrogen_radiated_most
    )
    field = fire_field(
        gas, flow, burning, fireball_of(gas, flow, ball.emissive_kw_m2, ball.longest_s) if ball else None
    )
    # A method that judges the fireball by its dose applies its heat levels to the fire that follows.
    flux = field.sustained_kw_m2(rules.window_s) if ball and ball.dose_levels else field.highest_kw_m2(rules.window_s)
    reaches = [
        reach_of(Effect.HEAT, level, fire_outline(field.distances_to(flux, level)), zone)
        for level, zone in rules.heat_levels
    ]
    if ball and field.fireball:
        reaches.extend(_fireball_reaches(field, field.fireball, ball))
    harms, distances = fire_harm(field, rules)
    return _Fire(harms, (*reaches, *distances), field.flame, field.fireball)


def _fireball_reaches(field: FireField, fireball: Fireball, rules: FireballRules) -> list[Reach]:
    dose_kj_m2 = field.flux_kw_m2[0] * fireball.duration_s
    return [Reach(Effect.FIREBALL_RADIUS, None, fireball.radius_m, zone=zone) for zone in rules.radius_zones] + [
        Reach(Effect.HEAT_DOSE, level, float(field.distances_to(dose_kj_m2, level).max()), zone=zone)
        for level, zone in rules.dose_levels
    ]


def _plume_of(incident: Incident, least_share: float) -> Plume:
    """The flammable plume of an incident, from the flow at ignition.

    A line that has emptied by then is given half its mean flow.
    """
    gas, flow = incident.opening.line.gas, flow_from(incident.opening)
    flow_kg_s = float(flow.flow_at(incident.delay_s))
    mean_kg_s = float(flow.released_by(incident.delay_s)) / incident.delay_s
    # Flow that friction alone slows stays above about two thirds of its mean.
    flow_kg_s = max(flow_kg_s, mean_kg_s / 2)
    speed_m_s = float(flow.speeds_m_s[flow.flows_kg_s >= flow_kg_s * 0.999][-1])
    return plume(
        gas,
        flow_kg_s,
        speed_m_s * incident.jet.momentum_share,
        incident.wind_m_s,
        incident.jet.elevation_deg,
        incident.fire.air.temperature_k,
        gas.by_mass(least_share * gas.flammable_limit),
    )


def _blast_of(gas: Gas, cloud: Plume, rules: BlastRules) -> tuple[ChanceOfHarm, Floats, list[Reach]]:
    """The chance of death, the outline of a dangerous dose, and the reaches. All the flammable gas takes part,
    as if it lay on the ground under its centre."""
    fuel_kg, centre_m = cloud.fuel_above(gas.by_mass(gas.flammable_limit))
    energy_j = fuel_kg * gas.heat_j_kg
    if rules.flame_mach is None:
        pressures_bar = tnt_bar(_BLAST_RADII_M, energy_j * rules.tnt_kg_per_j)
    else:
        pressures_bar = baker_strehlow_tang_bar(_BLAST_RADII_M, energy_j, rules.flame_mach)
    deaths = blast_death_probability(pressures_bar, rules.one_percent_bar, rules.all_die_bar)

    def outline_m(values: Floats, level: float) -> Floats:
        return circle_outline(float(farthest_m(_BLAST_RADII_M, values[None], level)[0]), centre_m)

    def death_at(radii_m: Floats, bearings_rad: Floats) -> Floats:
        distances_m = np.hypot(
            np.outer(radii_m, np.cos(bearings_rad)) - centre_m, np.outer(radii_m, np.sin(bearings_rad))
        )
        return np.interp(distances_m, _BLAST_RADII_M, deaths)

    return (
        ChanceOfHarm(float(outline_m(deaths, NEGLIGIBLE).max()), death_at),
        outline_m(pressures_bar, rules.one_percent_bar),
        [reach_of(Effect.OVERPRESSURE, level, outline_m(pressures_bar, level), zone) for level, zone in rules.levels],
    )
