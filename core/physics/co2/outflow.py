"""Outflow with time from a line that fails midway between two valves.

The two halves are alike, so one is solved. The fluid follows its isentrope, with both phases at one speed:

    d(rho)/dt + dG/dx = 0;    dG/dt + dp/dx = -f G |G| / (2 D rho)

G is the mass flux and f Darcy's friction factor. The fluid's acceleration along the pipe is gathered into a
nozzle at the opening. Cells grow away from the opening, and each step is implicit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgtsv

from ...arrays import Floats
from ..gas_outflow import friction_factor
from .expansion import nozzle_of
from .properties import Isentrope

_CELLS, _STEPS, _SLICES = 40, 240, 32
_FIRST_CELLS_BORES = 20.0
_FIRST_STEPS_S = 0.2
_FIRST_SLICES_S = 2.0
_SPENT_SHARE = 1e-3
_NEWTON_TRIES, _NEWTON_TOLERANCE = 30, 1e-7


@dataclass(frozen=True)
class Line:
    """The CO2 line between two valves, and what feeds it.

    Until `isolation_s`, `supply_kg_s` arrives at the valves and `beyond_valves_m` of line past each drains.
    """

    bore_m: float
    valve_spacing_m: float
    isolation_s: float
    supply_kg_s: float
    beyond_valves_m: float
    roughness_m: float

    @property
    def area_m2(self) -> float:
        return math.pi / 4 * self.bore_m**2


@dataclass(frozen=True, eq=False)
class Discharge:
    """The flow out of a failed line, with time.

    Means over the intervals between `times_s`. The enthalpy includes the jet's kinetic energy.
    """

    times_s: Floats
    rate_kg_s: Floats
    speed_m_s: Floats
    enthalpy_j_kg: Floats

    @property
    def mass_kg(self) -> float:
        return float(self.rate_kg_s @ np.diff(self.times_s))

    def mass_by_kg(self, times_s: Floats) -> Floats:
        return self._total_by(times_s, 1.0)

    def _total_by(self, times_s: Floats, per_kg: Floats | float) -> Floats:
        totals = np.cumsum(self.rate_kg_s * per_kg * np.diff(self.times_s))
        return np.interp(times_s, self.times_s, np.concatenate([[0.0], totals]))

    def sliced(self, refinement: int = 1) -> Discharge:
        """A few intervals with the same mass, momentum and energy.

        They are shortest where the flow changes fastest, and at both ends: the first flow is the greatest, and the
        last is the slowest, so that it rises least from a crater and lands least diluted.
        """
        changes = sum(
            np.abs(np.diff(np.log(np.maximum(values, least * values.max()))))
            for values, least in ((self.rate_kg_s, 0.01), (self.speed_m_s, 0.1))
        )
        ageing = np.log1p(self.times_s / _FIRST_SLICES_S)
        measure = np.concatenate([[0.0, 0.0], np.cumsum(changes)]) + 0.5 * ageing
        even = np.linspace(0, 1, _SLICES * refinement + 1)
        times = np.interp(measure[-1] * (even - 0.08 * np.sin(2 * np.pi * even)), measure, self.times_s)
        mass, momentum, energy = (
            np.diff(self._total_by(times, per_kg)) for per_kg in (1.0, self.speed_m_s, self.enthalpy_j_kg)
        )
        return Discharge(times, mass / np.diff(times), momentum / mass, energy / mass)


@dataclass(frozen=True, eq=False)
class Blowdown:
    """The emptying of a failed line: its discharge, and the balance of mass."""

    discharge: Discharge
    initial_rate_kg_s: float
    held_kg: float
    supplied_kg: float
    left_kg: float


def blowdown(path: Isentrope, line: Line, opening_m2: float, longest_s: float, refinement: int = 1) -> Blowdown:
    """Follow the line until it is spent, or for `longest_s`. A rupture's opening is twice the bore's area."""
    nozzle = nozzle_of(path)
    exit_flux = nozzle.flux_kg_m2_s * min(opening_m2 / (2 * line.area_m2), 1.0)
    half = _HalfLine(path, line, exit_flux, refinement)
    both_m2 = 2 * line.area_m2
    held = half.mass_kg_m2
    times = _stretched(longest_s, _FIRST_STEPS_S, _STEPS * refinement)
    if 0 < line.isolation_s < longest_s:
        times[np.clip(np.argmin(np.abs(times - line.isolation_s)), 1, len(times) - 2)] = line.isolation_s
    supplied = 0.0
    rows: list[tuple[float, float, float]] = []
    for start, end in zip(times[:-1], times[1:]):
        is_open = start < line.isolation_s
        # The supply can hold the pressure up, but not raise it.
        supply = min(line.supply_kg_s / both_m2, half.leaving_kg_m2_s) if is_open else 0.0
        flux = half.advance(end - start, supply, is_open)
        if rows and flux < _SPENT_SHARE * (held + supplied - half.mass_kg_m2) / end and not supply:
            half.density[0] += flux * (end - start) / half.lengths_m[0]
            break
        supplied += supply * (end - start)
        speed = np.interp(half.pressure[0], path.pressure_pa, nozzle.jet_speed_m_s)
        enthalpy = np.interp(half.section_density_kg_m3, path.density_kg_m3, path.enthalpy_j_kg)
        rows.append((flux * both_m2, float(speed), float(enthalpy)))
    rates, speeds, enthalpies = np.array(rows).T
    return Blowdown(
        Discharge(times[: len(rows) + 1], rates, speeds, enthalpies),
        float(exit_flux[-1] * both_m2),
        held * both_m2,
        supplied * both_m2,
        half.mass_kg_m2 * both_m2,
    )


def _stretched(end: float, scale: float, count: int) -> Floats:
    """Edges from 0 to `end`: evenly spaced under `scale`, and geometric past it."""
    return scale * np.expm1(np.linspace(0, math.log1p(end / scale), count + 1))


class _Curve:
    """A piecewise-linear function, continued in a straight line past both ends."""

    def __init__(self, arguments: Floats, values: Floats) -> None:
        self._arguments, self._values = arguments, values
        self._slopes = np.diff(values) / np.diff(arguments)

    def with_slope(self, arguments: Floats) -> tuple[Floats, Floats]:
        piece = self._arguments[1:-1].searchsorted(arguments)
        slope = self._slopes[piece]
        return self._values[piece] + slope * (arguments - self._arguments[piece]), slope


class _HalfLine:
    """One half of the failed line, as cells.

    Cell 0 is at the opening. `flux[i]` runs from cell i + 1 into cell i.
    """

    def __init__(self, path: Isentrope, line: Line, exit_flux: Floats, refinement: int) -> None:
        self._section_cells = _CELLS * refinement
        edges = _stretched(line.valve_spacing_m / 2, _FIRST_CELLS_BORES * line.bore_m, self._section_cells)
        if line.beyond_valves_m > 0:
            beyond = np.geomspace(edges[-1], edges[-1] + line.beyond_valves_m, self._section_cells // 2 + 1)
            edges = np.concatenate([edges, beyond[1:]])
        self.lengths_m = np.diff(edges)
        self._gaps_m = (self.lengths_m[1:] + self.lengths_m[:-1]) / 2
        self._drag_per_m = friction_factor(line.bore_m, line.roughness_m) / (2 * line.bore_m)
        # A trace of compressibility keeps each step solvable where the table's density is flat.
        self._density_of = _Curve(
            path.pressure_pa, path.density_kg_m3 + 1e-9 * (path.pressure_pa - path.pressure_pa[-1])
        )
        self._exit_of = _Curve(np.append(0.0, path.pressure_pa), np.append(0.0, exit_flux))
        self._thinnest = path.density_kg_m3[0]
        self.pressure = np.full(len(self.lengths_m), path.pressure_pa[-1])
        self.density = np.full(len(self.lengths_m), path.density_kg_m3[-1])
        self.flux = np.zeros(len(self._gaps_m))
        self.leaving_kg_m2_s = float(exit_flux[-1])

    @property
    def mass_kg_m2(self) -> float:
        return float(self.density @ self.lengths_m)

    @property
    def section_density_kg_m3(self) -> float:
        section = slice(self._section_cells)
        return float(self.density[section] @ self.lengths_m[section] / self.lengths_m[section].sum())

    def advance(self, step_s: float, supply_kg_m2_s: float, is_open: bool) -> float:
        """One step, by Newton's method. Densities then follow from the fluxes, so no mass is ever lost."""
        storage = self.lengths_m / step_s
        drag = 8 * self._drag_per_m / np.maximum(self.density[1:] + self.density[:-1], self._thinnest)
        supply = np.zeros(len(storage))
        supply[self._section_cells - 1] = supply_kg_m2_s
        passable = np.ones(len(self.flux))
        if not is_open:
            passable[self._section_cells - 1 :] = 0.0

        def balance(pressure: Floats) -> tuple[Floats, Floats, Floats, Floats]:
            push = (pressure[1:] - pressure[:-1]) / self._gaps_m + self.flux / step_s
            root = np.sqrt(step_s**-2 + drag * np.abs(push))
            leaving, leaving_slope = self._exit_of.with_slope(pressure[:1])
            fluxes = np.concatenate([leaving, passable * 2 * push / (1 / step_s + root), [0.0]])
            density, compressibility = self._density_of.with_slope(pressure)
            coupling = passable / (root * self._gaps_m)
            diagonal = storage * compressibility
            diagonal[:-1] += coupling
            diagonal[1:] += coupling
            diagonal[0] += max(leaving_slope[0], 0.0)
            return storage * (density - self.density) - (fluxes[1:] - fluxes[:-1] + supply), diagonal, coupling, fluxes

        pressure = self.pressure
        excess, diagonal, coupling, fluxes = balance(pressure)
        for _ in range(_NEWTON_TRIES):
            if np.abs(excess).max() <= _NEWTON_TOLERANCE * self.leaving_kg_m2_s:
                break
            change = dgtsv(-coupling, diagonal, -coupling, -excess)[3]
            # The balance is the gradient of a convex function: shorten the step until it hardly passes the minimum.
            downhill = -float(excess @ change)
            for share in 0.5 ** np.arange(20):
                excess, diagonal, coupling, fluxes = balance(pressure + share * change)
                if excess @ change <= 0.3 * downhill:
                    break
            pressure = pressure + share * change
        self.pressure, self.flux, self.leaving_kg_m2_s = pressure, fluxes[1:-1], float(fluxes[0])
        self.density = self.density + (np.diff(fluxes) + supply) / storage
        return self.leaving_kg_m2_s
