"""Location class along the route, and the design factor that each class allows."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import Flags, Floats, Ints
from ...errors import InputError
from ...geodata.route import Stretch, buffered
from ...geodata.tables import Schema, Table
from ...geodata.windows import Windows
from ...people.places import AREA, BUILDING, HOME, SITE
from ...text import rounded, tr
from ..codes import class_corridor_m
from ..corridor import Corridor
from ..findings import GROUPING_M, PASS, REVIEW, Checked
from ..results import Results
from ..wording import told_apart

CLASSES = Schema(
    "location_class",
    "Location class",
    "MultiLineString",
    "Stretches of one location class and one pipe.",
    {
        "from_m": (float, "Chainage of the start"),
        "to_m": (float, "Of the end"),
        "class": (int, "Location class"),
        "measure": (float, "The highest people per ha in the corridor or, for the US code, buildings in a mile"),
        "factor": (float, "The pipe's design factor"),
        "allowed": (float, "The most that the class allows"),
    },
)
SCHEMAS = (CLASSES,)


def check(results: Results) -> Checked:
    table, assumptions, route, steps = Table(CLASSES), results.assumptions, results.route, results.steps
    is_us = assumptions.codes.location_class == "us"
    key = "us.classes" if is_us else "codes.classes"
    checked = Checked("design_factor", assumptions.source(key), tables=[table], rests_on_people=True)
    pipes = [pipe for pipe in route.pipes if pipe is not None]
    if len(pipes) < len(route.pipes) or not results.has_people:
        return checked
    rows = assumptions[key]
    if not rows:
        raise InputError(tr("{key} needs at least one class.").format(key=key))
    widths = np.array([class_corridor_m(pipe, assumptions) for pipe in pipes])[steps.kinds]
    if not is_us and assumptions.codes.corridor_to_per_yr:
        level = assumptions.codes.corridor_to_per_yr
        by_risk = np.array([transect.distance_to(level) for transect in results.transects])[results.transects.by_step]
        widths = np.where(by_risk > 0, by_risk, widths)
    measures, classes = (_by_buildings if is_us else _by_density)(
        results, widths, np.array([row["from"] for row in rows])
    )
    classes = np.clip(classes, 1, len(rows))
    factors = np.array([pipe.design_factor for pipe in pipes])[steps.kinds]
    allowed = np.array([row["design_factor"] for row in rows])[classes - 1]

    for span, (start, end) in steps.alike(steps.kinds, classes):
        values = {
            "class": classes[span.start],
            "measure": measures[span].max(),
            "factor": factors[span.start],
            "allowed": allowed[span.start],
        }
        table.add(route.line_of((start, end)), from_m=start, to_m=end, **values)
    for stretch in steps.stretches(factors > allowed * (1 + 1e-9), GROUPING_M):
        within = steps.within(stretch)
        step = within.start + int(np.argmax(factors[within] / allowed[within]))
        pipe = pipes[steps.kinds[step]]
        message = tr(
            "This stretch is location class {number}, which allows a design factor of {allowed:g}; the pipe's is "
            "{factor}, with {strength:g} MPa steel. It needs a wall of {wall:.1f} mm, or a route with fewer neighbours."
        ).format(
            number=classes[step],
            allowed=allowed[step],
            factor=told_apart(factors[step], allowed[step], rounded)[0],
            strength=pipe.yield_mpa,
            wall=np.ceil(10 * pipe.wall_mm * factors[step] / allowed[step] - 1e-9) / 10,
        )
        checked.add(assumptions.codes.verdict, stretch, message, factors[step], allowed[step])
    if not checked.findings:
        step = int(np.argmax(factors / allowed))
        message = tr(
            "The design factor suits the location class everywhere, with {strength:g} MPa steel. The highest class "
            "is {number}."
        )
        checked.add(
            PASS,
            results.whole_route,
            message.format(strength=pipes[steps.kinds[step]].yield_mpa, number=classes.max()),
            factors[step],
            allowed[step],
        )
    _check_suburbs(
        checked, results, (classes >= (3 if is_us else 2)) & ~np.array([pipe.suburban for pipe in pipes])[steps.kinds]
    )
    return checked


def _check_suburbs(checked: Checked, results: Results, built_up_but_rural: Flags) -> None:
    if any(hazard.rates_from_table for hazard in results.hazards.by_kind):
        message = tr(
            "This stretch is built up by its location class, but takes the failure rate of open country. "
            "Mark the pipe as suburban here, since more digging raises the rate."
        )
        for stretch in results.steps.stretches(built_up_but_rural, 1000.0):
            checked.add(REVIEW, stretch, message, rule="suburban_rate", source="IGB")


def dwelling_units(results: Results) -> Floats:
    """For each receptor: a building or site counts once, and flats and peopled areas once for each household."""
    places, receptors = results.places, results.receptors
    households = places.people / results.assumptions.people.per_dwelling
    whole = np.where(places.occupancy == HOME, np.maximum(np.floor(households + 1e-9), 1), 1.0)
    units = np.where(places.forms == AREA, households, whole * (places.forms == BUILDING))
    return units[receptors.places] * receptors.shares


def beside_identified_sites(results: Results, distance_m: float, kind: int | None = None) -> list[Stretch]:
    """The pipe within a distance of any place where people gather, or would be hard to move."""
    places, near, uses = results.places, results.in_reach, results.land_uses
    gathers = (uses != "home") | (places.forms[near] == SITE)
    is_large = places.people[near] >= results.assumptions.us.identified_site_people
    sites = near[gathers & (is_large | (uses == "sensitive")) & (results.nearest.distances_m <= distance_m)]
    return results.route.stretches_in(shapely.union_all(buffered(places.shapes[sites], distance_m)), kind)


def _near_cause(results: Results, windows: Windows, by_window: Floats, by_step: Floats, width_m: float) -> Floats:
    """A window's value holds only as far along the pipe from the people in it as the corridor is wide."""
    return windows.highest_over(by_window) * results.steps.widened(by_step > 0, width_m)


def _by_density(results: Results, widths: Floats, starts: Floats) -> tuple[Floats, Ints]:
    steps, receptors = results.steps, results.receptors
    corridor = Corridor.of(results, widths)
    hectares = results.kilometres.total(2 * widths * steps.lengths_m / 1e4)
    residents, visitors = (
        corridor.total((results.places.people * chosen)[receptors.places] * receptors.shares)
        for chosen in (results.places.resident, ~results.places.resident)
    )
    by_km = np.maximum(results.kilometres.total(residents), results.kilometres.total(visitors)) / hectares
    densities = _near_cause(results, results.kilometres, by_km, residents + visitors, widths.max())
    return densities, np.searchsorted(starts, np.round(densities, 9), side="right")


def _by_buildings(results: Results, widths: Floats, starts: Floats) -> tuple[Floats, Ints]:
    assumptions, steps, places, receptors = results.assumptions, results.steps, results.places, results.receptors
    miles = Windows.of_length(steps, assumptions.us.class_length_m)
    corridor = Corridor.of(results, widths)
    units = corridor.total(dwelling_units(results))
    counts = _near_cause(results, miles, miles.total(units), units, widths.max())
    # Class 1 is up to 10 buildings, so a fraction over that is class 2.
    classes = np.minimum(np.searchsorted(starts, np.ceil(counts - 1e-6), side="right"), 3)

    for stretch in beside_identified_sites(results, assumptions.us.class_site_distance_m):
        classes[steps.within(stretch)] = 3
    is_building = (places.forms == BUILDING)[receptors.places] * receptors.shares
    buildings, tall = (
        corridor.total(is_building * chosen) for chosen in (1.0, np.nan_to_num(places.storeys)[receptors.places] >= 4)
    )
    prevail = _near_cause(results, miles, 1.0 * (2 * miles.total(tall) > miles.total(buildings)), tall, widths.max())
    return counts, np.where(prevail > 0, 4, classes)
