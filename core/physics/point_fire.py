"""The closed-form outflow, fire and harm formulas of the Marulan study (Planager, 2008)."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats
from ..constants import GAS_CONSTANT


def ideal_choked_flow_kg_s(
    diameter_m: float,
    pressure_pa: float,
    temperature_k: float,
    molar_mass_kg_mol: float,
    gamma: float,
    discharge: float,
) -> float:
    """m = Cd A p sqrt(gamma M / (R T) (2 / (gamma + 1))^((gamma + 1) / (gamma - 1))), with p absolute.

    Holds for an ideal gas above about twice atmospheric pressure.

    >>> round(ideal_choked_flow_kg_s(0.1, 65e5, 293, 0.018, 1.31, 0.95), 1)
    88.2
    """
    choking = (2 / (gamma + 1)) ** ((gamma + 1) / (gamma - 1))
    area_m2 = math.pi * diameter_m**2 / 4
    return (
        discharge
        * area_m2
        * pressure_pa
        * math.sqrt(gamma * molar_mass_kg_mol / (GAS_CONSTANT * temperature_k) * choking)
    )


def point_source_distance_m(radiated_w: float, flux_w_m2: Floats) -> Floats:
    """r = sqrt(Q / (4 pi q)): from a point that radiates Q to where the flux is q, with no attenuation.

    >>> round(float(point_source_distance_m(0.15 * 50e6 * 88.2, np.array(4700.0))), 1)
    105.8
    """
    return np.sqrt(radiated_w / (4 * np.pi * flux_w_m2))


def heat_probit_probability(flux_kw_m2: Floats, exposure_s: float, constant: float, slope: float) -> Floats:
    """The chance of death where the probit is constant + slope ln(q^(4/3) t), with q in kW/m².

    >>> round(float(heat_probit_probability(np.array(15.8), 60, -14.9, 2.56)), 2)
    0.5
    """
    return ndtr(constant + slope * np.log(flux_kw_m2 ** (4 / 3) * exposure_s) - 5)
