"""Pure CO2 in equilibrium, dry ice included, from the isobars that scripts/co2_tables.py writes."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...constants import ATMOSPHERE_PA, PA_PER_BAR, ZERO_CELSIUS_K
from ...errors import InputError
from ...resources import RESOURCES
from ...text import tr

CRITICAL_K, CRITICAL_PA = 304.1282, 7.3773e6
TRIPLE_K, TRIPLE_PA = 216.592, 517950.0

_TEMPERATURE, _ENTROPY, _VOLUME, _ENTHALPY = range(4)
_ISENTROPE_POINTS = 500


@dataclass(frozen=True)
class State:
    """One thermodynamic state of pure CO2."""

    pressure_pa: float
    temperature_k: float
    density_kg_m3: float
    entropy_j_kg_k: float
    enthalpy_j_kg: float


@dataclass(frozen=True, eq=False)
class Isentrope:
    """The states that a fluid passes as it expands without loss, in order of rising pressure from ambient."""

    pressure_pa: Floats
    density_kg_m3: Floats
    enthalpy_j_kg: Floats


@functools.cache
def _table() -> tuple[Floats, Floats]:
    """Pressures, and states as [isobar, property, node]. The two middle nodes of an isobar are saturated."""
    with np.load(RESOURCES / "fluids" / "co2.npz", allow_pickle=False) as file:
        names = ("temperature_k", "entropy_j_kg_k", "volume_m3_kg", "enthalpy_j_kg")
        return file["pressure_pa"], np.stack([file[name] for name in names], axis=1).astype(float)


def _isobar(pressure_pa: float) -> Floats:
    """The states at one pressure, between the table's isobars.

    Like nodes are blended, so the saturation line is never smeared.
    """
    pressures, states = _table()
    if not pressures[0] <= pressure_pa <= pressures[-1]:
        raise InputError(
            tr("CO2 properties are known from {least:.3g} to {most:.3g} bar absolute, not at {given:g}.").format(
                least=pressures[0] / PA_PER_BAR, most=pressures[-1] / PA_PER_BAR, given=pressure_pa / PA_PER_BAR
            )
        )
    row = min(int(np.searchsorted(pressures, pressure_pa, side="right")) - 1, len(pressures) - 2)
    share = np.log(pressure_pa / pressures[row]) / np.log(pressures[row + 1] / pressures[row])
    line = states[row] + share * (states[row + 1] - states[row])
    line[_VOLUME] = states[row, _VOLUME] ** (1 - share) * states[row + 1, _VOLUME] ** share
    return line


def _saturated(states: Floats) -> tuple[Floats, Floats]:
    """The dense side and the vapour side."""
    middle = states.shape[-1] // 2
    return states[..., middle - 1], states[..., middle]


def state_at(pressure_pa: float, temperature_k: float) -> State:
    """The state of a single phase, by the equation of state of Span and Wagner (1996).

    Holds for 1-360 bar and 217-400 K.

    >>> [round(state_at(bar * 1e5, 283.15).density_kg_m3, -1) for bar in (44.9, 45.1)]
    [130.0, 860.0]
    """
    line = _isobar(pressure_pa)
    temperatures = line[_TEMPERATURE]
    if not temperatures[0] <= temperature_k <= temperatures[-1]:
        raise InputError(
            tr(
                "At this pressure, CO2 properties are known from {least:.0f} to {most:.0f} °C, not at {given:g}."
            ).format(
                least=temperatures[0] - ZERO_CELSIUS_K,
                most=temperatures[-1] - ZERO_CELSIUS_K,
                given=temperature_k - ZERO_CELSIUS_K,
            )
        )
    entropy, volume, enthalpy = (float(np.interp(temperature_k, temperatures, values)) for values in line[1:])
    return State(pressure_pa, temperature_k, 1 / volume, entropy, enthalpy)


def saturation_pressure_pa(temperature_k: float) -> float:
    """The vapour pressure over dry ice or liquid, from 194.7 K.

    Above the critical point, it is the pressure at the critical density.

    >>> round(saturation_pressure_pa(283.15) / 1e5, 1)
    45.0
    """
    pressures, states = _table()
    return float(np.exp(np.interp(temperature_k, _saturated(states)[0][:, _TEMPERATURE], np.log(pressures))))


def isentrope_from(start: State) -> Isentrope:
    """The isentrope from a state down to atmospheric pressure.

    Where two phases coexist, volume and enthalpy are linear in entropy, so the table is exact between them.
    """
    pressures, states = _table()
    entropy = start.entropy_j_kg_k
    lines = {float(p): line for p, line in zip(pressures, states) if p < start.pressure_pa * (1 - 1e-6)}
    dense, vapour = (side[:, _ENTROPY] for side in _saturated(states))
    # The speed of sound drops abruptly where the second phase appears, so that pressure is a node.
    inside = np.minimum(entropy - dense, vapour - entropy)
    for row in np.flatnonzero((inside[:-1] > 0) & (inside[1:] <= 0)):
        share = inside[row] / (inside[row] - inside[row + 1])
        crossing = float(pressures[row] ** (1 - share) * pressures[row + 1] ** share)
        if crossing < start.pressure_pa * (1 - 1e-6):
            lines[crossing] = _isobar(crossing)
    nodes = sorted(lines)
    volumes = [float(np.interp(entropy, lines[p][_ENTROPY], lines[p][_VOLUME])) for p in nodes]
    volumes.append(1 / start.density_kg_m3)
    nodes.append(start.pressure_pa)
    fine = np.union1d(nodes, np.geomspace(ATMOSPHERE_PA, start.pressure_pa, _ISENTROPE_POINTS)[1:-1])
    fine = fine[np.append(np.diff(fine) > 1e-7 * fine[1:], True)]
    volume = np.interp(-1 / fine, -1 / np.array(nodes), volumes)
    # The table's rounding must not make the fluid denser as it expands.
    volume = np.maximum.accumulate(volume[::-1])[::-1]
    work = np.concatenate([[0.0], np.cumsum(np.diff(fine) * (volume[1:] + volume[:-1]) / 2)])
    return Isentrope(fine, 1 / volume, start.enthalpy_j_kg - (work[-1] - work))


def dry_ice_share(enthalpy_j_kg: float) -> float:
    """The share by mass that is solid at 1 atm, by the lever rule between dry ice and its vapour at 194.7 K.

    >>> round(dry_ice_share(state_at(150e5, 283.15).enthalpy_j_kg), 2)
    0.36
    """
    solid, vapour = (side[_ENTHALPY] for side in _saturated(_isobar(ATMOSPHERE_PA)))
    return float(np.clip((vapour - enthalpy_j_kg) / (vapour - solid), 0, 1))
