"""Societal risk: every incident's casualties, kept for each step of the route so that any kilometre can be summed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, ragged, summed
from ..errors import InputError
from ..geodata.windows import Steps
from ..hazards.station import STATION_AS_M
from ..progress import SILENT, Progress
from ..study.methods import Assumptions
from ..text import tr
from ..threads import in_threads
from .casualties import Band, Pairs, bands_of
from .crowds import Audience
from .individual import RouteHazards
from .kernels import period_shares

# Incidents are kept in classes of size 1% apart, from N = 1 up. Each class remembers its mean size.
_CLASSES_PER_DECADE = 240
_CLASSES = 8 * _CLASSES_PER_DECADE
_PAIRS_AT_ONCE = 1_000_000
_INCIDENTS_AT_ONCE = {True: 400, False: 40}
_WINDOWS_AT_ONCE = 1000
Entries = tuple[Floats, Ints, Ints]  # Of a sparse table: values, rows and columns.


@dataclass(frozen=True, eq=False)
class Criterion:
    """A line on the FN chart. It joins its points on log axes, starts at the first, and carries on past the last."""

    name: str
    verdict: str
    sizes: Floats
    frequencies: Floats

    def allowed(self, sizes: Floats) -> Floats:
        logs, limits, wanted = np.log(self.sizes), np.log(self.frequencies), np.log(sizes)
        slope = (limits[-1] - limits[-2]) / (logs[-1] - logs[-2])
        line = np.interp(wanted, logs, limits) + slope * np.maximum(wanted - logs[-1], 0)
        return np.where(sizes >= self.sizes[0] * (1 - 1e-6), np.exp(line), np.inf)


def criteria_of(assumptions: Assumptions, key: str, column: str) -> list[Criterion]:
    """The lines in an assumption's table, whose frequencies are in `column`."""
    rows = assumptions[key]
    lines = []
    for name in dict.fromkeys(row["line"] for row in rows):
        own = [row for row in rows if row["line"] == name]
        points = sorted((row["n"], row[column]) for row in own)
        if not 2 <= len(points) == len(dict(points)):
            raise InputError(
                tr("{key}: the line '{name}' needs two points or more, each at its own N.").format(key=key, name=name)
            )
        verdict = "fail" if any(row["verdict"] == "fail" for row in own) else "review"
        lines.append(Criterion(name, verdict, *np.array(points).T))
    return lines


@dataclass(frozen=True, eq=False)
class SocietalRisk:
    """Sparse tables with a row for each step of the route, or for each station, all per year.

    `by_owner` holds expected casualties for each place and road. `frequencies` and `casualties` hold, for each
    class of size, how often it happens and that times its size. An incident that is expected to harm
    under one person counts as that chance of harming one.
    """

    by_owner: sparse.csr_matrix
    by_outcome: dict[tuple[str, str], float]
    frequencies: sparse.csr_matrix
    casualties: sparse.csr_matrix

    @cached_property
    def by_step(self) -> Floats:
        return np.asarray(self.by_owner.sum(axis=1)).ravel()

    @cached_property
    def owner_totals(self) -> Floats:
        return np.asarray(self.by_owner.sum(axis=0)).ravel()

    def of_groups(self, labels: Ints, count: int) -> sparse.csc_matrix:
        """Expected casualties by [step, group]. `labels` gives the first owners' groups, with -1 for none."""
        owners = np.flatnonzero(labels >= 0)
        members = sparse.csr_matrix(
            (np.ones(len(owners)), (owners, labels[owners])), shape=(self.by_owner.shape[1], count)
        )
        return (self.by_owner @ members).tocsc()

    def fn_curve(self, shares: sparse.csr_matrix) -> Floats:
        """[N, F] rows for one window: F is how often N or more are harmed."""
        return np.column_stack(self._curves(shares)[:2])

    def fn_points(self, shares: sparse.csr_matrix) -> list[list[float]]:
        """The same, as the summary holds it."""
        return [[float(f"{size:.6g}"), at_least] for size, at_least in self.fn_curve(shares).tolist()]

    def ratios(self, shares: sparse.csr_matrix, criteria: Sequence[Criterion]) -> Floats:
        """By [criterion, window], the most that the FN curve reaches, as a multiple of the line."""
        ratios = np.zeros((len(criteria), shares.shape[0]))
        harmful = np.flatnonzero(shares @ np.diff(self.frequencies.indptr))
        for start in range(0, len(harmful), _WINDOWS_AT_ONCE):
            windows = harmful[start : start + _WINDOWS_AT_ONCE]
            sizes, at_least, starts = self._curves(shares[windows])
            filled = np.flatnonzero(np.diff(starts))
            for number, criterion in enumerate(criteria if len(filled) else ()):
                over = at_least / criterion.allowed(sizes)
                ratios[number, windows[filled]] = np.maximum.reduceat(over, starts[filled])
        return ratios

    def _curves(self, shares: sparse.csr_matrix) -> tuple[Floats, Floats, Ints]:
        """N and F for each class that happens, window after window, and where each window's begin."""
        frequencies, casualties = shares @ self.frequencies, shares @ self.casualties
        width = frequencies.indices.max(initial=0) + 1
        frequencies, casualties = frequencies[:, :width].toarray(), casualties[:, :width].toarray()
        happens = frequencies > 0
        at_least = np.cumsum(frequencies[:, ::-1], axis=1)[:, ::-1]
        starts = np.append(0, np.cumsum(np.count_nonzero(happens, axis=1)))
        return np.maximum(casualties[happens] / frequencies[happens], 1.0), at_least[happens], starts


def societal_risk(
    hazards: RouteHazards, audience: Audience, steps: Steps, assumptions: Assumptions, progress: Progress = SILENT
) -> SocietalRisk:
    """Of the line alone."""
    tally = _Tally(audience, len(steps))
    if not len(audience.points):
        return tally.result()
    clearances_m = audience.tree.query(steps.route.points_at(steps.middles_m))[0] - steps.lengths_m / 2
    done = 0
    for kind, hazard in enumerate(hazards.by_kind):
        own = np.flatnonzero(steps.kinds == kind)
        part = progress.part(done / len(steps), (done + len(own)) / len(steps))
        done += len(own)
        if clearances_m[own].min(initial=np.inf) > hazard.reach_m:
            continue
        bands = bands_of(hazard, audience.crowds, period_shares(assumptions), hazards.climate)
        work = [
            (chunk, band) for band in bands for chunk in _chunks(steps, own[clearances_m[own] <= band.reach_m], band)
        ]
        for counted in in_threads(partial(_count_steps, audience, steps), work, part):
            tally.add(counted)
    return tally.result()


def station_risk(hazards: RouteHazards, audience: Audience, assumptions: Assumptions) -> SocietalRisk:
    """With a row for each station."""
    stations = hazards.stations
    tally = _Tally(audience, len(stations))
    for hazard in dict.fromkeys(station.hazard for station in stations if len(audience.points)):
        for band in bands_of(hazard, audience.crowds, period_shares(assumptions), hazards.climate):
            for row, station in enumerate(stations):
                if station.hazard is hazard:
                    lengths_m, rows = np.array([STATION_AS_M]), np.array([row])
                    tally.add(_count(audience, band, station.point[None], lengths_m, rows, np.zeros(1, int)))
    return tally.result()


def _chunks(steps: Steps, near: Ints, band: Band) -> Iterator[Ints]:
    """Short rows of neighbouring steps."""
    length_m = min(_INCIDENTS_AT_ONCE[band.is_radial] * band.spacing_m, max(band.reach_m / 2, 200.0))
    breaks = (np.diff(near) > 1) | (np.diff(steps.runs[near]) != 0) | (np.diff(steps.middles_m[near] // length_m) != 0)
    return (chunk for chunk in np.split(near, np.flatnonzero(breaks) + 1) if len(chunk))


@dataclass(frozen=True, eq=False)
class _Counted:
    """Some incidents' entries in each sparse table, and their expected casualties in each of a band's cases."""

    entries: dict[str, Entries]
    band: Band
    by_case: Floats | None


def _count_steps(audience: Audience, steps: Steps, work: tuple[Ints, Band]) -> _Counted:
    chunk, band = work
    counts = np.ceil(steps.lengths_m[chunk] / band.spacing_m).astype(int)
    step, position = ragged(counts)
    lengths_m = (steps.lengths_m[chunk] / counts)[step]
    incidents = steps.route.points_at(steps.edges_m[chunk][step] + (position + 0.5) * lengths_m)
    return _count(audience, band, incidents, lengths_m, chunk, step)


def _count(audience: Audience, band: Band, incidents: Floats, lengths_m: Floats, chunk: Ints, step: Ints) -> _Counted:
    """Count neighbouring incidents, each of which stands for a length of pipe in the row `chunk[step]`."""
    centre = incidents.mean(axis=0)
    radius_m = band.reach_m + np.hypot(*(incidents - centre).T).max()
    chosen = np.array(audience.tree.query_ball_point(centre, radius_m, return_sorted=True), dtype=int)
    points, crowds = audience.points[chosen].T.copy(), audience.crowd_index[chosen]

    by_point, by_case = np.zeros((len(chunk), len(chosen))), []
    frequencies, casualties = np.zeros((2, len(chunk), _CLASSES))
    for part in np.array_split(np.arange(len(step)), min(len(step) * len(chosen) // _PAIRS_AT_ONCE + 1, len(step))):
        east, north = (points[axis] - incidents[part, axis, None] for axis in (0, 1))
        distances = np.sqrt(east * east + north * north)
        if distances.min(initial=np.inf) > band.reach_m:
            continue
        sizes, expected = band.count(Pairs(crowds, audience.people_at(chosen, distances), distances, east, north))
        in_steps = (lengths_m[part], step[part], np.arange(len(part) + 1))
        by_point += sparse.csc_matrix(in_steps, (len(chunk), len(part))) @ expected

        incident, case, direction = np.nonzero(sizes)
        size = sizes[incident, case, direction].astype(float)
        rate = band.per_m_yr[case, direction] * lengths_m[part][incident]
        size_class = np.clip(np.log10(size) * _CLASSES_PER_DECADE + 1e-3, 0, _CLASSES - 1).astype(int)
        frequencies += summed(step[part][incident], size_class, rate * np.minimum(size, 1), frequencies.shape)
        casualties += summed(step[part][incident], size_class, rate * size, casualties.shape)
        by_case.append(np.bincount(case, rate * size, len(band.cases)))

    owners, owner = np.unique(audience.owners[chosen], return_inverse=True)
    if not np.array_equal(owner, np.arange(len(chosen))):
        by_point = summed(np.arange(len(chunk))[:, None], owner, by_point, (len(chunk), len(owners)))
    entries = {
        "owners": _entries(by_point, chunk, owners),
        "frequencies": _entries(frequencies, chunk, np.arange(_CLASSES)),
        "casualties": _entries(casualties, chunk, np.arange(_CLASSES)),
    }
    return _Counted(entries, band, np.sum(by_case, axis=0) if by_case else None)


def _entries(values: Floats, rows: Ints, columns: Ints) -> Entries:
    filled = values != 0
    in_rows = np.repeat(rows.astype(np.int32), np.count_nonzero(filled, axis=1))
    return values[filled], in_rows, np.broadcast_to(columns.astype(np.int32), values.shape)[filled]


class _Tally:
    def __init__(self, audience: Audience, row_count: int) -> None:
        self.audience, self.row_count = audience, row_count
        self.entries: dict[str, list[Entries]] = defaultdict(list)
        self.by_outcome: dict[tuple[str, str], float] = defaultdict(float)

    def add(self, counted: _Counted) -> None:
        for name, entries in counted.entries.items():
            self.entries[name].append(entries)
        if counted.by_case is not None:
            for case, total in zip(counted.band.cases, counted.by_case):
                self.by_outcome[case.outcome.release, case.outcome.name] += float(total)

    def result(self) -> SocietalRisk:
        def table(name: str, width: int) -> sparse.csr_matrix:
            if not self.entries[name]:
                return sparse.csr_matrix((self.row_count, width))
            values, rows, columns = (np.concatenate(column) for column in zip(*self.entries.pop(name)))
            return sparse.csr_matrix((values, (rows, columns)), shape=(self.row_count, width))

        by_owner = table("owners", self.audience.owner_count)
        return SocietalRisk(
            by_owner, dict(self.by_outcome), table("frequencies", _CLASSES), table("casualties", _CLASSES)
        )
