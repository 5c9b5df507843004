"""Toxic load, the integral of ppm^n over minutes, for someone who stays, flees or shelters; and its harm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Floats
from ...constants import S_PER_HOUR
from .cloud import Cloud

_PPM = 1e6
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
_FLIGHT_SAMPLES = 8
_LEAST_SHARE = 1e-3


@dataclass(frozen=True)
class Toxicity:
    """The constants that turn a concentration of CO2 into a toxic load, and a load into harm.

    `peak_to_mean` describes the concentration's fluctuations in the open.
    """

    exponent: float
    dangerous_load: float
    probit_constant: float
    probit_slope: float
    peak_to_mean: float

    def death_probability(self, load: Floats) -> Floats:
        """Phi(a + b ln(load) - 5), with the load in ppm^n min. For exposures of about 1 to 60 minutes.

        >>> Toxicity(8, 1.5e40, -90.8, 1.01, 1).death_probability(np.array([1.5e40, 1.5e41])).round(2).tolist()
        [0.01, 0.48]
        """
        return ndtr(self.probit_constant + self.probit_slope * np.log(np.maximum(load, 1e-300)) - 5)

    def load_that_kills(self, probability: float) -> float:
        return float(np.exp(min((5 + ndtri(probability) - self.probit_constant) / self.probit_slope, 700.0)))

    def open_air_load_per_s(self, fraction: Floats) -> Floats:
        """The gas comes in bursts at k times its mean, never over 100%, with clean air between: (k C)^n / k.

        >>> Toxicity(2, 1, 0, 1, 2).open_air_load_per_s(np.array([6e-5])).round(6).tolist()
        [120.0]
        """
        mean = np.asarray(fraction, dtype=float)
        return _PPM * mean * (_PPM * np.minimum(self.peak_to_mean * mean, 1.0)) ** (self.exponent - 1) / 60


def staying_load(cloud: Cloud, toxicity: Toxicity) -> Floats:
    """The toxic load of someone in the open who does not move."""
    return (toxicity.open_air_load_per_s(cloud.fraction) * np.diff(cloud.times_s)).sum(axis=2)


def fleeing_load(cloud: Cloud, toxicity: Toxicity, reaction_s: float, speed_m_s: float) -> Floats:
    """The toxic load of someone who runs across the wind, away from the cloud's axis, a while after it arrives.

    Wherever they get to, the cloud is as far through its passage as where they started.
    """
    reached = cloud.peak_fraction > 0
    downwind, crosswind = (values[reached][:, None] for values in cloud.grid.points_m)
    times = cloud.times_s[reached].astype(float)
    # Samples crowd toward the start of each interval, since a runner can leave a narrow cloud early in a long one.
    marks = np.linspace(0, 1, _FLIGHT_SAMPLES + 1) ** 2
    load = np.zeros(reached.shape)
    for interval, (start, length) in enumerate(zip(times.T, np.diff(times).T)):
        moments = start[:, None] + length[:, None] * (marks[1:] + marks[:-1]) / 2
        run_m = speed_m_s * np.maximum(moments - reaction_s, 0.0)
        places = cloud.grid.locate(np.broadcast_to(downwind, run_m.shape), crosswind + run_m)
        breathed = cloud.grid.sample(cloud.fraction[..., interval], places)
        load[reached] += length * (toxicity.open_air_load_per_s(breathed) @ np.diff(marks))
    return load


def sheltered_load(cloud: Cloud, toxicity: Toxicity, air_changes_per_h: float) -> Floats:
    """The toxic load of someone in one well-mixed room, dC/dt = k (C_outside - C), who stays until it has cleared.

    The room smooths the fluctuations away. Once the cloud has gone, the rest of the load is C^n / (n k).
    """
    reached = cloud.peak_fraction > 0
    rate_per_s, peak = air_changes_per_h / S_PER_HOUR, cloud.peak_fraction[reached]
    lengths = np.diff(cloud.times_s[reached]).T.copy()
    # Concentrations are shares of each point's peak, so that their powers fit in single precision.
    outsides = (cloud.fraction[reached] / peak[:, None]).T.copy()
    moments = ((_GAUSS_NODES[:, None] + 1) / 2).astype(np.float32)
    inside, total = np.zeros(len(peak), dtype=np.float32), np.zeros(len(peak))
    for outside, length in zip(outsides, lengths):
        breathed = outside + (inside - outside) * np.exp(-rate_per_s * length * moments)
        powers = np.exp(toxicity.exponent * np.log(np.maximum(breathed, _LEAST_SHARE)))
        total += length * (_GAUSS_WEIGHTS[:, None] / 2 * powers).sum(axis=0)
        inside = inside - (outside - inside) * np.expm1(-rate_per_s * length)
    total += inside.astype(float) ** toxicity.exponent / (toxicity.exponent * rate_per_s)
    load = np.zeros(reached.shape)
    load[reached] = total * (_PPM * peak.astype(float)) ** toxicity.exponent / 60
    return load
