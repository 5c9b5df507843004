"""The mesh: risk on square cells, held in tiles that cover only the ground in reach."""

from __future__ import annotations

import io
import itertools
import tempfile
import threading
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats
from .convolver import Convolver, Key
from .stencil import half_width_cells

_IN_MEMORY_BYTES = 4_000_000


@dataclass(frozen=True, eq=False)
class Tiling:
    """How a mesh is cut into tiles. They grow with `reach_m`, the longest reach of any source."""

    cell_m: float
    reach_m: float

    @property
    def margin_cells(self) -> int:
        return half_width_cells(self.reach_m, self.cell_m) + 1

    @property
    def tile_cells(self) -> int:
        """The number of cells along a tile's side."""
        return 256 * int(np.clip(round(self.margin_cells / 128), 1, 6))

    @cached_property
    def convolver(self) -> Convolver:
        """The convolver that sources share, so that like kernels are transformed once."""
        return Convolver(self.cell_m, self.tile_cells, self.margin_cells)

    def keys_near(self, bounds: Floats, reaches_m: Floats) -> list[Key]:
        """The tiles within a reach of each of some boxes, which are rows of west, south, east and north."""
        bounds = bounds + (reaches_m[:, None] + 2 * self.cell_m) * (-1, -1, 1, 1)
        spans = np.unique(np.floor(bounds / (self.tile_cells * self.cell_m)).astype(int), axis=0).tolist()
        return sorted({key for w, s, e, n in spans for key in itertools.product(range(w, e + 1), range(s, n + 1))})


class Mesh:
    """The mean risk per year over each cell. Tiles are indexed [north, east].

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
        """Add one source's risk to a tile."""
        values = values + self.tile(key) if key in self._offsets else values
        with self._lock:
            self._file.seek(self._offsets.setdefault(key, self._file.seek(0, io.SEEK_END)))
            self._file.write(np.ascontiguousarray(values, dtype=np.float32).data)
        self.highest[key] = float(values.max())

    def tile(self, key: Key) -> Floats:
        """One tile's cells, which are zero where no source reaches."""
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
        """The risk at (n, 2) points, interpolated between cell centres."""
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
        """The four cells round each point, by [cell, point]: south-west, south-east, north-west, north-east."""
        keys, cells = np.divmod(np.floor(points / self.cell_m - 0.5).astype(int), self.tile_cells)
        order, found = np.lexsort(keys.T), np.zeros((4, len(points)))
        firsts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
        width = self.tile_cells + 1
        index, steps = cells[:, 0] + width * cells[:, 1], np.array([[0], [1], [width], [width + 1]])
        for chosen in filter(len, np.split(order, firsts)):
            found[:, chosen] = self.with_rim((keys[chosen[0], 0], keys[chosen[0], 1])).take(index[chosen] + steps)
        return found
