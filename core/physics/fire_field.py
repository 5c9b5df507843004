"""Heat flux on the ground around a burning release, against time, bearing and distance."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .fireball import Fireball
from .gas_outflow import Outflow
from .gas_properties import Gas
from .jet_flame import WIDTH_OVER_LENGTH, Flame, jet_flame, radiated_fraction
from .radiation import Air, flux_per_watt

# From downwind round to upwind, closer together where a leaning flame changes the flux fastest.
BEARINGS_RAD = np.radians([0, 7, 15, 25, 37, 50, 65, 80, 100, 120, 140, 160, 180])
_RADII = 80
_STEPS = 64
_SHAPES = 8
_FAINTEST_W_M2 = 100.0
_RECEPTOR_M = 1.5


@dataclass(frozen=True)
class Jet:
    """How gas leaves the ground. Out of a crater it keeps only `momentum_share` of its speed, and natural gas
    radiates the share `radiated` of its heat; None leaves that to the free jet's correlation."""

    elevation_deg: float = 90.0
    momentum_share: float = 1.0
    radiated: float | None = None


@dataclass(frozen=True)
class FireConditions:
    """The jet, the weather and the timing of one fire.

    The fire is followed for `duration_s` from ignition, which comes `delay_s` after the failure.
    """

    jet: Jet
    wind_m_s: float
    air: Air
    delay_s: float
    duration_s: float
    hydrogen_radiated_most: float


@dataclass(frozen=True, eq=False)
class FireField:
    """The heat flux on the ground around one fire, with time.

    `flux_kw_m2[step, bearing, radius]` holds between two of `edges_s`, which count from ignition.

    Radii are evenly spaced in their logarithm. `flame` is the fire as it starts, after any fireball.
    Within `engulfed_m` of the release, a person is in or right under the flames.
    """

    edges_s: Floats
    radii_m: Floats
    flux_kw_m2: Floats
    flame: Flame
    fireball: Fireball | None
    engulfed_m: float

    def seconds_between(self, start_s: float, end_s: float) -> Floats:
        """How much of each step lies between two times."""
        return np.diff(np.clip(self.edges_s, start_s, end_s))

    def sustained_kw_m2(self, window_s: float) -> Floats:
        """The mean flux over the first `window_s` of the fire that follows any fireball."""
        start_s = self.fireball.duration_s if self.fireball else 0.0
        return np.tensordot(self.seconds_between(start_s, start_s + window_s) / window_s, self.flux_kw_m2, 1)

    def highest_kw_m2(self, window_s: float) -> Floats:
        """The sustained flux, or the fireball's where that is more."""
        sustained = self.sustained_kw_m2(window_s)
        return np.maximum(sustained, self.flux_kw_m2[0]) if self.fireball else sustained

    def distances_to(self, values: Floats, level: float) -> Floats:
        """On each bearing, the farthest that `values[bearing, radius]` reach a level; at least `engulfed_m`."""
        return np.maximum(farthest_m(self.radii_m, values, level), self.engulfed_m)


def farthest_m(radii_m: Floats, values: Floats, level: float) -> Floats:
    """For each row, the last radius at which it reaches a level, as a power law between radii; 0 if it never does.

    >>> farthest_m(np.array([1.0, 10.0]), np.array([[100.0, 1.0], [2.0, 1.0]]), 4).round(6).tolist()
    [5.0, 0.0]
    """
    reached = values >= level
    last = np.minimum(len(radii_m) - 1 - np.argmax(reached[:, ::-1], axis=1), len(radii_m) - 2)
    rows = np.arange(len(values))
    near, far = (np.log(np.maximum(values[rows, index], 1e-30) / level) for index in (last, last + 1))
    share = np.clip(near / np.maximum(near - far, 1e-12), 0.0, 1.0)
    return np.where(reached.any(axis=1), radii_m[last] * (radii_m[last + 1] / radii_m[last]) ** share, 0.0)


def fire_field(
    gas: Gas, flow: Outflow, burning: FireConditions, fireball: Fireball | None = None, refinement: int = 1
) -> FireField:
    """The heat flux around a release that burns.

    The flame follows the flow without lag. While a fireball burns, it takes all the gas.
    """
    start_s = fireball.duration_s if fireball else 0.0
    edges = np.union1d([0.0, start_s], np.geomspace(0.5, burning.duration_s, _STEPS * refinement))
    fire_edges = burning.delay_s + edges[edges >= start_s]
    times = (fire_edges[1:] + fire_edges[:-1]) / 2
    flows = np.maximum(np.diff(flow.released_by(fire_edges)) / np.diff(fire_edges), 1e-9)
    speeds = np.maximum(flow.speed_at(times) * burning.jet.momentum_share, 1.0)
    air_k = burning.air.temperature_k
    fractions = radiated_fraction(gas, flows, speeds, air_k, burning.hydrogen_radiated_most, burning.jet.radiated)
    radiated_w = fractions * gas.heat_j_kg * flows

    # The flame's shape changes slowly with the flow, so a few shapes serve every step.
    decay = -np.log(np.maximum(np.minimum.accumulate(flows), 1e-3 * flows[0]))
    chosen = np.unique(np.searchsorted(decay, np.linspace(decay[0], decay[-1], _SHAPES * refinement)))
    if decay[-1] - decay[0] < 0.02:
        chosen = chosen[:1]
    flames = [jet_flame(gas, flows[i], speeds[i], burning.wind_m_s, burning.jet.elevation_deg, air_k) for i in chosen]

    engulfed_m = max(WIDTH_OVER_LENGTH * flames[0].length_m / 2, fireball.radius_m if fireball else 0.0)
    strongest_w = max(
        radiated_w.max(), 4e3 * math.pi * fireball.radius_m**2 * fireball.emissive_kw_m2 if fireball else 0
    )
    far_m = flames[0].length_m + math.sqrt(strongest_w / (4 * math.pi * _FAINTEST_W_M2))
    radii = np.geomspace(0.9 * engulfed_m, max(far_m, 2 * engulfed_m), _RADII * refinement)
    along, across = np.outer(np.cos(BEARINGS_RAD), radii), np.outer(np.sin(BEARINGS_RAD), radii)
    shapes = np.array([flux_per_watt(*flame.sources(), along, across, _RECEPTOR_M, burning.air) for flame in flames])
    blend = np.array([np.interp(decay, decay[chosen], row) for row in np.eye(len(chosen))]).T

    flux = np.empty((len(edges) - 1, *along.shape))
    flux[-len(times) :] = np.tensordot(blend * radiated_w[:, None] / 1000, shapes, 1)
    if fireball:
        flux[: -len(times)] = fireball.flux_kw_m2(radii, burning.air)
    return FireField(edges, radii, flux, flames[0], fireball, engulfed_m)
