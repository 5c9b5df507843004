"""Coordinate systems: reading them, choosing one to work in, and moving shapes between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from pyproj import CRS, Geod
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertConformalConic2SPConversion, TransverseMercatorConversion
from pyproj.exceptions import CRSError, ProjError

from ..arrays import Floats, Objects
from ..errors import InputError
from ..study.layers import Transformation
from ..text import tr
from .datums import steps_between, transformers

SCALE_TOLERANCE = 0.002
_WGS84 = "EPSG:4326"
_ELLIPSOID = Geod(ellps="WGS84")


def read_crs(text: str | None, title: str) -> CRS:
    """Read a layer's CRS, which must be horizontal and tied to the Earth. A missing one is never guessed."""
    try:
        crs = CRS.from_user_input(text) if text else None
    except CRSError:
        raise InputError(
            tr("{layer}: '{crs}' is not a known coordinate system. Give a code such as EPSG:27700.").format(
                layer=title, crs=str(text)[:60]
            )
        ) from None
    if crs is not None and crs.is_compound:
        crs = crs.sub_crs_list[0]
    if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.lower().startswith("undefined"):
        raise InputError(
            tr("{layer} has no coordinate system. Set the layer's CRS in QGIS, or give 'crs' in the study.").format(
                layer=title
            )
        )
    return crs


def transformed(
    shapes: Objects,
    source: CRS,
    target: CRS | str,
    title: str,
    chosen: Sequence[Transformation] = (),
    skip_failures: bool = False,
) -> Objects:
    """Shapes in another system. One that cannot be moved raises InputError, or with `skip_failures` becomes None."""
    if source.equals(target, ignore_axis_order=True) and not source.is_geographic:
        return shapes
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    # pyproj reads an array of one as a scalar, which numpy 2 refuses; lists are safe.
    x, y = points.T if len(points) > 1 else points.T.tolist()
    try:
        for step in steps_between(source, target, chosen):
            x, y = step.transformer.transform(x, y, direction=step.direction)
    except ProjError:
        raise misfit_error(title, source) from None
    moved = np.column_stack([x, y])
    fails = ~np.isfinite(moved).all(axis=1) | (source.is_geographic & (np.abs(points) > (360, 90)).any(axis=1))
    if fails.any() and not skip_failures:
        raise misfit_error(title, source)
    moved[fails] = 0.0
    shapes = shapely.set_coordinates(np.array(shapes, dtype=object), moved)
    shapes[owners[fails]] = None
    return shapes


def misfit_error(title: str, crs: CRS) -> InputError:
    message = tr(
        "{layer} has coordinates that do not fit its coordinate system, {crs}, or that lie too far from the "
        "route. Check its CRS."
    )
    return InputError(message.format(layer=title, crs=crs.name))


def working_crs(lines: Objects, crs: CRS, title: str) -> CRS:
    """The route's own system if it is in metres and true to scale along the route, or else a local one that is."""
    vertices = shapely.get_coordinates(lines)
    extremes = np.concatenate([vertices.argmin(axis=0), vertices.argmax(axis=0)])
    sample = np.vstack([vertices[:: max(len(vertices) // 500, 1)], vertices[extremes]])
    lon, lat = shapely.get_coordinates(transformed(shapely.points(sample), crs, _WGS84, title)).T
    for candidate in _candidates(crs, lon, lat):
        if _scale_error(candidate, lon, lat) <= SCALE_TOLERANCE:
            return candidate
    raise InputError(
        tr(
            "{layer} spans too much of the Earth for any one map to be true to scale within 0.2%. "
            "Screen it in parts, each under about 800 km across."
        ).format(layer=title)
    )


def north_bearing_deg(crs: CRS, x: float, y: float) -> float:
    """Where true north points on the grid, clockwise from the grid's north."""
    lon, lat = transformers.between(crs, _WGS84).transform(x, y)
    (step,) = _steps(crs, np.array([lon, lon]), np.array([lat, lat]), 0.0)[:1]
    return float(np.degrees(np.arctan2(step[0], step[1])))


def _candidates(crs: CRS, lon: Floats, lat: Floats) -> Iterator[CRS]:
    if crs.is_projected and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info):
        yield crs
    unwrapped = (lon - lon[0] + 180) % 360 - 180 + lon[0]
    centre = round(float((unwrapped.min() + unwrapped.max()) / 2 + 180) % 360 - 180, 2)
    south, north = float(lat.min()), float(lat.max())
    yield CRS.from_epsg((32600 if north + south >= 0 else 32700) + int((centre + 180) // 6) % 60 + 1)
    for scale in (1.0, 0.9982):
        conversion = TransverseMercatorConversion(longitude_natural_origin=centre, scale_factor_natural_origin=scale)
        yield ProjectedCRS(conversion, name=f"Local transverse Mercator at {centre:g}°")
    if abs(north + south) > 1:
        inset = (north - south) / 6
        conic = LambertConformalConic2SPConversion(south + inset, north - inset, (south + north) / 2, centre)
        yield ProjectedCRS(conic, name=f"Local Lambert conformal conic at {centre:g}°")


def _steps(crs: CRS, lon: Floats, lat: Floats, azimuth_deg: float) -> Floats:
    """What one metre on the ground becomes on the map."""
    to_map = transformers.between(_WGS84, crs)
    far_lon, far_lat, _ = _ELLIPSOID.fwd(lon, lat, np.full_like(lon, azimuth_deg), np.full_like(lon, 100.0))
    with np.errstate(invalid="ignore"):
        return (np.column_stack(to_map.transform(far_lon, far_lat)) - np.column_stack(to_map.transform(lon, lat))) / 100


def _scale_error(crs: CRS, lon: Floats, lat: Floats) -> float:
    """How far a map's scale is from true.

    It is measured on the ellipsoid, since Web Mercator's own scale factors are for a sphere.
    """
    scales = np.array([np.hypot(*_steps(crs, lon, lat, azimuth).T) for azimuth in (0.0, 45.0, 90.0, 135.0)])
    return float(np.abs(np.nan_to_num(scales) - 1).max())
