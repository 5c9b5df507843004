"""Each pipe's risk to people, from the screen of a route that lies along it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Objects, ragged
from ..geodata.tables import Table

_SAMPLE_M = 50.0


class PipeRisks(NamedTuple):
    """Each pipe's risk to people: the share of it that was screened, and the highest figures on that share.

    All are NaN for a pipe that was not screened.
    """

    screened: Floats
    peak_per_yr: Floats
    ev_per_km_yr: Floats


def risks_along(pipes: Objects, route: Table, societal: Table, within_m: float) -> PipeRisks:
    """Each pipe's risk to people, from a screen.

    `route` and `societal` are those layers of a screen's results, in the pipes' CRS.
    """
    screened_m, peaks = _highest(pipes, route, "peak_risk", within_m)
    lengths_m = shapely.length(pipes)
    shares = np.where(screened_m > lengths_m - 2 * _SAMPLE_M, 1.0, screened_m / lengths_m)
    return PipeRisks(np.where(np.isnan(peaks), np.nan, shares), peaks, _highest(pipes, societal, "ev_km", within_m)[1])


def _highest(pipes: Objects, table: Table, column: str, within_m: float) -> tuple[Floats, Floats]:
    """The length of a table's lines that lies along each pipe, and a column's highest value there."""
    highest, lines = np.full(len(pipes), np.nan), np.array(table.shapes, dtype=object)
    counts = np.ceil(shapely.length(lines) / _SAMPLE_M).astype(int)
    owners, steps = ragged(counts)
    samples = shapely.line_interpolate_point(lines[owners], (steps + 0.5) / counts[owners], normalized=True)
    sample, pipe = shapely.STRtree(pipes).query_nearest(samples, within_m)
    rows = owners[sample]
    lengths_m = np.bincount(pipe, shapely.length(lines)[rows] / counts[rows], len(pipes)).astype(float)
    np.fmax.at(highest, pipe, np.array(table.column(column), dtype=float)[rows])
    # A route that only crosses a pipe, or ends at it, says nothing of it.
    return lengths_m, np.where(lengths_m >= np.minimum(3 * _SAMPLE_M, shapely.length(pipes) / 2), highest, np.nan)
