"""The expansion of CO2 from rest inside the pipe, through the opening, to a jet at atmospheric pressure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .properties import Isentrope


@dataclass(frozen=True, eq=False)
class Nozzle:
    """The mass flux through an opening and the expanded jet's speed, for each pressure of an isentrope behind it."""

    flux_kg_m2_s: Floats
    jet_speed_m_s: Floats


def nozzle_of(path: Isentrope) -> Nozzle:
    """Homogeneous equilibrium flow. The throat takes the pressure p that gives the greatest flux:

        G = max over p of rho(p) v,   v = sqrt(2 (h0 - h(p)))

    and the jet then keeps its momentum as it expands: v_jet = v + (p - p_ambient) / G. SI units.
    It holds where the phases have time to equilibrate, and is low for holes of a few millimetres.

    For a liquid that never boils, this is Bernoulli's equation:

    >>> pressures = np.linspace(1e5, 6e5, 6)
    >>> water = nozzle_of(Isentrope(pressures, np.full(6, 1000.0), pressures / 1000))
    >>> round(float(water.flux_kg_m2_s[-1])), round(float(water.jet_speed_m_s[-1]), 1)
    (31623, 31.6)
    """
    speeds = np.sqrt(2 * np.maximum(path.enthalpy_j_kg[:, None] - path.enthalpy_j_kg, 0.0))
    throat = np.argmax(speeds * path.density_kg_m3, axis=1)
    speed = speeds[np.arange(len(throat)), throat]
    flux = speed * path.density_kg_m3[throat]
    thrust_pa = path.pressure_pa[throat] - path.pressure_pa[0]
    return Nozzle(flux, speed + thrust_pa / np.where(flux > 0, flux, 1.0))
