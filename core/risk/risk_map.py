"""The map of a risk: its mesh, its peak and the ground above each level."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Floats
from ..errors import InputError
from ..progress import SILENT, Progress
from ..text import rounded, tr
from .contours import areas_above
from .field import RiskField
from .mesh import Mesh, Tiling

MOST_REACH_CELLS = 1500
MOST_CELLS = 2_000_000_000


@dataclass(frozen=True, eq=False)
class RiskMap:
    """A field of risk, mapped. `areas` holds the ground at or above each level."""

    field: RiskField
    mesh: Mesh
    peak_per_yr: float
    peak_point: Floats
    areas: dict[float, shapely.MultiPolygon]

    @classmethod
    def of(cls, field: RiskField, cell_m: float, levels: Iterable[float], progress: Progress = SILENT) -> RiskMap:
        mesh = compute_mesh(field, cell_m, progress.part(0.0, 0.8))
        return cls(field, mesh, *peak_of(field, mesh), areas_above(field, mesh, levels, progress.part(0.8, 1.0)))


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
    """The sum of every source's tiles."""
    check_size([field], cell_m)
    tiling = Tiling(cell_m, field.longest_reach_m)
    mesh = Mesh(cell_m, tiling.tile_cells)
    sources = [source for source in field.sources if source.reach_m]
    for number, source in enumerate(sources):
        for key, values in source.tiles(tiling, progress.part(number / len(sources), (number + 1) / len(sources))):
            if values.any():
                mesh.add(key, values)
    return mesh


def peak_of(field: RiskField, mesh: Mesh) -> tuple[float, Floats]:
    """The highest risk, and where. Cells blur a narrow ridge, so the likely places are integrated exactly."""
    route = field.route
    along = route.points_at(np.linspace(0, route.length_m, math.ceil(route.length_m / max(mesh.cell_m, 10.0)) + 1))
    middles = route.points_at(np.array([(section.from_m + section.to_m) / 2 for section in route.sections]))
    places = [along[np.argsort(mesh.at(along))[-50:]], middles, field.station_points]
    for key in sorted(mesh.highest, key=lambda key: mesh.highest[key])[-5:]:
        row, column = np.unravel_index(mesh.tile(key).argmax(), (mesh.tile_cells, mesh.tile_cells))
        places.append((np.array([key]) * mesh.tile_cells + (column, row) + 0.5) * mesh.cell_m)
    points = np.vstack(places)
    risks = field.at(points)
    return max(float(risks.max()), *mesh.highest.values(), 0.0), points[risks.argmax()]
