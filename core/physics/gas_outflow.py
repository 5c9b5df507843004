"""Outflow with time from a gas pipeline that fails midway between two valves.

Each side is one-dimensional isothermal flow of a real gas, with mass flux G toward the opening:

    d(rho)/dt = dG/dx;    dG/dt = dp/dx - f G |G| / (2 D rho)

The pressure at the opening is the one that drives G through it. Finite volumes conserve mass exactly, and a
linearly implicit step (ROS2: Verwer, Spee, Blom and Hundsdorfer, SIAM J. Sci. Comput. 20, 1999) lets cells and
steps grow geometrically away from the failure.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgtsv

from ..arrays import Floats
from ..constants import ATMOSPHERE_PA
from .gas_properties import Gas

_CELL_GROWTH = 0.14
_STEP_GROWTH = 0.04
_GAMMA = 1 + math.sqrt(0.5)
# The supply fades as the pressure comes within about this share of its first value, so it never overfills the line.
_SUPPLY_BAND = 0.002


@dataclass(frozen=True)
class GasLine:
    """The gas line between two valves, and what feeds it.

    Until the valves shut, `beyond_m` of pipe past each one drains too, and `supply_kg_s` keeps arriving.
    """

    gas: Gas
    bore_m: float
    pressure_pa: float
    temperature_k: float
    valve_spacing_m: float
    isolation_s: float
    supply_kg_s: float
    beyond_m: float
    roughness_m: float

    @property
    def area_m2(self) -> float:
        return math.pi * self.bore_m**2 / 4


@dataclass(frozen=True, eq=False)
class Outflow:
    """The flow out of a failed gas line, with time.

    Both sides together. `speeds_m_s` is the jet's, once at atmospheric pressure. `held_kg` is still in the pipe.
    """

    times_s: Floats
    flows_kg_s: Floats
    speeds_m_s: Floats
    released_kg: Floats
    held_kg: Floats

    def flow_at(self, times_s: Floats | float) -> Floats:
        return np.asarray(np.interp(times_s, self.times_s, self.flows_kg_s))

    def speed_at(self, times_s: Floats | float) -> Floats:
        return np.asarray(np.interp(times_s, self.times_s, self.speeds_m_s))

    def released_by(self, times_s: Floats | float) -> Floats:
        return np.asarray(np.interp(times_s, self.times_s, self.released_kg))


def friction_factor(bore_m: float, roughness_m: float) -> float:
    """Darcy's f for fully rough flow (Nikuradse): 1 / sqrt(f) = 2 log10(3.7 D / e). Holds above Re of about 1e6.

    >>> round(friction_factor(0.5, 0.5e-3), 4)
    0.0196
    >>> round(friction_factor(0.5, 5e-5), 4)
    0.012
    """
    return (2 * math.log10(3.7 * bore_m / roughness_m)) ** -2


def orifice_flow_kg_s(gas: Gas, pressure_pa: float, temperature_k: float, area_m2: float) -> float:
    """m = A G from gas at rest, where the area includes the discharge coefficient.

    >>> round(orifice_flow_kg_s(Gas(1), 70e5, 288.15, math.pi * 0.025**2 / 4), 2)
    2.15
    """
    return area_m2 * float(gas.discharge(np.array([pressure_pa]), temperature_k)[0][0])


def outflow(line: GasLine, hole_m2: float | None, duration_s: float, refinement: float = 1.0) -> Outflow:
    """The flow with time from a hole or a rupture.

    `hole_m2` includes the discharge coefficient; None is a rupture. `refinement` divides every cell and step.
    """
    times = _times(line, duration_s, refinement)
    if hole_m2 is None:
        opening, supplies = 1.0, (line.supply_kg_s, 0.0)
    else:  # The pipe is still in one piece, so both sides share the hole and the supply.
        opening, supplies = min(hole_m2 / 2 / line.area_m2, 1.0), (line.supply_kg_s / 2, line.supply_kg_s / 2)
    solved = {supply: _Side(line, opening, supply, refinement).drain(times) for supply in set(supplies)}
    flows, thrusts, released, held = solved[supplies[0]] + solved[supplies[1]]
    return Outflow(times, flows, thrusts / np.maximum(flows, 1e-30), released, held)


def _times(line: GasLine, duration_s: float, refinement: float) -> Floats:
    """The times at which the outflow is solved.

    Steps start small at the failure, and again when the valves shut.
    """

    def growing(start_s: float, end_s: float, scale_s: float) -> Floats:
        return start_s + _stretched(0.0, end_s - start_s, scale_s, _STEP_GROWTH / refinement)

    first_s = line.bore_m / 200
    if not 0 < line.isolation_s < duration_s:
        return growing(0.0, duration_s, first_s)
    before = growing(0.0, line.isolation_s, first_s)
    again_s = min(line.valve_spacing_m / 4000, line.isolation_s + first_s)
    return np.append(before, growing(line.isolation_s, duration_s, again_s)[1:])


def _stretched(start: float, end: float, scale: float, growth: float) -> Floats:
    """Points whose spacing is about `growth` times (position + scale)."""
    count = max(math.ceil(math.log((end + scale) / (start + scale)) / growth), 1)
    points = np.geomspace(start + scale, end + scale, count + 1) - scale
    points[[0, -1]] = start, end
    return points


class _Side:
    """One side of the failure. Its state is [mass released per area, G0, rho0, G1, rho1, ...], outward from the
    opening, with each flux on the near face of its cell. In that order the Jacobian is tridiagonal."""

    def __init__(self, line: GasLine, opening: float, supply_kg_s: float, refinement: float) -> None:
        self.line = line
        excess = line.pressure_pa - ATMOSPHERE_PA
        shares = np.concatenate([[0.0], np.geomspace(1e-8, 0.02, 120, endpoint=False), np.linspace(0.02, 1.01, 199)])
        self.pressures = ATMOSPHERE_PA + excess * shares
        self.densities = line.gas.density_kg_m3(self.pressures, line.temperature_k)
        fluxes, self.speeds = line.gas.discharge(self.pressures, line.temperature_k)
        self.fluxes = opening * fluxes
        self.sound_squared = np.gradient(self.pressures, self.densities)
        self.resistance = np.gradient(self.pressures, self.fluxes)
        self.full = float(np.interp(line.pressure_pa, self.pressures, self.densities))
        self.drag = friction_factor(line.bore_m, line.roughness_m) / (2 * line.bore_m)

        valve_m, scale_m, growth = line.valve_spacing_m / 2, 10 * line.bore_m, _CELL_GROWTH / refinement
        edges = _stretched(0.0, valve_m, scale_m, growth)
        self.inside = len(edges) - 1
        if line.beyond_m > 0:
            edges = np.append(edges, _stretched(valve_m, valve_m + line.beyond_m, scale_m, growth)[1:])
        self.widths = np.diff(edges)
        self.gaps = np.diff(edges[:-1] + self.widths / 2, prepend=0.0)
        self.supply = supply_kg_s / line.area_m2 / self.widths[self.inside - 1]

    def drain(self, times_s: Floats) -> Floats:
        """Rows of flow, thrust, mass released and mass held, at each time."""
        state = np.zeros(1 + 2 * len(self.widths))
        state[2::2] = self.full
        # The first flux is the one that a sound wave into the still gas can feed: p0 - c G = p(G).
        sound = math.sqrt(self.sound_squared[-1])
        state[1] = np.interp(self.line.pressure_pa, self.pressures + sound * self.fluxes, self.fluxes)
        history = np.empty((len(times_s), 3))
        history[0] = state[1], 0.0, state[2::2] @ self.widths
        for index, step_s in enumerate(np.diff(times_s)):
            is_open = times_s[index] < self.line.isolation_s
            moving = state if is_open else state[: 1 + 2 * self.inside]
            if state[1] > 0 or (is_open and self.supply > 0):  # Air is not drawn back into an empty pipe.
                moving += self._change(moving, step_s, self.supply if is_open else 0.0)
            history[index + 1] = state[1], state[0], state[2::2] @ self.widths
        flux, released, held = history.T
        flux = np.maximum(flux, 0.0)
        return self.line.area_m2 * np.array([flux, flux * np.interp(flux, self.fluxes, self.speeds), released, held])

    def _change(self, state: Floats, step_s: float, supply: float) -> Floats:
        below, diagonal, above = (-_GAMMA * step_s * band for band in self._jacobian(state, supply))
        first = dgtsv(below, 1 + diagonal, above, self._rates(state, supply))[3]
        second = dgtsv(below, 1 + diagonal, above, self._rates(state + step_s * first, supply) - 2 * first)[3]
        return step_s * (1.5 * first + 0.5 * second)

    def _face_densities(self, density: Floats) -> Floats:
        faces = density.copy()
        faces[1:] = (density[1:] + density[:-1]) / 2
        return np.maximum(faces, self.densities[0] / 2)

    def _shortfall(self, density: Floats) -> float:
        return math.tanh((1 - density[self.inside - 1] / self.full) / _SUPPLY_BAND)

    def _rates(self, state: Floats, supply: float) -> Floats:
        flux, density, count = state[1::2], state[2::2], len(state) // 2
        pressure = np.empty(count + 1)
        pressure[1:] = np.interp(density, self.densities, self.pressures)
        pressure[1:] += self.sound_squared[0] * np.minimum(density - self.densities[0], 0.0)
        pressure[0] = np.interp(flux[0], self.fluxes, self.pressures)
        rates = np.empty_like(state)
        rates[0] = flux[0]
        rates[1::2] = (pressure[1:] - pressure[:-1]) / self.gaps[:count]
        rates[1::2] -= self.drag * flux * np.abs(flux) / self._face_densities(density)
        rates[2::2] = -flux
        rates[2:-1:2] += flux[1:]
        rates[2::2] /= self.widths[:count]
        rates[2 * self.inside] += supply * self._shortfall(density)
        return rates

    def _jacobian(self, state: Floats, supply: float) -> tuple[Floats, Floats, Floats]:
        flux, density, count = state[1::2], state[2::2], len(state) // 2
        widths, gaps, faces = self.widths[:count], self.gaps[:count], self._face_densities(density)
        stiffness = np.interp(density, self.densities, self.sound_squared)
        friction = self.drag * np.abs(flux) / faces
        easing = friction * flux / faces / 2
        below, diagonal, above = np.zeros(2 * count), np.zeros(2 * count + 1), np.empty(2 * count)
        above[0] = 1.0
        above[1::2] = stiffness / gaps + easing
        above[1] += easing[0]
        above[2::2] = 1 / widths[:-1]
        below[1::2] = -1 / widths
        below[2::2] = easing[1:] - stiffness[:-1] / gaps[1:]
        diagonal[1::2] = -2 * friction
        diagonal[1] -= np.interp(flux[0], self.fluxes, self.resistance) / gaps[0]
        diagonal[2 * self.inside] = -supply * (1 - self._shortfall(density) ** 2) / (self.full * _SUPPLY_BAND)
        return below, diagonal, above
