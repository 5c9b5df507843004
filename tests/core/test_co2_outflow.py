"""The blowdown against exact solutions, CoolProp, and a solver that keeps the whole momentum equation."""

import math
from dataclasses import replace

import numpy as np
import pytest

from routerisk.core.constants import ATMOSPHERE_PA
from routerisk.core.physics.co2.expansion import nozzle_of
from routerisk.core.physics.co2.outflow import Line, blowdown
from routerisk.core.physics.co2.properties import Isentrope, isentrope_from, state_at

LINE = Line(bore_m=0.5, valve_spacing_m=4000, isolation_s=0, supply_kg_s=0, beyond_valves_m=0, roughness_m=5e-5)
RUPTURE_M2 = 2 * math.pi / 4 * 0.5**2


def co2(bar, kelvin):
    return isentrope_from(state_at(bar * 1e5, kelvin))


@pytest.mark.parametrize(("bar", "kelvin"), [(151, 283), (96, 308), (36, 280), (50, 283)])
def test_flux_is_the_highest_on_coolprops_isentrope(bar, kelvin):
    props = pytest.importorskip("CoolProp.CoolProp").PropsSI
    entropy, enthalpy = (props(name, "T", kelvin, "P", bar * 1e5, "CO2") for name in "SH")
    throats = np.linspace(8e5, min(0.98 * bar, 73) * 1e5, 400)
    density, left = (props(name, "P", throats, "S", entropy, "CO2") for name in "DH")
    expected = np.max(density * np.sqrt(2 * (enthalpy - left)))
    assert nozzle_of(co2(bar, kelvin)).flux_kg_m2_s[-1] == pytest.approx(expected, rel=0.015)


def test_a_small_hole_empties_an_ideal_gas_as_a_vessel():
    """Choked and adiabatic: the share left is (1 + (k - 1) t / (2 tau))^(-2 / (k - 1))."""
    ratio, pressure, density, hole_m2 = 1.3, 50e5, 90.0, 0.002
    pressures = np.geomspace(ATMOSPHERE_PA, pressure, 800)
    densities = density * (pressures / pressure) ** (1 / ratio)
    gas = Isentrope(pressures, densities, ratio / (ratio - 1) * pressures / densities)
    flow = hole_m2 * math.sqrt(ratio * pressure * density * (2 / (ratio + 1)) ** ((ratio + 1) / (ratio - 1)))
    held = density * LINE.area_m2 * LINE.valve_spacing_m
    result = blowdown(gas, LINE, hole_m2, 3600)
    times = np.array([60.0, 600, 3000])
    left = (1 + (ratio - 1) / 2 * times * flow / held) ** (-2 / (ratio - 1))
    assert result.initial_rate_kg_s == pytest.approx(flow, rel=1e-3)
    assert result.discharge.mass_by_kg(times) == pytest.approx(held * (1 - left), rel=0.01)


def escaped_by_finite_volumes_kg(path, times_s, cells=500):
    """Both halves of LINE by Rusanov's explicit scheme, with the acceleration that the model leaves to its nozzle."""
    step_m, friction = LINE.valve_spacing_m / 2 / cells, (2 * math.log10(3.7 * 0.5 / 5e-5)) ** -2
    densities = np.geomspace(path.density_kg_m3[0], path.density_kg_m3[-1], 600)
    pressures = np.interp(densities, path.density_kg_m3, path.pressure_pa)
    sounds = np.sqrt(np.gradient(pressures, densities))
    state = np.array([np.full(cells, densities[-1]), np.zeros(cells)])
    now, escaped = 0.0, []
    for time in times_s:
        while now < time:
            # A wall on the left, and the open air on the right.
            padded = np.column_stack([state[:, 0] * [1, -1], state, [densities[0], 0]])
            density, flux = padded
            fluxes = np.array([flux, flux**2 / density + np.interp(density, densities, pressures)])
            speed = np.abs(flux / density) + np.interp(density, densities, sounds)
            faces = (fluxes[:, 1:] + fluxes[:, :-1] - np.maximum(speed[1:], speed[:-1]) * np.diff(padded)) / 2
            faces[:, -1] = fluxes[:, -2] if flux[-2] / density[-2] > speed[-2] / 2 else faces[:, -1]
            step_s = min(0.8 * step_m / speed.max(), time - now + 1e-9)
            state = state - step_s / step_m * np.diff(faces)
            state[1] /= 1 + step_s * friction * np.abs(state[1]) / (2 * LINE.bore_m * state[0])
            now += step_s
        escaped.append(RUPTURE_M2 * step_m * (densities[-1] - state[0]).sum())
    return np.array(escaped)


@pytest.mark.parametrize(("bar", "kelvin"), [(36, 280), (96, 308), (151, 283)])
def test_a_rupture_matches_the_full_equations_of_motion(bar, kelvin):
    path, times = co2(bar, kelvin), np.array([10.0, 30.0])
    ours = blowdown(path, LINE, RUPTURE_M2, 3600).discharge.mass_by_kg(times)
    assert ours == pytest.approx(escaped_by_finite_volumes_kg(path, times), rel=0.1)


@pytest.mark.parametrize("opening_m2", [RUPTURE_M2, 0.01])
@pytest.mark.parametrize(("bar", "kelvin"), [(151, 283), (73.78, 304.13), (45.1, 283.15), (11, 300)])
def test_mass_is_conserved_through_the_blowdown_and_its_slices(bar, kelvin, opening_m2):
    line = replace(LINE, isolation_s=300, supply_kg_s=20, beyond_valves_m=10_000)
    result = blowdown(co2(bar, kelvin), line, opening_m2, 3600)
    assert result.held_kg == pytest.approx(state_at(bar * 1e5, kelvin).density_kg_m3 * LINE.area_m2 * 24_000)
    assert result.supplied_kg == pytest.approx(20 * 300)
    for discharge in (result.discharge, result.discharge.sliced()):
        assert discharge.mass_kg + result.left_kg == pytest.approx(result.held_kg + result.supplied_kg, rel=1e-9)


def test_shut_valves_let_only_their_section_out_and_what_was_supplied():
    density = state_at(151e5, 283).density_kg_m3
    section_kg = density * LINE.area_m2 * LINE.valve_spacing_m

    def escaped_kg(**changes):
        return blowdown(co2(151, 283), replace(LINE, **changes), RUPTURE_M2, 3600).discharge.mass_kg

    assert escaped_kg(beyond_valves_m=50_000) == pytest.approx(section_kg, rel=0.01)
    assert escaped_kg(isolation_s=900, supply_kg_s=200) == pytest.approx(section_kg + 900 * 200, rel=0.01)
    assert escaped_kg(isolation_s=900, beyond_valves_m=50_000) > 2 * section_kg


def test_a_supply_that_is_never_shut_off_ends_as_the_outflow():
    line = replace(LINE, isolation_s=7200, supply_kg_s=300)
    assert blowdown(co2(151, 283), line, RUPTURE_M2, 3600).discharge.rate_kg_s[-1] == pytest.approx(300, rel=0.01)
