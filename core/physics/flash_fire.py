"""The flammable cloud of an unignited jet that the wind bends over.

An integral plume carries mass M and momentum along its axis. Its radius is b, its speed u and its slope phi:

    dM/ds = 2 pi b (0.08 sqrt(rho rho_air) |u - wind cos(phi)| + 0.5 rho_air wind |sin(phi)|)

The first term is Ricou and Spalding's free jet (J. Fluid Mech. 11, 1961), and the second is the crosswind's
(Hoult, Fay and Forney, J. Air Pollut. Control Assoc. 19, 1969); both second-hand. The air brings in its own
momentum, and buoyancy lifts the plume. The gas is at the air's temperature. The air's own turbulence is left out,
which lengthens the cloud.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..constants import AIR_KG_MOL, GRAVITY_M_S2, air_density_kg_m3
from .gas_properties import Gas

# The Gaussian that gives a free jet's measured concentration: 5 d / x on the axis, and 1/e of that at 0.127 x.
_PEAK_OVER_MEAN = 1.6
_SPREAD_OVER_RADIUS = 0.8
_STEP_OVER_RADIUS = 0.2
_MOST_STEPS = 2000


@dataclass(frozen=True, eq=False)
class Plume:
    """An unignited plume of gas, as slices along its axis.

    The mass fraction at r from it is `peak` exp(-(r / `spread_m`)²).
    """

    downwind_m: Floats
    height_m: Floats
    spread_m: Floats
    peak: Floats
    density_kg_m3: Floats

    def ground_reach_m(self, by_mass: float, lowest_share: float, bearings_rad: Floats) -> Floats:
        """On each bearing from downwind, the farthest that the concentration is passed near the ground.

        That is taken as the lowest share of the cloud's height; 1 gives the whole cloud, seen from above.
        """
        top_m = np.interp(-math.log(by_mass), -np.log(self.peak), self.height_m)
        above_m = np.maximum(self.height_m - lowest_share * top_m, 0.0)
        radius_squared = self.spread_m**2 * np.log(self.peak / by_mass) - above_m**2
        half_chord_squared = radius_squared - np.outer(np.sin(bearings_rad), self.downwind_m) ** 2
        far_m = np.outer(np.cos(bearings_rad), self.downwind_m) + np.sqrt(np.maximum(half_chord_squared, 0.0))
        return np.where(half_chord_squared > 0, far_m, 0.0).max(axis=1, initial=0.0)

    def fuel_above(self, by_mass: float) -> tuple[float, float]:
        """The kg of fuel richer than a concentration, and how far downwind its centre lies."""
        per_m = math.pi * self.spread_m**2 * self.density_kg_m3 * np.maximum(self.peak - by_mass, 0.0)
        slices = (per_m[1:] + per_m[:-1]) / 2 * np.hypot(np.diff(self.downwind_m), np.diff(self.height_m))
        total = float(slices.sum())
        return total, float(slices @ (self.downwind_m[1:] + self.downwind_m[:-1])) / (2 * total)


def plume(
    gas: Gas, flow_kg_s: float, speed_m_s: float, wind_m_s: float, elevation_deg: float, air_k: float, least: float
) -> Plume:
    """A steady plume from the ground, aimed downwind, followed until its peak mass fraction is under `least`.

    >>> jet = plume(Gas(0), 1.0, 600.0, 0.0, 90, 288.15, Gas(0).by_mass(0.05))
    >>> round(float(jet.height_m[-1]))
    7
    """
    air = air_density_kg_m3(air_k)
    lightness = AIR_KG_MOL / gas.molar_mass_kg_mol - 1

    def section(state: Floats) -> tuple[float, float, float]:
        density = air / (1 + lightness * flow_kg_s / state[0])
        speed = math.hypot(state[1], state[2]) / state[0]
        return density, speed, math.sqrt(state[0] / (math.pi * density * speed))

    def slopes(state: Floats) -> Floats:
        density, speed, radius = section(state)
        cosine, sine = state[1] / (state[0] * speed), state[2] / (state[0] * speed)
        shear = 0.08 * math.sqrt(density * air) * abs(speed - wind_m_s * cosine)
        drawn = 2 * math.pi * radius * (shear + 0.5 * air * wind_m_s * abs(sine))
        return np.array([drawn, drawn * wind_m_s, math.pi * radius**2 * (air - density) * GRAVITY_M_S2, cosine, sine])

    angle = math.radians(elevation_deg)
    # Mass flow, momentum downwind and up, and position downwind and up.
    state = flow_kg_s * np.array([1.0, speed_m_s * math.cos(angle), speed_m_s * math.sin(angle), 0.0, 0.0])
    slices = []
    for _ in range(_MOST_STEPS):
        density, speed, radius = section(state)
        peak = min(_PEAK_OVER_MEAN * flow_kg_s / state[0], 1.0)
        slices.append((state[3], state[4], _SPREAD_OVER_RADIUS * radius, peak, density))
        if peak < least:
            break
        first = slopes(state)
        # A slow source changes within less than its radius.
        step_m = min(_STEP_OVER_RADIUS * radius, 0.1 * state[0] / max(first[0], math.hypot(*first[1:3]) / speed))
        state = state + step_m * slopes(state + step_m / 2 * first)
    return Plume(*np.array(slices).T)
