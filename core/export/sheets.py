"""Cuts a route into alignment sheets, each turned to follow the pipe."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats
from ..errors import InputError
from ..geodata.tables import Table
from ..text import tr

# The share of a frame's width that a sheet's own stretch may take, and of its height that bends may take.
USED_WIDTH, _USED_HEIGHT = 0.82, 0.35
MOST_SHEETS = 2000
_SCALE_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
SHEET_SCALE_STEPS = (1, 2, 2.5, 5)


@dataclass(frozen=True)
class Frame:
    """The size and scale of a map on paper."""

    width_mm: float
    height_mm: float
    scale: float

    def metres(self, mm: float) -> float:
        return mm * self.scale / 1000

    def interval_m(self, least_mm: float) -> float:
        """A round distance that takes at least so much paper."""
        return round_up(self.metres(least_mm), (1, 2, 5))


@dataclass(frozen=True, eq=False)
class Run:
    """A continuous length of route: its vertices, and their chainages."""

    chainages_m: Floats
    points: Floats

    def at(self, chainages_m: Floats | float) -> Floats:
        return np.stack([np.interp(chainages_m, self.chainages_m, axis) for axis in self.points.T], axis=-1)

    def between(self, from_m: float, to_m: float) -> Floats:
        """The chainages of a stretch's ends and of the vertices between."""
        return np.array([from_m, *self.chainages_m[(self.chainages_m > from_m) & (self.chainages_m < to_m)], to_m])

    def left_at(self, chainage_m: float, each_way_m: float) -> Floats:
        """A unit vector square to the pipe."""
        east, north = _unit(self.at(chainage_m + each_way_m) - self.at(chainage_m - each_way_m))
        return np.array([-north, east])


@dataclass(frozen=True, eq=False)
class Sheet:
    """One alignment sheet: a stretch of route, and how it lies on the paper.

    `right` is the direction on the ground that points right on the paper.
    """

    run: Run
    from_m: float
    to_m: float
    centre: Floats
    right: Floats

    @property
    def axes(self) -> Floats:
        return np.array([self.right, [-self.right[1], self.right[0]]])

    @property
    def rotation_deg(self) -> float:
        """How far the map is turned, clockwise."""
        return math.degrees(math.atan2(self.right[1], self.right[0]))

    def on_paper(self, chainages_m: Floats) -> Floats:
        """Ground metres right of and above the sheet's centre."""
        return (self.run.at(chainages_m) - self.centre) @ self.axes.T

    def box(self, left: float, bottom: float, right: float, top: float) -> shapely.Polygon:
        """The ground under a rectangle on the sheet."""
        return shapely.transform(shapely.box(left, bottom, right, top), lambda xy: xy @ self.axes + self.centre)


def round_up(value: float, steps: Sequence[float] = _SCALE_STEPS) -> float:
    """
    >>> round_up(11_300), round_up(5000), round_up(80, (1, 2, 5))
    (12500.0, 5000.0, 100.0)
    """
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (*steps, 10) if step * decade >= value * (1 - 1e-9))


def runs_of(route: Table) -> list[Run]:
    sections = sorted(zip(route.rows, route.shapes), key=lambda section: section[0]["from_m"])
    runs = []
    for _, group in itertools.groupby(sections, key=lambda section: section[0]["run"]):
        chainages, points = [], []
        for row, line in group:
            points.append(shapely.get_coordinates(line))
            along = np.append(0, np.cumsum(np.hypot(*np.diff(points[-1], axis=0).T)))
            chainages.append(np.interp(along, along[[0, -1]], [row["from_m"], row["to_m"]]))
        runs.append(Run(np.concatenate(chainages), np.vstack(points)))
    return runs


def cut_sheets(runs: Sequence[Run], frame: Frame) -> list[Sheet]:
    """Sheets meet at round chainages, and are shorter where the route bends."""
    sheets = list(itertools.islice((sheet for run in runs for sheet in _cut(run, frame)), MOST_SHEETS + 1))
    if len(sheets) > MOST_SHEETS:
        raise InputError(
            tr("At 1:{scale:,.0f} the route needs over {most} sheets. Choose a smaller scale or larger paper.").format(
                scale=frame.scale, most=MOST_SHEETS
            )
        )
    return sheets


def _cut(run: Run, frame: Frame) -> Iterator[Sheet]:
    step, longest = frame.interval_m(5), frame.metres(USED_WIDTH * frame.width_mm)
    start, last = run.chainages_m[[0, -1]]
    while start < last:
        even = (last - start) / math.ceil((last - start) / longest)
        end = min(last, math.ceil((start + even) / step) * step)
        while True:
            points = run.at(run.between(start, end))
            sheet = Sheet(run, float(start), float(end), points[0], _unit(points[-1] - points[0]))
            local = (points - sheet.centre) @ sheet.axes.T
            fits = end - start <= longest and np.ptp(local[:, 1]) <= frame.metres(_USED_HEIGHT * frame.height_mm)
            shorter = (math.ceil(end / step - 1e-9) - 1) * step
            if fits or shorter <= start:
                break
            end = shorter
        middle = (local.min(axis=0) + local.max(axis=0)) / 2
        yield Sheet(run, sheet.from_m, sheet.to_m, sheet.centre + middle @ sheet.axes, sheet.right)
        start = end


def _unit(vector: Floats) -> Floats:
    length = np.hypot(*vector)
    return vector / length if length > 1e-6 else np.array([1.0, 0.0])
