"""Brings a study's layers onto the route's map, and doubts those that may have landed in the wrong place."""

from __future__ import annotations

from collections.abc import Sequence

import shapely
from pyproj import CRS

from ..errors import InputError
from ..study.layers import Layer
from ..text import rounded, tr
from .crs import transformed
from .datums import share_datum, shift_between
from .doubts import ROUTE, Cause, DatumShift, Doubt, Reading, example
from .features import Features, read_features
from .misplaced import strays
from .route import Route

# A layer whose every feature is this much farther off than the hazard reaches is taken to be misplaced.
_NOWHERE_NEAR_M = 50_000.0
# A datum shift that is less accurate than this could carry a building across a limit.
_ROUGH_SHIFT_M = 10.0


def read_beside(
    route: Route,
    layer: Layer,
    role: str,
    dimensions: Sequence[int],
    allow_empty: bool = False,
    reach_m: float | None = None,
) -> Features:
    """Read a layer's features, and bring them onto the route's map."""
    return bring_beside(route, read_features(layer, dimensions, allow_empty, role), reach_m)


def bring_beside(route: Route, own: Features, reach_m: float | None = None) -> Features:
    """Bring features onto the route's map. With `reach_m`, a layer that is nowhere near the route is refused."""
    features = own.in_crs(route.crs, route.transformations)
    if len(features):
        record_shift(features.reading, own.crs, route)
    if reach_m is not None and len(features):
        _refuse_if_nowhere_near(features, route, reach_m)
        far = strays(features.shapes, route.shape)
        if far.any():
            features.reading.doubt(
                Cause.LOST,
                tr(
                    "{layer} has features hundreds of kilometres from the rest, which may belong near the route."
                ).format(layer=features.title),
                tr("Check their coordinates, or filter them out."),
                examples=[example(number) for number in features.ids[far]],
            )
    return features


def record_shift(reading: Reading, crs: CRS, route: Route, tolerance_m: float = 0.0) -> None:
    """Note the change of datum between a layer and the route's map, and doubt one that is a guess.

    `tolerance_m` is an error that would not matter to this layer.
    """
    start = transformed(shapely.points(route.segments.starts[:1]), route.crs, crs, reading.title, skip_failures=True)
    x, y = start[0].coords[0] if start[0] else (0.0, 0.0)
    reading.shift = shift_between(crs, route.crs, x, y, route.transformations)
    drawn_in = route.drawn_in or route.crs
    # Two layers on one datum stay together, however both are moved.
    for shift in () if share_datum(crs, drawn_in) else (reading.shift, route.reading.shift):
        if shift is not None and _error_m(shift) > max(_ROUGH_SHIFT_M, tolerance_m):
            reading.doubts.append(_shift_doubt(shift, crs, drawn_in))
            return


def _error_m(shift: DatumShift) -> float:
    """How far out a datum shift may be.

    Old national datums lie up to some hundreds of metres from WGS 84.
    """
    return 500.0 if shift.is_ballpark else shift.accuracy_m or 0.0


def _shift_doubt(shift: DatumShift, crs: CRS, drawn_in: CRS) -> Doubt:
    if shift.is_ballpark:
        problem = tr(
            "No datum shift is known between '{own}' and the route's '{route}', so a ballpark transformation was used. "
            "It can misplace a layer by hundreds of metres."
        )
    else:
        problem = tr("The datum transformation between '{own}' and the route's '{route}' is good to only {error} m.")
    remedy = tr("Give each layer its true CRS, or choose a datum transformation in the QGIS project or the study.")
    words = {"own": crs.name, "route": drawn_in.name, "error": rounded(_error_m(shift))}
    return Doubt(Cause.WRONG_PLACE, ROUTE, problem.format(**words), remedy)


def _refuse_if_nowhere_near(features: Features, route: Route, reach_m: float) -> None:
    # Any one shape that is near enough spares measuring them all.
    if features.shapes[0].distance(route.shape) > reach_m + _NOWHERE_NEAR_M:
        distance_m = shapely.STRtree(features.shapes).query_nearest(route.shape, return_distance=True)[1].min()
        if distance_m > reach_m + _NOWHERE_NEAR_M:
            message = tr("{layer} lies nowhere near the route: {distance} km away. Check both layers' CRS.")
            raise InputError(message.format(layer=features.title, distance=rounded(distance_m / 1000)))
