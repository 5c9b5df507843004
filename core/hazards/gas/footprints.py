"""Footprints from an outline and from chances that vary with distance and bearing.

An outline is a distance on each of `OUTLINE_RAD`. All footprints take their radii from one lattice, so that a sum
of them stays small, and so that a footprint inside another's outline is nowhere above it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...arrays import Floats
from ...physics.fire_field import BEARINGS_RAD
from ..footprint import SECTORS, Footprint
from ..outcomes import Effect, Reach

OUTLINE_RAD = np.linspace(0, math.pi, SECTORS // 2 + 1)
NEGLIGIBLE = 1e-4
_LATTICE = 0.02  # The step in the logarithm of the radius.
_FINE_SPAN = 5.0  # Nearer than the reach over this, the lattice is thinned.
_THINNING = 8


@dataclass(frozen=True, eq=False)
class ChanceOfHarm:
    """A chance of harm that varies with distance and bearing.

    `at(radii_m, bearings_rad)` gives a probability for each pair, which is negligible past `reach_m`.
    """

    reach_m: float
    at: Callable[[Floats, Floats], Floats]

    def times(self, share: float) -> ChanceOfHarm:
        return (
            self if share == 1 else ChanceOfHarm(self.reach_m, lambda radii, bearings: share * self.at(radii, bearings))
        )

    def within(self, outline_m: Floats) -> ChanceOfHarm:
        return ChanceOfHarm(
            min(self.reach_m, float(outline_m.max())),
            lambda radii, bearings: self.at(radii, bearings) * _inside(outline_m, radii, bearings),
        )


def fire_outline(distances_m: Floats) -> Floats:
    """An outline from distances on a fire field's bearings."""
    return np.interp(OUTLINE_RAD, BEARINGS_RAD, distances_m)


def circle_outline(radius_m: float, downwind_m: float) -> Floats:
    """The far side of a circle whose centre lies downwind of the release.

    >>> circle_outline(5, 3)[[0, 36, 72]].round(6).tolist()
    [8.0, 4.0, 2.0]
    """
    half_chord_squared = radius_m**2 - (downwind_m * np.sin(OUTLINE_RAD)) ** 2
    far_m = downwind_m * np.cos(OUTLINE_RAD) + np.sqrt(np.maximum(half_chord_squared, 0.0))
    return np.where(half_chord_squared > 0, np.maximum(far_m, 0.0), 0.0)


def resampled(values: Floats, from_radii_m: Floats, radii_m: Floats, bearings_rad: Floats) -> Floats:
    """A fire field's positive `values[bearing, radius]` at other radii (rows) and bearings (columns)."""
    logs = np.log(np.maximum(values, 1e-30))
    by_radius = np.array([np.interp(np.log(radii_m), np.log(from_radii_m), row) for row in logs])
    weights = np.array([np.interp(bearings_rad, BEARINGS_RAD, row) for row in np.eye(len(BEARINGS_RAD))])
    return np.exp(by_radius.T @ weights)


def footprint_of(outline_m: Floats, chances: Sequence[ChanceOfHarm] = ()) -> Footprint:
    """A footprint that is 1 inside an outline and the highest of the chances outside it.

    The outline must enclose something.
    """
    outline_m = np.maximum(outline_m, outline_m.max() / _FINE_SPAN)
    reach_m = max([outline_m.max(), *(chance.reach_m for chance in chances)])
    first, last = math.floor(math.log(outline_m.min()) / _LATTICE) - 1, math.ceil(math.log(reach_m) / _LATTICE) + 1
    nodes = np.arange(first, last + 1)
    kept = (nodes >= last - 4 - math.log(_FINE_SPAN) / _LATTICE) | (nodes % _THINNING == 0) | (nodes == first)
    radii = np.exp(nodes[kept] * _LATTICE)
    if not chances and np.ptp(outline_m) == 0:
        return Footprint.radial(radii, _inside(outline_m, radii, np.zeros(1))[:, 0])

    def value_at(downwind_m: Floats, crosswind_m: Floats) -> Floats:
        bearings = np.arctan2(crosswind_m[-1], downwind_m[-1])
        values = _inside(outline_m, radii, bearings)
        for chance in chances:
            values = np.maximum(values, chance.at(radii, bearings))
        values[-1] = 0.0
        return np.where(values >= NEGLIGIBLE, values, 0.0)

    return Footprint.directional(radii, value_at)


def reach_of(effect: Effect, threshold: float | None, outline_m: Floats, zone: str = "") -> Reach:
    """The reach of an effect, from its outline.

    An outline within a hundredth of a circle is given as the whole disc.
    """
    distance_m = float(outline_m.max())
    is_round = outline_m.min() >= 0.99 * distance_m
    return Reach(effect, threshold, distance_m, None if is_round else footprint_of(outline_m), zone)


def _inside(outline_m: Floats, radii_m: Floats, bearings_rad: Floats) -> Floats:
    """The share of each radius's step of the lattice that lies inside the outline, which keeps the area."""
    edge = np.log(np.interp(bearings_rad, OUTLINE_RAD, outline_m))
    return np.clip(0.5 + (edge - np.log(radii_m)[:, None]) / _LATTICE, 0.0, 1.0)
