"""Risk beside a long straight pipe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..hazards.footprint import SECTORS, Footprint, abel_matrix

_STEPS = 400
_MOST_RINGS = 600


@dataclass(frozen=True, eq=False)
class Transect:
    """Risk per year against distance from the pipe: linear between points, and zero past the last."""

    distances_m: Floats
    risks_per_yr: Floats

    @property
    def peak_per_yr(self) -> float:
        return float(self.risks_per_yr.max())

    def at(self, distances_m: Floats) -> Floats:
        return np.interp(distances_m, self.distances_m, self.risks_per_yr, right=0.0)

    def highest_from(self, distances_m: Floats) -> Floats:
        """The highest risk at or beyond each distance."""
        ceiling = np.maximum.accumulate(self.risks_per_yr[::-1])[::-1]
        return np.interp(distances_m, self.distances_m, ceiling, right=0.0)

    def integral_beyond(self, distance_m: float) -> float:
        """The integral of risk from a distance outward, on one side, in m per year."""
        distances = np.concatenate([[distance_m], self.distances_m[self.distances_m > distance_m]])
        risks = self.at(distances)
        return float(np.sum(np.diff(distances) * (risks[1:] + risks[:-1]) / 2))

    def distance_to(self, risk_per_yr: float) -> float:
        """The farthest distance at which the risk reaches a level; 0 if it never does."""
        reached = np.flatnonzero(self.risks_per_yr >= risk_per_yr)
        if not len(reached):
            return 0.0
        last = slice(reached[-1], reached[-1] + 2)
        return float(np.interp(risk_per_yr, self.risks_per_yr[last][::-1], self.distances_m[last][::-1]))


def transect_of(kernel: Footprint) -> Transect:
    """The transect beside a long straight pipe.

    `kernel` is risk per metre of pipe per year. Under an uneven wind rose, each distance takes the
    worst side of the worst direction that the pipe could run in.
    """
    if kernel.reach_m == 0:
        return Transect(np.array([0.0, 1.0]), np.zeros(2))
    distances = _distances(kernel)
    if kernel.is_radial:
        return Transect(distances, np.maximum(abel_matrix(distances, kernel.radii_m) @ kernel.values[:, 0], 0.0))
    return Transect(distances, np.array([_by_bearing(kernel, distance).max() for distance in distances]))


def _distances(kernel: Footprint) -> Floats:
    """Round steps out to the reach, finer near the pipe and inside each step of the kernel."""
    step = 10 ** np.floor(np.log10(kernel.reach_m / _STEPS * 5))
    step *= next(size for size in (0.2, 0.5, 1.0, 2.0) if kernel.reach_m / (step * size) <= 1.25 * _STEPS)
    rims = np.append(kernel.radii_m[1:][np.diff(kernel.radii_m) == 0], kernel.reach_m)
    inside_rims = (np.unique(rims)[-20:, None] * (1 - np.array([0, 2e-4, 1e-3, 3e-3, 6e-3, 1e-2]))).ravel()
    even = np.concatenate([np.arange(0, kernel.reach_m, step), np.arange(0, 20 * step, step / 5)])
    inner = np.unique(np.round(np.concatenate([even, inside_rims]), 4))
    return np.append(inner[inner < kernel.reach_m - 1e-3], kernel.reach_m)


def _by_bearing(kernel: Footprint, distance_m: float) -> Floats:
    """The risk at one distance, for a receptor that lies in each sector as seen from the pipe."""
    radii = kernel.radii_m[:: max(len(kernel.radii_m) // _MOST_RINGS, 1)]
    edges = np.sqrt(np.append(radii[radii > distance_m], kernel.reach_m) ** 2 - distance_m**2)
    fan = distance_m * np.tan(np.linspace(0, np.pi / 2, SECTORS // 2, endpoint=False))
    edges = np.unique(np.concatenate([edges, fan[fan <= edges[-1]]]))
    along = (edges[1:] + edges[:-1]) / 2
    # Turning the pipe turns every ring alike, so the sum over bearings is a circular correlation.
    rings = np.fft.rfft(kernel.rings(np.hypot(along, distance_m)), axis=1)
    both_ways = 2 * np.cos(np.outer(np.arctan2(along, distance_m), np.arange(rings.shape[1])))
    return np.maximum(np.fft.irfft(np.diff(edges) @ (rings * both_ways), SECTORS), 0.0)
