"""CO2, with any dry ice, mixed into dry air at 1 atm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...constants import AIR_J_KG_K, AIR_KG_MOL, ATMOSPHERE_PA, GAS_CONSTANT

_CO2_J_KG_K = 800.0  # The mean from 195 to 285 K.
_CO2_KG_MOL = 0.04401
_SUBLIMATION_K, _SUBLIMATION_J_KG = 194.69, 573e3
_FROST_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Mixture:
    """The temperature and density of CO2 mixed with air."""

    temperature_k: Floats
    density_kg_m3: Floats


def volume_fraction(mass_fraction: Floats) -> Floats:
    """CO2's share by volume, from its share by mass. Dry ice counts as the gas that it becomes when it is breathed.

    >>> volume_fraction(np.array([0.0, 0.5, 1.0])).round(3).tolist()
    [0.0, 0.397, 1.0]
    """
    return mass_fraction / (mass_fraction + (1 - mass_fraction) * _CO2_KG_MOL / AIR_KG_MOL)


def mix(mass_fraction: Floats, cold_j_kg: Floats, air_k: float) -> Mixture:
    """The temperature and density of cold CO2 once it has mixed with air.

    `cold_j_kg` is the heat that would bring a kilogram of the mixture to the air's temperature, as gas.

        cp (T_air - T) + L solid = cold

    Dry ice remains while the vapour is saturated: 1/T = 1/194.69 K - R ln(mole fraction) / (M L), by Clausius and
    Clapeyron. The gases are ideal. Holds from 150 to 350 K.

    >>> snow = mix(np.array([1.0]), np.array([250e3]), 283.15)
    >>> round(float(snow.temperature_k[0]), 1), round(float(snow.density_kg_m3[0]), 1)
    (194.7, 4.0)
    """
    heat_capacity = AIR_J_KG_K + mass_fraction * (_CO2_J_KG_K - AIR_J_KG_K)
    temperature = all_gas_k = air_k - cold_j_kg / heat_capacity
    air_mol, vapour_mol = (1 - mass_fraction) / AIR_KG_MOL, mass_fraction / _CO2_KG_MOL
    if all_gas_k.min() < _SUBLIMATION_K:
        for _ in range(_FROST_ROUNDS):
            saturation = np.log(vapour_mol / (vapour_mol + air_mol))
            frost_k = 1 / (1 / _SUBLIMATION_K - GAS_CONSTANT * saturation / (_CO2_KG_MOL * _SUBLIMATION_J_KG))
            temperature = np.maximum(all_gas_k, frost_k)
            solid = heat_capacity * (temperature - all_gas_k) / _SUBLIMATION_J_KG
            vapour_mol = np.maximum(mass_fraction - solid, 0.01 * mass_fraction) / _CO2_KG_MOL
    return Mixture(temperature, ATMOSPHERE_PA / (GAS_CONSTANT * temperature * (air_mol + vapour_mol)))
