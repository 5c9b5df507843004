"""Side-on overpressure from a burning cloud, and the chance that it kills."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats
from ..constants import ATMOSPHERE_PA, PA_PER_BAR

# Tang and Baker's curves (Process Safety Progress 18, 1999), read from HyRAM+ 6.1: overpressure over p0, by flame Mach.
_SCALED_DISTANCES = (0.2, 0.5, 1.0, 2.0, 5.0)
_CURVES = {
    0.2: (0.069, 0.0526, 0.028, 0.0146, 0.0057),
    0.35: (0.2244, 0.1716, 0.0913, 0.0464, 0.0188),
    0.7: (0.6664, 0.467, 0.3085, 0.1364, 0.0496),
    1.0: (1.292, 0.8493, 0.3281, 0.149, 0.0544),
    1.4: (2.0131, 0.972, 0.3889, 0.1764, 0.0596),
    2.0: (5.8005, 0.9957, 0.4018, 0.1708, 0.0587),
    3.0: (5.8036, 0.9471, 0.3919, 0.1734, 0.0577),
    4.0: (11.4531, 0.9471, 0.3932, 0.1687, 0.0596),
    5.2: (8.4946, 1.0402, 0.3951, 0.1708, 0.0589),
}
# Swisdak's fit to Kingery and Bulmash's surface burst, second-hand: from each scaled distance, a polynomial in ln Z.
_TNT_FITS = (
    (0.2, (7.2106, -2.1069, -0.3229, 0.1117, 0.0685)),
    (2.9, (7.5938, -3.0523, 0.40977, 0.0261, -0.01267)),
    (23.8, (6.0536, -1.4066)),
)


def baker_strehlow_tang_bar(distance_m: Floats, energy_j: float, flame_mach: float) -> Floats:
    """The overpressure of a vapour cloud explosion, by the Baker-Strehlow-Tang curves.

    The curves against R = r / (2 E / p0)^(1/3), where the 2 is the ground's reflection. Mach 0.2 to 5.2.

    Logarithms are interpolated. The pressure is flat inside R = 0.2, and falls as 1 / R past 5, as sound does.

    >>> round(float(baker_strehlow_tang_bar(np.array(100.0), 101325e6 / 2, 0.35)) / 1.01325, 4)
    0.0913
    """
    logs = np.log(list(_CURVES.values()))
    curve = [np.interp(math.log(flame_mach), np.log(list(_CURVES)), column) for column in logs.T]
    scaled = np.maximum(distance_m / (2 * energy_j / ATMOSPHERE_PA) ** (1 / 3), _SCALED_DISTANCES[0])
    ratio = np.exp(np.interp(np.log(scaled), np.log(_SCALED_DISTANCES), curve))
    return ATMOSPHERE_PA / PA_PER_BAR * ratio * np.minimum(_SCALED_DISTANCES[-1] / scaled, 1.0)


def tnt_bar(distance_m: Floats, tnt_kg: float) -> Floats:
    """The overpressure at a distance from a charge of TNT.

    kPa = exp(A + B u + C u² + D u³ + E u⁴), with u = ln(r / W^(1/3)). Fitted from 0.2 to 198.5 m/kg^(1/3).

    >>> round(float(tnt_bar(np.array(100.0), 1000)), 3)
    0.149
    """
    scaled = np.maximum(distance_m / tnt_kg ** (1 / 3), _TNT_FITS[0][0])
    logarithm = np.zeros_like(scaled)
    for start, coefficients in _TNT_FITS:
        logarithm = np.where(scaled >= start, np.polyval(coefficients[::-1], np.log(scaled)), logarithm)
    return np.exp(logarithm) / 100


def blast_death_probability(overpressure_bar: Floats, one_percent_bar: float, all_bar: float) -> Floats:
    """The chance of death from overpressure: a power law through 1% and 100% at the two given levels.

    >>> blast_death_probability(np.array([0.16, 0.3, 1.0]), 0.16, 0.3).round(6).tolist()
    [0.01, 1.0, 1.0]
    """
    return np.minimum(overpressure_bar / all_bar, 1.0) ** (math.log(100) / math.log(all_bar / one_percent_bar))
