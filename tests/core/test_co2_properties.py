"""The CO2 table against CoolProp, between its rows, and against published fixed points."""

import numpy as np
import pytest

from routerisk.core.constants import ATMOSPHERE_PA
from routerisk.core.errors import InputError
from routerisk.core.physics.co2.mixture import mix
from routerisk.core.physics.co2.properties import dry_ice_share, isentrope_from, saturation_pressure_pa, state_at


@pytest.fixture
def props():
    coolprop = pytest.importorskip("CoolProp.CoolProp")
    return lambda *arguments: coolprop.PropsSI(*arguments, "CO2")


def test_states_match_coolprop_over_all_that_a_pipe_may_be(props):
    random = np.random.default_rng(1)
    for kelvin, pascal in zip(random.uniform(243.15, 353.15, 300), random.uniform(2e5, 351e5, 300)):
        state = state_at(pascal, kelvin)
        assert state.density_kg_m3 == pytest.approx(props("D", "T", kelvin, "P", pascal), rel=0.005)
        assert state.enthalpy_j_kg == pytest.approx(props("H", "T", kelvin, "P", pascal), abs=1000)


def test_density_near_the_critical_point_gives_back_its_pressure(props):
    random = np.random.default_rng(2)
    for kelvin, pascal in zip(random.uniform(303.5, 306, 100), random.uniform(72e5, 77e5, 100)):
        assert props("P", "T", kelvin, "D", state_at(pascal, kelvin).density_kg_m3) == pytest.approx(pascal, rel=0.002)


def test_density_jumps_sixfold_across_saturation():
    boiling = saturation_pressure_pa(283.15)
    assert boiling == pytest.approx(45.02e5, rel=1e-3)
    sides = [state_at(boiling + nudge, 283.15).density_kg_m3 for nudge in (-1000, 1000)]
    assert sides == pytest.approx([135.2, 861.1], rel=0.003)


def test_sublimation_and_triple_points():
    assert saturation_pressure_pa(194.7) == pytest.approx(ATMOSPHERE_PA, rel=0.005)
    assert saturation_pressure_pa(216.59) == pytest.approx(5.18e5, rel=0.005)


@pytest.mark.parametrize(("bar", "kelvin"), [(151, 283), (96, 308), (36, 280), (74, 304.2), (201, 318)])
def test_isentrope_matches_coolprop_above_the_triple_point(props, bar, kelvin):
    path, entropy = isentrope_from(state_at(bar * 1e5, kelvin)), props("S", "T", kelvin, "P", bar * 1e5)
    for pascal in np.geomspace(6e5, 0.93 * bar * 1e5, 12):
        density, enthalpy = (props(name, "P", pascal, "S", entropy) for name in "DH")
        assert np.interp(pascal, path.pressure_pa, path.density_kg_m3) == pytest.approx(density, rel=0.015)
        assert np.interp(pascal, path.pressure_pa, path.enthalpy_j_kg) == pytest.approx(enthalpy, abs=1000)


def test_dry_ice_follows_from_the_heat_of_sublimation(props):
    # Vapour at 194.7 K is 25.3 K colder than CoolProp's at 220 K, at 0.77 kJ/kg/K. Sublimation takes 573 kJ/kg.
    vapour = props("H", "P", ATMOSPHERE_PA, "T", 220) - 25.3 * 770
    liquid = props("H", "P", 150e5, "T", 283.15)
    assert dry_ice_share(liquid) == pytest.approx((vapour - liquid) / 573e3, abs=0.005)
    assert dry_ice_share(props("H", "P", 20e5, "T", 283.15)) == 0


def test_mixing_with_air_sublimes_the_ice_and_then_warms():
    # Pure CO2 that needs 280 kJ/kg to warm. At a tenth by mass no ice is left: 283 - 28,000 / 984.5 = 254.6 K.
    shares = np.array([1.0, 0.7, 0.1, 1e-6])
    mixture = mix(shares, shares * 280e3, 283.0)
    assert mixture.temperature_k[[0, 2, 3]] == pytest.approx([194.7, 254.6, 283.0], abs=0.05)
    # Air lowers the vapour's pressure, so the ice cools under its sublimation point at 1 atm.
    assert 180 < mixture.temperature_k[1] < 194
    molar_kg = 1 / (0.1 / 0.04401 + 0.9 / 0.028965)
    assert mixture.density_kg_m3[2] == pytest.approx(ATMOSPHERE_PA * molar_kg / (8.3145 * 254.6), rel=1e-3)


@pytest.mark.parametrize(("pascal", "kelvin"), [(400e5, 283), (0.5e5, 283), (100e5, 200), (10e5, 500)])
def test_states_outside_the_table_are_refused(pascal, kelvin):
    with pytest.raises(InputError, match="known from"):
        state_at(pascal, kelvin)
