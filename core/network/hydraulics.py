"""Steady, level, isothermal flow of a real gas along a pipe.

Darcy and Weisbach's law is rho dp/dx = -f m |m| / (2 D A²). The *potential*, the integral of rho dp, therefore falls
evenly along a pipe, whatever the gas's compressibility. The gas's kinetic energy is left out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from ..arrays import Floats
from ..constants import ATMOSPHERE_PA, S_PER_DAY
from ..physics.gas_properties import Gas

_TABLE_PA = np.geomspace(1e5, 359.9e5, 120)
_STANDARD_K = 288.15
_LAMINAR_UNDER = 500.0  # The laminar factor is the higher here, for any roughness that is allowed in a pipeline.


class Fluid:
    """A gas at one temperature. Pressures are absolute, from 1 to 360 bar, and potentials are in Pa kg/m³.

    >>> methane = Fluid(Gas(0), 288.15)
    >>> round(float(methane.pressure_pa(methane.potential(np.array(70e5)))) / 1e5, 4)
    70.0
    """

    def __init__(self, gas: Gas, temperature_k: float) -> None:
        self.gas, self.temperature_k = gas, temperature_k
        densities = gas.density_kg_m3(_TABLE_PA, temperature_k)
        self.density_kg_m3 = CubicSpline(_TABLE_PA, densities)
        self._integral = self.density_kg_m3.antiderivative()
        self._start = densities[0] * _TABLE_PA[0] / 2
        self._potentials = self.potential(_TABLE_PA)
        self._inverse = CubicHermiteSpline(self._potentials, _TABLE_PA, 1 / densities)

    def potential(self, pressure_pa: Floats) -> Floats:
        return self._start + self._integral(np.clip(pressure_pa, _TABLE_PA[0], _TABLE_PA[-1]))

    def pressure_pa(self, potential: Floats) -> Floats:
        return self._inverse(np.clip(potential, self._potentials[0], self._potentials[-1]))

    def compressed(self, potential: Floats, ratio: Floats) -> tuple[Floats, Floats]:
        """The potential at `ratio` times the pressure, and its slope against the potential before."""
        before = self.pressure_pa(potential)
        after = np.minimum(ratio * before, _TABLE_PA[-1])
        slope = ratio * self.density_kg_m3(after) / self.density_kg_m3(before)
        return self.potential(after), np.where(after < _TABLE_PA[-1], slope, 0.0)

    def kg_s_in(self, unit: str) -> float:
        """One of a network's flow units, in kg/s.

        >>> round(Fluid(Gas(0), 283.15).kg_s_in("mcm/d"), 2), Fluid(Gas(0), 283.15).kg_s_in("MW")
        (7.87, 0.02)
        """
        standard_kg_m3 = float(self.gas.density_kg_m3(np.array([ATMOSPHERE_PA]), _STANDARD_K)[0])
        return {
            "kg/s": 1.0,
            "mcm/d": 1e6 * standard_kg_m3 / S_PER_DAY,
            "GWh/d": 3.6e12 / S_PER_DAY / self.gas.heat_j_kg,
            "MW": 1e6 / self.gas.heat_j_kg,
        }[unit]


def friction_factor(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Darcy's factor f, and d ln f / d ln Re.

    Colebrook and White: 1 / sqrt(f) = -2 log10(k / 3.7 D + 2.51 / (Re sqrt(f))). Where the laminar 64 / Re is higher,
    that holds, so there is no jump. The example is that of the `fluids` library.

    >>> round(float(friction_factor(np.array(1e5), np.array(1e-4))[0]), 6)
    0.018514
    """
    smooth, rough = 2.51 / np.maximum(reynolds, _LAMINAR_UNDER), relative_roughness / 3.7
    root = np.full(np.shape(smooth), 7.0)
    for _ in range(4):
        pull = 2 / math.log(10) * smooth / (rough + smooth * root)
        root = root - (root + 2 * np.log10(rough + smooth * root)) / (1 + pull)
    turbulent, laminar = root**-2, 64 / reynolds
    slope = np.where(reynolds > _LAMINAR_UNDER, -2 * pull / (1 + pull), 0.0)
    return np.maximum(turbulent, laminar), np.where(laminar > turbulent, -1.0, slope)


@dataclass(frozen=True, eq=False)
class Friction:
    """The friction law of a set of pipes."""

    lengths_m: Floats
    bores_m: Floats
    roughness_m: float
    viscosity_pa_s: float

    def drop(self, flows_kg_s: Floats) -> tuple[Floats, Floats]:
        """The fall in potential along each pipe, and its slope against the flow."""
        size = np.maximum(np.abs(flows_kg_s), 1e-12)
        factor, power = friction_factor(
            4 * size / (math.pi * self.bores_m * self.viscosity_pa_s), self.roughness_m / self.bores_m
        )
        per_flow = 8 / math.pi**2 * factor * self.lengths_m / self.bores_m**5 * size
        return per_flow * flows_kg_s, per_flow * (2 + power)
