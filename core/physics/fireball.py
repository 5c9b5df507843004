"""The fireball of a rupture that ignites at once: a sphere that rests on the ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from .gas_outflow import Outflow
from .gas_properties import METHANE_HEAT_J_KG, Gas
from .radiation import Air, transmissivity


@dataclass(frozen=True)
class Fireball:
    """A fireball's mass, size, duration and surface heat flux."""

    mass_kg: float
    radius_m: float
    duration_s: float
    emissive_kw_m2: float

    def flux_kw_m2(self, distance_m: Floats, air: Air) -> Floats:
        """q = E tau R² / (R² + x²), on a surface that faces it from x m along the ground. Exact for a sphere.

        >>> round(float(Fireball(1e4, 60, 10, 270).flux_kw_m2(np.array(0.0), Air(288, 0.01))))
        270
        """
        centre_m = np.hypot(distance_m, self.radius_m)
        return self.emissive_kw_m2 * (self.radius_m / centre_m) ** 2 * transmissivity(centre_m - self.radius_m, air)


def fireball_size(methane_kg: float) -> tuple[float, float]:
    """The radius 2.9 M^(1/3) m, and the duration: the lesser of 0.45 M^(1/3) and 2.6 M^(1/6) s.

    Roberts's correlations for hydrocarbons (Fire Safety Journal 4, 1982), with the duration of large, buoyant
    fireballs from CCPS's guidelines for chemical process QRA (2000); both second-hand.

    >>> [round(value, 1) for value in fireball_size(1000)]
    [29.0, 4.5]
    """
    return 2.9 * methane_kg ** (1 / 3), min(0.45 * methane_kg ** (1 / 3), 2.6 * methane_kg ** (1 / 6))


def fireball_of(gas: Gas, flow: Outflow, emissive_kw_m2: float, longest_s: float) -> Fireball:
    """The fireball of a release that ignites at once.

    It holds all that escapes while it burns. Hydrogen counts as the methane that gives the same heat.
    """

    def size(time_s: float) -> tuple[float, float]:
        return fireball_size(float(flow.released_by(time_s)) * gas.heat_j_kg / METHANE_HEAT_J_KG)

    duration_s = longest_s
    if size(longest_s)[1] < longest_s:
        duration_s = brentq(lambda time_s: size(time_s)[1] - time_s, 1e-6, longest_s)
    return Fireball(float(flow.released_by(duration_s)), size(duration_s)[0], duration_s, emissive_kw_m2)
