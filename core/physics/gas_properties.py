"""Natural gas (taken as methane), hydrogen and their blends: real-gas properties and flow through an opening."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ..arrays import Floats
from ..constants import AIR_KG_MOL, ATMOSPHERE_PA, GAS_CONSTANT, PA_PER_BAR, ZERO_CELSIUS_K
from ..resources import RESOURCES

METHANE_HEAT_J_KG = 50.0e6
_METHANE_KG_MOL, _HYDROGEN_KG_MOL = 0.016043, 0.002016
_HYDROGEN_HEAT_J_KG = 120.0e6


@dataclass(frozen=True)
class Gas:
    """Methane with a share of hydrogen by volume. The table covers -30 to 80 °C and 1 to 360 bar absolute.

    >>> blend = Gas(0.2)
    >>> round(blend.molar_mass_kg_mol, 5), round(blend.heat_j_kg / 1e6, 1), round(blend.flammable_limit, 4)
    (0.01324, 52.1, 0.0476)
    """

    hydrogen_fraction: float

    @property
    def molar_mass_kg_mol(self) -> float:
        return _METHANE_KG_MOL + self.hydrogen_fraction * (_HYDROGEN_KG_MOL - _METHANE_KG_MOL)

    @property
    def _hydrogen_by_mass(self) -> float:
        return self.hydrogen_fraction * _HYDROGEN_KG_MOL / self.molar_mass_kg_mol

    @property
    def heat_j_kg(self) -> float:
        """The lower heating value."""
        return METHANE_HEAT_J_KG + self._hydrogen_by_mass * (_HYDROGEN_HEAT_J_KG - METHANE_HEAT_J_KG)

    @property
    def hydrogen_by_heat(self) -> float:
        return self._hydrogen_by_mass * _HYDROGEN_HEAT_J_KG / self.heat_j_kg

    @property
    def flammable_limit(self) -> float:
        """The lower limit in air by volume: Le Chatelier's rule on 5% for methane and 4% for hydrogen."""
        return 1 / ((1 - self.hydrogen_fraction) / 0.05 + self.hydrogen_fraction / 0.04)

    @property
    def stoichiometric_by_mass(self) -> float:
        """The fuel's share of a mixture that burns with no air left over. Air is 20.95% oxygen."""
        air_mol = (2 - 1.5 * self.hydrogen_fraction) / 0.2095
        return self.molar_mass_kg_mol / (self.molar_mass_kg_mol + air_mol * AIR_KG_MOL)

    def by_mass(self, by_volume: float) -> float:
        """A concentration in air, from a share of the volume to a share of the mass."""
        fuel = by_volume * self.molar_mass_kg_mol
        return fuel / (fuel + (1 - by_volume) * AIR_KG_MOL)

    def density_kg_m3(self, pressure_pa: Floats, temperature_k: float) -> Floats:
        """rho = p M / (Z R T), with p absolute.

        >>> round(float(Gas(0).density_kg_m3(np.array([70e5]), 288.15)[0]), 1)
        53.8
        """
        compressibility = self._columns(pressure_pa, temperature_k)[0]
        return pressure_pa * self.molar_mass_kg_mol / (compressibility * GAS_CONSTANT * temperature_k)

    def discharge(self, pressure_pa: Floats, temperature_k: float) -> tuple[Floats, Floats]:
        """The mass flux in kg/(m² s) through an ideal opening, and the jet's speed at atmospheric pressure.

        Choked flow follows the real gas's isentrope, and then keeps its momentum: u = u* + (p* - pa) / G.
        Under about 1.9 bar absolute it is subsonic, and falls as an ideal gas's does (Saint-Venant and Wantzel).

        >>> flux, speed = Gas(0).discharge(np.array([70e5]), 288.15)
        >>> round(float(flux[0]), -2), round(float(speed[0]), -1)
        (13200.0, 660.0)
        """
        _, flux, throat_pressure, throat_speed = self._columns(pressure_pa, temperature_k)
        scale_m_s = math.sqrt(GAS_CONSTANT * temperature_k / self.molar_mass_kg_mol)
        gamma = 1.31 + 0.1 * self.hydrogen_fraction
        choking = (2 / (gamma + 1)) ** (gamma / (gamma - 1))
        ratio = np.clip(ATMOSPHERE_PA / pressure_pa, choking, 1.0)
        slowing = np.sqrt((1 - ratio ** (1 - 1 / gamma)) / (1 - choking ** (1 - 1 / gamma)))
        choked = flux * pressure_pa / scale_m_s
        thrust_pa = np.maximum(throat_pressure * pressure_pa - ATMOSPHERE_PA, 0.0)
        mass_flux = choked * slowing * (ratio / choking) ** (1 / gamma)
        return mass_flux, throat_speed * scale_m_s * slowing + thrust_pa / choked

    def _columns(self, pressure_pa: Floats, temperature_k: float) -> Floats:
        """Raises ValueError outside the table."""
        state = np.broadcast_arrays(
            self.hydrogen_fraction, round(temperature_k - ZERO_CELSIUS_K, 9), pressure_pa / PA_PER_BAR
        )
        return _table()(np.stack(state, axis=-1)).T


@functools.cache
def _table() -> RegularGridInterpolator:
    rows = np.loadtxt(RESOURCES / "fluids" / "methane_hydrogen.csv", delimiter=",", encoding="utf-8")
    axes = [np.unique(rows[:, column]) for column in range(3)]
    return RegularGridInterpolator(axes, rows[:, 3:].reshape(*(len(axis) for axis in axes), -1))
