"""The gas table against CoolProp, between its rows, and against the ideal gas."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from routerisk.core.constants import ATMOSPHERE_PA
from routerisk.core.physics.gas_properties import Gas
from routerisk.core.study.parameters import parameters_of
from routerisk.core.study.pipe import Pipe


def test_density_matches_coolprop_over_all_that_a_pipe_may_be():
    coolprop = pytest.importorskip("CoolProp")
    random = np.random.default_rng(1)
    for fraction in [0, 1] * 30 + list(random.uniform(0.01, 0.99, 60)):
        kelvin, pascal = random.uniform(243.15, 353.15), random.uniform(2e5, 351e5)
        state = coolprop.AbstractState("HEOS", {0: "Methane", 1: "Hydrogen"}.get(fraction, "Methane&Hydrogen"))
        if 0 < fraction < 1:
            state.set_mole_fractions([1 - fraction, fraction])
        state.specify_phase(coolprop.iphase_gas)
        state.update(coolprop.DmassT_INPUTS, Gas(fraction).density_kg_m3(np.array([pascal]), kelvin)[0], kelvin)
        assert state.p() == pytest.approx(pascal, rel=0.01)


@pytest.mark.parametrize(("name", "fraction"), [("Methane", 0), ("Hydrogen", 1)])
@pytest.mark.parametrize(("bar", "kelvin"), [(1.2, 280), (1.7, 300), (8, 283), (76, 268), (155, 277), (345, 330)])
def test_flux_is_the_highest_on_coolprops_isentrope(name, fraction, bar, kelvin):
    props = pytest.importorskip("CoolProp.CoolProp").PropsSI
    entropy, enthalpy = (props(key, "P", bar * 1e5, "T", kelvin, name) for key in "SH")

    def less_flux(pascal):
        density, left = (props(key, "P", pascal, "S", entropy, name) for key in "DH")
        return -density * math.sqrt(2 * (enthalpy - left))

    best = minimize_scalar(less_flux, bounds=(max(ATMOSPHERE_PA, 0.35e5 * bar), 0.99e5 * bar), method="bounded")
    assert Gas(fraction).discharge(np.array([bar * 1e5]), kelvin)[0][0] == pytest.approx(-best.fun, rel=0.01)


def test_a_thin_gas_leaves_at_the_ideal_speed():
    # u = c* (1 + (1 - pa / p*) / gamma), with c* and p* at the throat.
    gamma, kelvin, pascal = 1.41, 290, 5e5
    sound = math.sqrt(2 * gamma / (gamma + 1) * 8.314 * kelvin / 0.002016)
    throat = pascal * (2 / (gamma + 1)) ** (gamma / (gamma - 1))
    expected = sound * (1 + (1 - ATMOSPHERE_PA / throat) / gamma)
    assert Gas(1).discharge(np.array([pascal]), kelvin)[1][0] == pytest.approx(expected, rel=0.01)


def test_the_table_covers_every_pipe():
    limits = parameters_of(Pipe)
    pascal = (np.array([limits["pressure_barg"].minimum, limits["pressure_barg"].maximum]) * 1.01 + 1.02) * 1e5
    for fraction in (0, 0.37, 1):
        for celsius in (limits["temperature_c"].minimum, limits["temperature_c"].maximum):
            assert np.all(np.array(Gas(fraction).discharge(pascal, celsius + 273.15)) > 0)


def test_stoichiometric_mixtures():
    # 17.2 and 34.3 kg of air burn 1 kg of methane and of hydrogen.
    assert Gas(0).stoichiometric_by_mass == pytest.approx(1 / 18.2, rel=0.005)
    assert Gas(1).stoichiometric_by_mass == pytest.approx(1 / 35.3, rel=0.005)
