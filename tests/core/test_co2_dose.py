"""Toxic loads in clouds simple enough to work by hand."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from routerisk.core.physics.co2.cloud import Cloud, PolarGrid
from routerisk.core.physics.co2.dose import Toxicity, fleeing_load, sheltered_load, staying_load

GRID = PolarGrid(scale_m=100, reach_m=1000, rings=200, rays=100)
STEADY = Toxicity(exponent=8, dangerous_load=1.5e40, probit_constant=-90.8, probit_slope=1.01, peak_to_mean=1)
BURSTS = Toxicity(8, 1.5e40, -90.8, 1.01, peak_to_mean=2)


def cloud_of(times_s, fractions, where=1.0):
    everywhere = np.ones((GRID.rings, GRID.rays, 1), dtype=np.float32)
    fraction = everywhere * np.asarray(where)[..., None] * fractions
    return Cloud(GRID, everywhere * np.float32(times_s), fraction.astype(np.float32))


def test_someone_who_stays_sums_the_eighth_power():
    cloud = cloud_of([0, 60, 660], [0.1, 0.05])
    assert staying_load(cloud, STEADY)[0, 0] == pytest.approx(1e5**8 + 10 * 5e4**8, rel=1e-5)


def test_bursts_raise_the_load_but_never_pass_pure_gas():
    # Twice the mean for half of the time; and for a mean of 80%, pure gas for 80% of the time.
    assert staying_load(cloud_of([0, 60], [0.05]), BURSTS)[0, 0] == pytest.approx(1e5**8 / 2, rel=1e-5)
    assert staying_load(cloud_of([0, 60], [0.8]), BURSTS)[0, 0] == pytest.approx(0.8 * 1e6**8, rel=1e-5)


def test_half_die_at_slod_and_few_at_slot():
    slot, slod = STEADY.death_probability(np.array([1.5e40, 1.5e41]))
    assert 0.005 < slot < 0.05
    assert slod == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("air_changes", [0.5, 2, 20])
def test_a_room_fills_and_clears_as_its_equation_says(air_changes):
    times, fractions = [0, 30, 200, 900, 1800], [0.3, 0.2, 0.1, 0.02]

    def slopes(time, state):
        outside = [*fractions, 0.0][np.searchsorted(times, time, side="right") - 1]
        return [air_changes / 3600 * (outside - state[0]), (100 * state[0]) ** 8 / 60]

    expected = solve_ivp(slopes, (0, 30_000), [0, 0], rtol=1e-8, atol=1e-12, max_step=20).y[1, -1] * 1e4**8
    assert sheltered_load(cloud_of(times, fractions), BURSTS, air_changes)[0, 0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("speed", [1.0, 2.5])
def test_someone_who_flees_breathes_the_gas_until_its_edge(speed):
    strip = np.exp(-((GRID.points_m[1] / 100) ** 2) / 8)
    cloud = cloud_of([0, 20, 60, 200, 600], [0.1] * 4, strip)
    # The load per second is a Gaussian across the wind, whose half holds 100 sqrt(pi) / 2 m at the axis's rate.
    seconds = 30 + 100 * np.sqrt(np.pi) / 2 / speed
    assert fleeing_load(cloud, STEADY, 30, speed)[100, 0] == pytest.approx(1e5**8 * seconds / 60, rel=0.02)
