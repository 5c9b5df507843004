"""The size, lean and radiation of a gas flame in wind (Chamberlain, Chem. Eng. Res. Des. 65, 1987, second-hand)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..constants import GRAVITY_M_S2, air_density_kg_m3
from .gas_properties import Gas

WIDTH_OVER_LENGTH = 0.17  # Schefer et al., Int. J. Hydrogen Energy 31, 2006, as HyRAM+ gives it.
_LOWEST_LEAN_DEG = 10.0
_POINTS = 12

# A stoichiometric hydrogen flame in air, as HyRAM+ 6.1 computes it.
_HYDROGEN_FLAME_K = 2207.0
_HYDROGEN_PRODUCTS_KG_M3 = 0.1355
_HYDROGEN_ABSORPTION_PER_M = 0.228


@dataclass(frozen=True)
class Flame:
    """The shape of a jet flame.

    The jet leaves `elevation_deg` above the downwind horizontal. It lifts off, then burns along `lean_deg`.

    `length_m` is from the source to the tip.
    """

    length_m: float
    lift_off_m: float
    elevation_deg: float
    lean_deg: float

    def sources(self) -> tuple[Floats, Floats]:
        """Rows of (downwind, height) in m, and their weights, which peak three quarters of the way to the tip."""
        jet, axis = math.radians(self.elevation_deg), math.radians(self.lean_deg)
        aside, ahead = self.lift_off_m * math.sin(jet - axis), self.lift_off_m * math.cos(jet - axis)
        burning_m = math.sqrt(self.length_m**2 - aside**2) - ahead
        shares = (np.arange(_POINTS) + 0.5) / _POINTS
        weights = np.minimum(shares / 0.75, (1 - shares) / 0.25)
        base = self.lift_off_m * np.array([math.cos(jet), math.sin(jet)])
        return base + np.outer(shares * burning_m, [math.cos(axis), math.sin(axis)]), weights / weights.sum()


def still_air_length_m(gas: Gas, flow_kg_s: Floats, speed_m_s: Floats, air_k: float) -> Floats:
    """L0 = Y Ds, where 0.024 (g Ds / u²)^(1/3) Y^(5/3) + 0.2 Y^(2/3) = (2.85 / W)^(2/3).

    Ds = sqrt(4 m / (pi rho_air u)), and W is the stoichiometric mass fraction. Fitted to flares of up to about
    60 kg/s; larger flames are extrapolated.

    >>> round(float(still_air_length_m(Gas(0), np.array(10.0), np.array(600.0), 288.15)))
    40
    """
    source_m = np.sqrt(4 * flow_kg_s / (math.pi * air_density_kg_m3(air_k) * speed_m_s))
    buoyancy = 0.024 * np.cbrt(GRAVITY_M_S2 * source_m / speed_m_s**2)
    target = (2.85 / gas.stoichiometric_by_mass) ** (2 / 3)
    root = np.minimum((target / buoyancy) ** 0.2, math.sqrt(target / 0.2))  # Y^(1/3), from above.
    for _ in range(6):
        root = root - (buoyancy * root**5 + 0.2 * root**2 - target) / (5 * buoyancy * root**4 + 0.4 * root)
    return source_m * root**3


def jet_flame(
    gas: Gas, flow_kg_s: float, speed_m_s: float, wind_m_s: float, elevation_deg: float, air_k: float
) -> Flame:
    """With R the wind's speed over the jet's, theta the elevation, and xi = L0 (g / (Ds² u²))^(1/3):

        L = L0 (0.51 exp(-0.4 wind) + 0.49) (1 - 0.00607 (theta - 90) (1 - exp(-0.4 wind)))
        tilt = (theta - 90) (1 - exp(-25.6 R)) + T / xi;  T = 8000 R to R = 0.05, then 134 + 1726 sqrt(R - 0.026)
        lift-off = L sin(K tilt) / sin(tilt);  K = 0.185 exp(-20 R) + 0.015

    The last factor of L is ours: Chamberlain's angle is measured from the wind, so it must fade in a calm.
    Buoyancy turns a slanting flame upward, by a level flame's rise times cos(theta).
    The wind never presses a flame lower than 10° above the ground.

    >>> flame = jet_flame(Gas(0), 10, 600, 5, 90, 288.15)
    >>> round(flame.length_m), round(flame.lean_deg)
    (22, 76)
    """
    still_m = float(still_air_length_m(gas, np.array(flow_kg_s), np.array(speed_m_s), air_k))
    calm, ratio = math.exp(-0.4 * wind_m_s), wind_m_s / speed_m_s
    length_m = still_m * (0.51 * calm + 0.49) * (1 - 0.00607 * (elevation_deg - 90) * (1 - calm))
    thrust_n = flow_kg_s * speed_m_s
    richardson = still_m * (math.pi * air_density_kg_m3(air_k) * GRAVITY_M_S2 / (4 * thrust_n)) ** (1 / 3)
    push = 8000 * ratio if ratio <= 0.05 else 134 + 1726 * math.sqrt(ratio - 0.026)
    tilt_deg = (elevation_deg - 90) * (1 - math.exp(-25.6 * ratio)) + push / richardson
    tilt_deg -= _rise_deg(richardson) * math.sin(math.radians(90 - elevation_deg))
    tilt_deg = min(tilt_deg, max(elevation_deg - _LOWEST_LEAN_DEG, 0.0))
    share, tilt = 0.185 * math.exp(-20 * ratio) + 0.015, math.radians(tilt_deg)
    lift_off_m = length_m * (math.sin(share * tilt) / math.sin(tilt) if tilt else share)
    return Flame(length_m, lift_off_m, elevation_deg, elevation_deg - tilt_deg)


def _rise_deg(richardson: float) -> float:
    """A level flame's tip lies (1 + 1 / xi)^-8.78 of its length up, and 0.55 + 0.45 exp(-0.168 xi) of it along.

    Johnson, Brightwell and Carsley (Trans. IChemE 72 B, 1994), second-hand; for xi up to about 5.
    """
    return math.degrees(math.atan2((1 + 1 / richardson) ** -8.78, 0.55 + 0.45 * math.exp(-0.168 * richardson)))


def radiated_fraction(
    gas: Gas, flow_kg_s: Floats, speed_m_s: Floats, air_k: float, hydrogen_most: float, natural_gas: float | None = None
) -> Floats:
    """The share of the heat that is radiated. A blend weights its two parts by their heat.

    Natural gas: 0.21 exp(-0.00323 u) + 0.11, with u in m/s (Chamberlain), unless `natural_gas` gives it.
    Hydrogen: 9.45e-9 (t a T⁴)^0.47, up to `hydrogen_most`, where t = pi rho W² L f / (12 m) is the time in ms
    that gas spends in the flame (Molina et al., Proc. Combust. Inst. 31, 2007, as HyRAM+ gives it).

    >>> round(float(radiated_fraction(Gas(0), np.array(10.0), np.array(600.0), 288.15, 0.25)), 3)
    0.14
    """
    natural = (
        0.21 * np.exp(-0.00323 * speed_m_s) + 0.11 if natural_gas is None else np.full_like(speed_m_s, natural_gas)
    )
    if not gas.hydrogen_fraction:
        return natural
    length_m = still_air_length_m(gas, flow_kg_s, speed_m_s, air_k)
    flame_kg = math.pi / 12 * _HYDROGEN_PRODUCTS_KG_M3 * WIDTH_OVER_LENGTH**2 * length_m**3
    residence_ms = 1000 * flame_kg * gas.stoichiometric_by_mass / flow_kg_s
    hydrogen = 9.45e-9 * (residence_ms * _HYDROGEN_ABSORPTION_PER_M * _HYDROGEN_FLAME_K**4) ** 0.47
    return natural + gas.hydrogen_by_heat * (np.minimum(hydrogen, hydrogen_most) - natural)
