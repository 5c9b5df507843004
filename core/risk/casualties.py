"""How many people each incident harms, for outcomes of like reach, in every period and wind direction."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from ..arrays import Floats, Ints
from ..hazards.footprint import SECTOR_RAD, SECTORS, Footprint
from ..hazards.outcomes import Harm, Hazard, Outcome
from .crowds import PERIODS, Crowd
from .kernels import Climate

_RINGS = 64
# Incidents along each reach. A radial footprint may have a sharp rim, and is cheap to count.
_INCIDENTS_PER_REACH = {True: 120, False: 25}
_INCIDENTS_PER_FALL = 40
_SPACING_LIMITS_M = {True: (0.5, 10.0), False: (2.0, 25.0)}


@dataclass(frozen=True, eq=False)
class Case:
    """One outcome in one period. `harm` holds, for each crowd, (share of the crowd, footprint) pairs."""

    outcome: Outcome
    time: str
    per_m_yr: float
    harm: Sequence[Sequence[tuple[float, Footprint]]]

    @property
    def footprints(self) -> list[Footprint]:
        return [footprint for terms in self.harm for _, footprint in terms]


@dataclass(frozen=True, eq=False)
class Pairs:
    """People near some incidents: how many stand at each point, and how far east and north of the incident.

    `crowds` is indexed by point, and the other arrays by [incident, point].
    """

    crowds: Ints
    people: Floats
    distances_m: Floats
    east_m: Floats
    north_m: Floats


def bands_of(hazard: Hazard, crowds: Sequence[Crowd], shares: Mapping[str, float], climate: Climate) -> list[Band]:
    """A hazard's outcomes, grouped by reach. Short reaches need closely spaced incidents, and long ones do not."""
    # Periods in which everyone does the same are one.
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for period, time in PERIODS.items():
        alike[time, repr([crowd[period] for crowd in crowds])].append(period)
    bands = defaultdict(list)
    for outcome in hazard.outcomes:
        for (time, _), periods in alike.items():
            harm = [
                [(share, outcome.footprint(Harm.CASUALTY, exposure)) for exposure, share in crowd[periods[0]].items()]
                for crowd in crowds
            ]
            case = Case(
                outcome, time, outcome.frequency_per_km_yr / 1000 * sum(shares[period] for period in periods), harm
            )
            reach_m = max((footprint.reach_m for footprint in case.footprints), default=0.0)
            if outcome.period in (time, "any") and case.per_m_yr > 0 and reach_m > 0:
                is_radial = all(footprint.is_radial for footprint in case.footprints)
                bands[is_radial, math.floor(math.log(max(reach_m, 10.0), 3))].append(case)
    return [Band(cases, is_radial, climate) for (is_radial, _), cases in bands.items()]


class Band:
    """Counts casualties for cases of like reach.

    People are gathered in rings and sectors around each incident, once, and every case is read off that.
    """

    def __init__(self, cases: Sequence[Case], is_radial: bool, climate: Climate) -> None:
        self.cases, self.is_radial = cases, is_radial
        footprints = list(dict.fromkeys(footprint for case in cases for footprint in case.footprints))
        self.reach_m = max(footprint.reach_m for footprint in footprints)
        self.spacing_m = float(np.clip(self.reach_m / _INCIDENTS_PER_REACH[is_radial], *_SPACING_LIMITS_M[is_radial]))
        if is_radial:
            gentle_m = min(map(_falls_over_m, footprints)) / _INCIDENTS_PER_FALL
            self.spacing_m = max(self.spacing_m, min(gentle_m, _SPACING_LIMITS_M[False][1]))
        radii, on_rings = (_exact_rings if is_radial else _shared_rings)(footprints)
        self._rings = Footprint(radii, np.zeros((len(radii), 1)))
        sectors = 1 if is_radial else SECTORS
        table = np.zeros(
            (len(cases[0].harm), len(radii), len(cases), sectors), dtype=float if is_radial else np.float32
        )
        for number, case in enumerate(cases):
            for crowd, terms in enumerate(case.harm):
                for share, footprint in terms:
                    table[crowd, :, number] += share * on_rings[footprint]
        table = table.reshape(-1, len(cases), sectors)

        # The yearly frequency, per metre of pipe, of each case in each wind direction.
        self.per_m_yr = np.zeros((len(cases), sectors))
        for number, case in enumerate(cases):
            downwind = None if is_radial else climate.downwind[case.time]
            self.per_m_yr[number] = case.per_m_yr * (1 / sectors if downwind is None else downwind)
        if is_radial:
            self._table = table[:, :, 0]
        else:
            spectra = fft.rfft(table, axis=2)
            risks = fft.irfft(np.sum(spectra * fft.rfft(self.per_m_yr, axis=1), axis=1), sectors)
            self._risks, self._table = np.maximum(risks, 0.0), np.ascontiguousarray(np.conj(spectra).transpose(2, 0, 1))

    def count(self, pairs: Pairs) -> tuple[Floats, Floats]:
        """Casualties by [incident, case, wind direction], and expected casualties per metre by [incident, point]."""
        return self._count_in_rings(pairs) if self.is_radial else self._count_in_sectors(pairs)

    @cached_property
    def _lines(self) -> tuple[Floats, Floats]:
        """By [crowd and ring, case], the harm at a ring and its slope outward. Past the last ring there is none."""
        radii = self._rings.radii_m
        values = self._table.reshape(-1, len(radii), len(self.cases)).copy()
        slopes = np.zeros_like(values)
        slopes[:, :-1] = np.diff(values, axis=1) / np.where(np.diff(radii) > 0, np.diff(radii), np.inf)[:, None]
        values[:, -1] = 0.0
        return values.reshape(self._table.shape), slopes.reshape(self._table.shape)

    def _count_in_rings(self, pairs: Pairs) -> tuple[Floats, Floats]:
        radii, people, (values, slopes) = self._rings.radii_m, pairs.people, self._lines
        inner = np.searchsorted(radii[1:], pairs.distances_m)
        moments = (pairs.distances_m - radii.take(inner)) * people
        row = (inner + pairs.crowds * len(radii)).astype(np.int32)
        starts = np.arange(len(row) + 1, dtype=np.int32) * row.shape[1]
        rings = sparse.csr_matrix((people.ravel(), row.ravel(), starts), (len(row), len(values)))
        counts = rings @ values
        rings.data = moments.ravel()
        counts += rings @ slopes
        per_m_yr = self.per_m_yr[:, 0]
        expected = people * (values @ per_m_yr).take(row) + moments * (slopes @ per_m_yr).take(row)
        return np.maximum(counts, 0.0)[:, :, None], np.maximum(expected, 0.0)

    def _count_in_sectors(self, pairs: Pairs) -> tuple[Floats, Floats]:
        within, incident_count = pairs.distances_m <= self.reach_m, len(pairs.people)
        inner, outward, _ = self._rings.locate(pairs.distances_m[within])
        row = np.broadcast_to(pairs.crowds * len(self._rings.radii_m), within.shape)[within] + inner
        present, in_reach = pairs.people[within], np.count_nonzero(within, axis=1)
        near, far = present * (1 - outward), present * outward
        sector = np.rint(np.arctan2(pairs.east_m[within], pairs.north_m[within]) / SECTOR_RAD).astype(int) % SECTORS
        in_use = np.zeros(len(self._risks) + 1, dtype=bool)
        in_use[row] = in_use[row + 1] = True
        used = np.flatnonzero(in_use)
        incidents = np.repeat(np.arange(incident_count), in_reach)
        cell = (sector * incident_count + incidents) * len(used) + (np.cumsum(in_use) - 1)[row]
        size = SECTORS * incident_count * len(used)
        people = np.bincount(np.concatenate([cell, cell + 1]), np.concatenate([near, far]), size).astype(np.float32)
        # Turning the wind slides the footprint round each ring, so all directions come from one circular correlation.
        spectra = fft.rfft(people.reshape(SECTORS, incident_count, len(used)), axis=0)
        counts = fft.irfft(spectra @ self._table[:, used], SECTORS, axis=0).transpose(1, 2, 0)
        counts[counts < 1e-5 * counts.max(axis=2, keepdims=True)] = 0.0
        expected = np.zeros(within.shape)
        expected[within] = near * self._risks[row, sector] + far * self._risks[row + 1, sector]
        return counts, expected


def _falls_over_m(footprint: Footprint) -> float:
    """The distance in which a radial footprint would lose its peak at its steepest slope; 0 if it has a step."""
    values = np.append(footprint.values[:, 0], 0.0)
    drops, widths = np.abs(np.diff(values)), np.append(np.diff(footprint.radii_m), 0.0)
    return float(np.min(values.max() * widths[drops > 0] / drops[drops > 0], initial=np.inf))


def _exact_rings(footprints: Sequence[Footprint]) -> tuple[Floats, dict[Footprint, Floats]]:
    """Every footprint's own radii, each with its inner and outer value, so that a rim stays sharp."""
    radii = np.unique(np.concatenate([footprint.radii_m for footprint in footprints]))
    both_sides = {
        item: np.stack([item.rings(radii, "left"), item.rings(radii, "right")], axis=1).reshape(-1, 1)
        for item in footprints
    }
    return np.repeat(radii, 2), both_sides


def _shared_rings(footprints: Sequence[Footprint]) -> tuple[Floats, dict[Footprint, Floats]]:
    """A few rings for all. Each takes the mean of the ground around it, which keeps every footprint's integral."""
    reach_m = max(footprint.reach_m for footprint in footprints)
    radii = reach_m * np.linspace(0, 1, _RINGS) ** 1.5
    position = (np.arange(4 * (_RINGS - 1)) + 0.5) / 4
    fine = np.interp(position, np.arange(_RINGS), radii)
    weights = np.maximum(1 - np.abs(np.arange(_RINGS)[:, None] - position), 0) * fine * np.repeat(np.diff(radii), 4)
    weights /= weights.sum(axis=1, keepdims=True)
    return radii, {footprint: weights @ footprint.rings(fine) for footprint in footprints}
