"""Risk on a mesh: the route convolved with its kernels, one tile at a time, along the corridor only."""

from __future__ import annotations

import io
import math
import tempfile
import threading
import weakref
from collections.abc import Sequence

import numpy as np

from ..arrays import Flags, Floats
from ..errors import InputError
from ..progress import SILENT, Progress
from ..text import rounded, tr
from .convolver import Convolver, Key
from .field import RiskField

MOST_REACH_CELLS = 1500
MOST_CELLS = 2_000_000_000
_IN_MEMORY_BYTES = 4_000_000


class Mesh:
    """Each cell holds the mean risk per year over its square. Tiles are indexed [north, east].

    Tiles are kept in a temporary file, so memory does not grow with the route.
    """

    def __init__(self, cell_m: float, tile_cells: int) -> None:
        self.cell_m = cell_m
        self.tile_cells = tile_cells
        self.highest: dict[Key, float] = {}
        self._offsets: dict[Key, int] = {}
        self._lock = threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, key: Key, values: Floats) -> None:
        with self._lock:
            self._file.seek(0, io.SEEK_END)
            self._offsets[key] = self._file.tell()
            self._file.write(np.ascontiguousarray(values, dtype=np.float32).data)
        self.highest[key] = float(values.max())

    def tile(self, key: Key) -> Floats:
        """Zeros, where the hazard does not reach."""
        shape = (self.tile_cells, self.tile_cells)
        if key not in self._offsets:
            return np.zeros(shape, dtype=np.float32)
        with self._lock:
            self._file.seek(self._offsets[key])
            return np.frombuffer(self._file.read(4 * self.tile_cells**2), dtype=np.float32).reshape(shape)

    def with_rim(self, key: Key) -> Floats:
        """A tile with the first row and column of its neighbours to the north and east."""
        column, row = key
        values = np.empty((self.tile_cells + 1, self.tile_cells + 1), dtype=np.float32)
        values[:-1, :-1], values[:-1, -1] = self.tile(key), self.tile((column + 1, row))[:, 0]
        values[-1, :-1], values[-1, -1] = self.tile((column, row + 1))[0], self.tile((column + 1, row + 1))[0, 0]
        return values

    def at(self, points: Floats) -> Floats:
        """Interpolated between cell centres, at (n, 2) points."""
        east, north = ((points / self.cell_m - 0.5) % 1).T
        south_west, south_east, north_west, north_east = self._cells_round(points)
        south_side, north_side = (
            south_west * (1 - east) + south_east * east,
            north_west * (1 - east) + north_east * east,
        )
        return south_side * (1 - north) + north_side * north

    def is_level_at(self, points: Floats, share: float) -> Flags:
        """Whether the four cells round each point differ by less than a share of the lowest."""
        cells = self._cells_round(points)
        return cells.max(axis=0) < (1 + share) * cells.min(axis=0)

    def _cells_round(self, points: Floats) -> Floats:
        """By [cell, point]: south-west, south-east, north-west, north-east."""
        keys, cells = np.divmod(np.floor(points / self.cell_m - 0.5).astype(int), self.tile_cells)
        order, found = np.lexsort(keys.T), np.zeros((4, len(points)))
        firsts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
        width = self.tile_cells + 1
        index, steps = cells[:, 0] + width * cells[:, 1], np.array([[0], [1], [width], [width + 1]])
        for chosen in filter(len, np.split(order, firsts)):
            found[:, chosen] = self.with_rim((keys[chosen[0], 0], keys[chosen[0], 1])).take(index[chosen] + steps)
        return found


def check_size(fields: Sequence[RiskField], cell_m: float) -> None:
    """Refuse a mesh that would not fit, and suggest one that would suit every field of the route."""
    length_m, reach_m = fields[0].route.length_m, max(field.longest_reach_m for field in fields)
    area_m2 = (length_m + 2 * reach_m) * 2 * (max(field.reach_m for field in fields) + 128 * cell_m)
    least_m = max(reach_m / MOST_REACH_CELLS, math.sqrt(area_m2 / MOST_CELLS))
    if cell_m < least_m:
        fitting = next(
            size * 10**power for power in range(6) for size in (1, 2, 5) if size * 10**power >= 1.5 * least_m
        )
        raise InputError(
            tr(
                "A {cell:g} m mesh is too fine for {length} km of route and a hazard that reaches {reach} m. "
                "Set the mesh to {fitting} m or more."
            ).format(cell=cell_m, length=rounded(length_m / 1000), reach=rounded(reach_m), fitting=fitting)
        )


def compute_mesh(field: RiskField, cell_m: float, progress: Progress = SILENT) -> Mesh:
    check_size([field], cell_m)
    convolver = Convolver(field, cell_m)
    mesh = Mesh(cell_m, convolver.tile_cells)
    for key in progress.over(convolver.keys() if field.longest_reach_m else []):
        values = convolver.tile(key)
        if values.any():
            mesh.add(key, values)
    return mesh


def peak_of(field: RiskField, mesh: Mesh) -> tuple[float, Floats]:
    """The highest risk, and where. Cells blur a narrow ridge, so the likely places are integrated exactly."""
    route = field.route
    along = route.points_at(np.linspace(0, route.length_m, math.ceil(route.length_m / max(mesh.cell_m, 10.0)) + 1))
    middles = route.points_at(np.array([(section.from_m + section.to_m) / 2 for section in route.sections]))
    places = [along[np.argsort(mesh.at(along))[-50:]], middles, field.source_points]
    for key in sorted(mesh.highest, key=lambda key: mesh.highest[key])[-5:]:
        row, column = np.unravel_index(mesh.tile(key).argmax(), (mesh.tile_cells, mesh.tile_cells))
        places.append((np.array([key]) * mesh.tile_cells + (column, row) + 0.5) * mesh.cell_m)
    points = np.vstack(places)
    risks = field.at(points)
    return max(float(risks.max()), *mesh.highest.values(), 0.0), points[risks.argmax()]
