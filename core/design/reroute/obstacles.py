"""No-go areas, and whether they leave a way through."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...arrays import Floats, Objects
from ...errors import InputError
from ...geodata.features import LINES, POINTS, POLYGONS, polygonal, read_features
from ...geodata.route import Route
from ...study.design import NoGoLayer
from ...text import some, tr

# Ways are sought this far outside the areas, so a gap under twice this counts as closed.
_SKIRT_M = 1.0


class BlockedError(InputError):
    """No-go areas leave no way through. `is_enclosed` means that a wider search would not help."""

    def __init__(self, message: str, is_enclosed: bool) -> None:
        super().__init__(message)
        self.is_enclosed = is_enclosed


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The no-go areas. Each shape includes its clearance."""

    shapes: Objects
    names: Objects

    @classmethod
    def read(cls, layers: Sequence[NoGoLayer], route: Route, notes: list[str]) -> Obstacles:
        shapes, names = [], []
        for layer in layers:
            features = read_features(layer, [POINTS, LINES, POLYGONS], allow_empty=True).in_crs(
                route.crs, route.transformations
            )
            notes.extend(features.notes)
            # A little more than the clearance makes up for the buffer's chords, and gives a line some width.
            shapes += list(shapely.buffer(features.shapes, layer.clearance_m * 1.005 + 0.01))
            for index, name in enumerate(features.named_or(layer.name_field, "name")):
                names.append(features.place(index).name.rstrip(", ") if name is None else f"'{name}'")
        return cls(np.array(shapes, dtype=object), np.array(names, dtype=object))

    def near(self, area: shapely.Geometry) -> Obstacles:
        keep = shapely.intersects(area, self.shapes)
        return Obstacles(self.shapes[keep], self.names[keep])

    @cached_property
    def shape(self) -> shapely.MultiPolygon:
        shape = polygonal(shapely.union_all(self.shapes))
        shapely.prepare(shape)
        return shape

    @cached_property
    def skirt(self) -> shapely.Geometry:
        return self.shape.buffer(_SKIRT_M, quad_segs=2).simplify(_SKIRT_M / 3)

    def check_passable(self, area: shapely.Geometry, stops: Floats, labels: Sequence[str]) -> None:
        """Raises BlockedError, with the names of what is in the way, unless each stop can be reached from the last."""
        points = shapely.points(stops)
        for point, label in zip(points, labels):
            holding = self.names[shapely.intersects(point, self.shapes)]
            if len(holding):
                message = tr("There is no way through: {place} lies in the no-go area {names}.")
                raise BlockedError(message.format(place=label, names=some(holding)), True)
        open_parts = shapely.get_parts(area.difference(self.skirt))
        owners = shapely.STRtree(open_parts).nearest(points) if len(open_parts) else np.arange(len(points))
        for index in np.flatnonzero(np.diff(owners)):
            sides = open_parts[owners[index : index + 2]] if len(open_parts) else points[index : index + 2]
            walls = shapely.get_parts(self.skirt)
            touched = np.array([shapely.distance(side, walls) < 0.01 for side in sides])
            between = touched.all(axis=0) if touched.all(axis=0).any() else touched.any(axis=0)
            names = self.names[shapely.intersects(shapely.union_all(walls[between]), self.shapes)]
            is_enclosed = bool((shapely.distance(area.boundary, sides) > 0.01).any())
            message = tr("There is no way through from {start} to {end}. It is blocked by {names}.")
            if not is_enclosed:
                message += " " + tr(
                    "They span all the ground that was searched; a longer search distance may get round."
                )
            raise BlockedError(
                message.format(start=labels[index], end=labels[index + 1], names=some(names)), is_enclosed
            )
