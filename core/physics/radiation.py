"""Heat radiation through damp air, from points to a surface that faces the fire."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Air:
    """The air that heat passes through: its temperature, and its relative humidity from 0 to 1."""

    temperature_k: float
    humidity: float  # Relative, from 0 to 1.


def transmissivity(path_m: Floats, air: Air) -> Floats:
    """tau = 1.006 - 0.01171 w - 0.02368 w² - 0.03188 c + 0.001164 c².

    w is log10 of (humidity × path in m × saturation pressure in mmHg × 288.651 / T), and c of (path × 273 / T).
    Fitted for 10 to 1,000 m and 253 to 313 K (Wayne, J. Loss Prev. Process Ind. 4, 1991, as HyRAM+ gives it).

    >>> round(float(transmissivity(np.array(100.0), Air(288.15, 0.6))), 2)
    0.71
    """
    saturation_mmhg = math.exp(20.386 - 5132 / air.temperature_k)
    path = np.log10(np.maximum(path_m, 1.0))
    water = np.maximum(path + math.log10(air.humidity * saturation_mmhg * 288.651 / air.temperature_k), 0.0)
    carbon = path + math.log10(273 / air.temperature_k)
    return np.clip(1.006 - water * (0.01171 + 0.02368 * water) - carbon * (0.03188 - 0.001164 * carbon), 0.05, 1.0)


def flux_per_watt(
    sources_m: Floats, weights: Floats, along_m: Floats, across_m: Floats, height_m: float, air: Air
) -> Floats:
    """q / Q = |sum of w tau e / (4 pi r²)|, in 1/m², on the surface that receives most.

    `sources_m` has rows of (along, height), and e is the direction from a source to the receptor. This is the
    weighted multi-point source of Hankinson and Lowesmith (Combustion and Flame 159, 2012). It holds outside
    the flame.

    >>> one = flux_per_watt(np.zeros((1, 2)), np.ones(1), np.array([60.0]), np.array([80.0]), 0, Air(288.15, 0.6))
    >>> round(float(one[0]) * 4 * math.pi * 100**2, 2)
    0.71
    """
    along = along_m[..., None] - sources_m[:, 0]
    up = height_m - sources_m[:, 1]
    squared = np.maximum(along**2 + across_m[..., None] ** 2 + up**2, 1e-6)
    distance = np.sqrt(squared)
    strength = transmissivity(distance, air) / (squared * distance)
    parts = (strength * along) @ weights, (strength @ weights) * across_m, strength @ (weights * up)
    return np.sqrt(parts[0] ** 2 + parts[1] ** 2 + parts[2] ** 2) / (4 * math.pi)
