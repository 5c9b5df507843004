"""One tile of the mesh: the incidents within reach of it, convolved with their kernels by FFT."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy import fft

from ..arrays import Floats
from ..hazards.footprint import Footprint
from .stencil import half_width_cells, stencil

# Up to this half-width in cells, incidents sit on a lattice of half cells, which halves the blur at a rim.
_FINE_UP_TO = 64
_SAMPLES_PER_STEP = 4
_SPECTRA_BYTES = 400_000_000
_ROUND_OFF = 1e-11
# Most tiles hold pipe in only a part, and take a smaller transform. Each size needs spectra of its own.
_SHARES_OF_FULL_SIZE = (0.5, 0.65, 0.8, 1.0)

Key = tuple[int, int]  # A tile's column and row, counted east and north from the CRS's origin.


class Incidents(NamedTuple):
    """Incidents that share a kernel. `points` holds a row of eastings and one of northings."""

    kernel: Footprint
    points: Floats
    lengths_m: Floats  # Of the pipe that each stands for.


class Convolver:
    """Sums kernels over the incidents round a tile. By overlap-save, so no tile waits on another."""

    def __init__(self, cell_m: float, tile_cells: int, margin: int) -> None:
        """`margin` is a number of cells that no kernel's reach exceeds."""
        self.cell_m, self.tile_cells, self.margin = cell_m, tile_cells, margin
        self.span = self.tile_cells + 2 * self.margin
        self.sizes = [fft.next_fast_len(round(share * self.span), real=True) for share in _SHARES_OF_FULL_SIZE]
        self.phases = 2 if self.margin <= _FINE_UP_TO else 1
        kept = max(_SPECTRA_BYTES // (8 * (self.sizes[-1] * self.phases) ** 2), 2)
        self._spectra = functools.lru_cache(maxsize=kept)(self._spectra_of)
        stencils = max(_SPECTRA_BYTES // (8 * (4 * self.margin) ** 2) // 4, 1)
        self._stencil = functools.lru_cache(maxsize=stencils)(functools.partial(stencil, cell_m=cell_m))

    @property
    def spacing_m(self) -> float:
        """How far apart the incidents along a pipe may be."""
        return self.cell_m / self.phases / _SAMPLES_PER_STEP

    def box_of(self, key: Key) -> shapely.Polygon:
        """The square in which incidents can reach a tile."""
        corner = self._corner_of(key)
        return shapely.box(*corner, *(corner + self.span * self.cell_m))

    def tile(self, key: Key, near: Iterable[Incidents]) -> Floats:
        """The mean risk over each cell of a tile, indexed [north, east]."""
        margin, phases = self.margin, self.phases
        tile = np.zeros((self.tile_cells, self.tile_cells), dtype=np.float32)
        incidents = list(self._within(key, near))
        if not incidents:
            return tile
        # East and north, in cells from the margin's corner: where there is pipe, and what it reaches of the tile.
        first = np.min([cells.min(axis=1) for _, cells, _ in incidents], axis=0).astype(int)
        stop = np.max([cells.max(axis=1) for _, cells, _ in incidents], axis=0).astype(int) + 2
        low, high = np.maximum(first - margin, margin), np.minimum(stop + margin, margin + self.tile_cells)
        corner = np.minimum(first, low)
        # The transform wraps round, so it must be long enough that no pipe reaches a cell the other way.
        needed = np.maximum(np.maximum(high - first, stop - low) + margin, 2 * margin)
        width, height = (next(size for size in self.sizes if size >= least) for least in needed)

        # Rows past the pipe are empty, and rows out of its reach are not wanted, so each skips one pass.
        filled = stop[1] - corner[1]
        total, scale = None, 0.0
        for kernel, cells, lengths_m in incidents:
            pipe = _on_lattice((cells - corner[:, None]) * phases, lengths_m, (filled * phases, width * phases))
            for (north, east), (spectrum, highest) in self._spectra(kernel, (height, width)).items():
                part = fft.fft(fft.rfft(pipe[north::phases, east::phases]), height, axis=0, overwrite_x=True)
                scale += highest * part[0, 0].real
                part *= spectrum
                total = part if total is None else np.add(total, part, out=total)
        columns, rows = map(slice, low - corner, high - corner)
        values = fft.irfft(fft.ifft(total, axis=0, overwrite_x=True)[rows], width)[:, columns]
        columns, rows = map(slice, low - margin, high - margin)
        np.copyto(tile[rows, columns], values, where=values > _ROUND_OFF * scale)
        return tile

    def _corner_of(self, key: Key) -> Floats:
        return (np.array(key) * self.tile_cells - self.margin + 0.5) * self.cell_m

    def _within(self, key: Key, near: Iterable[Incidents]) -> Iterator[tuple[Footprint, Floats, Floats]]:
        """The incidents in a tile and its margin, with their places in cells."""
        for kernel, points, lengths_m in near:
            cells = (points - self._corner_of(key)[:, None]) / self.cell_m
            inside = (np.minimum(*cells) >= 0) & (np.maximum(*cells) < self.span - 1)
            if kernel.reach_m and inside.any():
                yield kernel, cells.compress(inside, axis=1), lengths_m[inside]

    def _spectra_of(self, kernel: Footprint, shape: tuple[int, int]) -> dict[Key, tuple[Floats, float]]:
        """For each offset of an incident within its cell, the stencil's transform and its highest value."""
        halves, width = self._stencil(kernel), half_width_cells(kernel.reach_m, self.cell_m)
        spectra = {}
        for north, east in itertools.product(range(self.phases), repeat=2):
            # A cell i whole cells from the incident's own lies 2 i - offset half cells from the incident.
            values = halves[north::2, east::2]
            padded = np.zeros(shape)
            padded[: values.shape[0], : values.shape[1]] = values
            spectra[north, east] = fft.rfft2(np.roll(padded, (north - width, east - width), (0, 1))), values.max()
        return spectra


def _on_lattice(positions: Floats, amounts: Floats, shape: tuple[int, int]) -> Floats:
    """A lattice, [north, east], with each amount shared between the four points nearest its position."""
    cells, width = positions.astype(int), shape[1]
    (east, north), index = positions - cells, cells[0] + width * cells[1]
    shares = np.array([(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north])
    corners = np.concatenate([index, index + 1, index + width, index + width + 1])
    return np.bincount(corners, (shares * amounts).ravel(), shape[0] * width).astype(float, copy=False).reshape(shape)
