"""A kernel laid on the mesh, with its integral kept however small it is."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, summed
from ..hazards.footprint import SECTOR_RAD, SECTORS, Footprint

# Within these many cells, the kernel is shared out from rings, since sampling could miss a small core.
_CORE_CELLS = (3.0, 6.0)
_SAMPLES_ACROSS = 1400


def half_width_cells(reach_m: float, cell_m: float) -> int:
    return math.ceil(reach_m / cell_m) + 1


def stencil(kernel: Footprint, cell_m: float) -> Floats:
    """The kernel's mean over a cell-sized square, at every half cell from the release point.

    With w the half-width in cells, the result is (4 w + 1) square, indexed [north, east], and centred.
    """
    steps = 2 * half_width_cells(kernel.reach_m, cell_m) + 1  # From the centre to the edge, in half cells.
    amounts = _sampled(kernel, cell_m / 2, steps) + _core(kernel, cell_m / 2, steps)
    return (amounts[:-1, :-1] + amounts[1:, :-1] + amounts[:-1, 1:] + amounts[1:, 1:]) / cell_m**2


def _core_share(radii_m: Floats, half_cell_m: float) -> Floats:
    return np.interp(radii_m / (2 * half_cell_m), _CORE_CELLS, (1.0, 0.0))


def _sampled(kernel: Footprint, half_cell_m: float, steps: int) -> Floats:
    """The integral of all but the core over each half-cell square."""
    each = int(np.clip(_SAMPLES_ACROSS // (2 * steps), 1, 8))
    spacing = half_cell_m / each
    # A radial kernel needs one quadrant only.
    axis = (np.arange(0 if kernel.is_radial else -steps * each, steps * each) + 0.5) * spacing
    rows = []
    for north in np.array_split(axis.reshape(-1, each), max(len(axis) ** 2 // 500_000, 1)):
        east_m, north_m = np.meshgrid(axis, north.ravel())
        values = kernel.at(east_m, north_m) * (1 - _core_share(np.hypot(east_m, north_m), half_cell_m))
        rows.append(values.reshape(len(north), each, -1, each).sum(axis=(1, 3)) * spacing**2)
    amounts = np.vstack(rows)
    return np.pad(amounts, ((steps, 0), (steps, 0)), mode="symmetric") if kernel.is_radial else amounts


def _core(kernel: Footprint, half_cell_m: float, steps: int) -> Floats:
    """The core's integral over each half-cell square."""
    outer = min(2 * half_cell_m * _CORE_CELLS[1], kernel.reach_m)
    edges = np.union1d(np.linspace(0, outer, 200), kernel.radii_m[kernel.radii_m < outer])
    # At its centroid's radius, a linear profile has its mean over the ring.
    radii = 2 / 3 * np.diff(edges**3) / np.diff(edges**2)
    angles = (np.arange(4 * SECTORS) + 0.5) * SECTOR_RAD / 4
    east, north = np.outer(radii, np.sin(angles)), np.outer(radii, np.cos(angles))
    amounts = (
        kernel.at(east, north) * (np.pi * np.diff(edges**2) / len(angles) * _core_share(radii, half_cell_m))[:, None]
    )
    rows, columns = (np.floor(offset / half_cell_m).astype(int) + steps for offset in (north, east))
    return summed(rows.ravel(), columns.ravel(), amounts.ravel(), (2 * steps, 2 * steps))
