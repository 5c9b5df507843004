"""Reads a study's network layers into a `NetworkGraph`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod

from ..arrays import Floats, Objects
from ..constants import ATMOSPHERE_PA, PA_PER_BAR
from ..errors import InputError
from ..geodata.crs import transformed, working_crs
from ..geodata.features import LINES, POINTS, POLYGONS, Features, parts_of, read_features, text_of
from ..geodata.pipe_data import pipes_of
from ..physics.gas_properties import Gas
from ..study.model import Study
from ..study.network import COMPRESSOR, DEMAND, STORAGE, SUPPLY, TERMINAL, Network, PointLayer, has_solved_pressures
from ..study.parameters import Parameter, parameters_of
from ..study.pipe import Pipe
from ..text import rounded, some, tr
from .graph import NetworkGraph, Pipes, Points
from .hydraulics import Fluid
from .joining import JoinedLines, join_lines

_WGS84 = "EPSG:4326"
_LENGTH = Parameter("Length", unit="km", minimum=0, maximum=10_000)
_PRESSURE = Parameter("Pressure", unit="barg", minimum=0.1, maximum=350)
_SHARE = Parameter("Share", minimum=0, maximum=1)


def network_of(study: Study) -> Network:
    if study.network is None or not study.network.points:
        raise InputError(tr("The network has no points. Give network.points: a layer of its supplies and demands."))
    return study.network


def as_route(study: Study) -> Study:
    """The study with the network's pipes for its route."""
    network = network_of(study)
    layer, values = network.pipes or study.route, {**study.pipe, **network.pipe}
    if layer is None:
        raise InputError(tr("The network has no pipes. Give network.pipes, or a route."))
    if has_solved_pressures(layer):
        raise InputError(
            tr("{layer} holds solved pressures. Solve the network from the layer that it was made from.").format(
                layer=layer.title
            )
        )
    if layer.pipe_table:
        raise InputError(tr("A network has no one chainage, so its pipe data must be in fields and not in a table."))
    for key, item in parameters_of(Pipe).items():
        if item.required and key not in values and key not in layer.fields:
            message = tr("The network's pipes lack {key} ({label}). Give it as pipe data, or name its field.")
            raise InputError(message.format(key=key, label=tr(item.label)))
    return replace(study, route=layer, pipe=values)


def read_graph(study: Study) -> NetworkGraph:
    """Read and join a study's network. Raises InputError."""
    network, own = network_of(study), as_route(study)
    features = read_features(network.pipes or own.route, [LINES])  # type: ignore[arg-type]
    crs = _map_for(features)
    features = features.in_crs(crs, study.transformations)
    kinds: list[Any] = pipes_of(own, features)
    notes = features.notes
    fluid = _fluid(kinds, notes)
    columns = _point_columns(network, crs, fluid.kg_s_in(network.flow_unit), notes)

    lines, owners = parts_of(features.shapes, LINES)
    real = shapely.length(lines) > 1e-3
    if not real.any():
        raise InputError(tr("{layer} has no line with any length.").format(layer=features.title))
    lines, owners = lines[real], owners[real]
    joined = join_lines(lines, _on_lines(columns, lines, network.snap_m), network.join_m)
    pipes = _pipes(network, features, kinds, replace(joined, owners=owners[joined.owners]), notes)
    nodes, outlets = _open_compressors(columns, pipes, joined)
    regions = read_features(network.regions, [POLYGONS]).in_crs(crs) if network.regions else None
    if regions is not None and network.regions is not None:
        notes += regions.notes
        regions = replace(regions, columns={"name": _names(regions, network.regions.name_field)})
        point, region = shapely.STRtree(regions.shapes).query(columns["shapes"], "intersects")
        columns["regions"] = np.full(len(outlets), None, dtype=object)
        columns["regions"][point[::-1]] = regions.columns["name"][region[::-1]]
    points = Points(nodes=joined.point_nodes, outlets=outlets, **columns)
    return NetworkGraph(network, crs, fluid, pipes, points, nodes, regions, tuple(notes))


def _map_for(features: Features) -> CRS:
    """The projected CRS to work in.

    Lengths are measured on the ellipsoid, so a continent's network may lie on a map that is only nearly true.
    """
    lon, lat = np.median(shapely.get_coordinates(features.in_crs(CRS(_WGS84)).shapes), axis=0)
    try:
        return working_crs(features.shapes, features.crs, features.title)
    except InputError:
        return CRS(f"+proj=aeqd +lat_0={lat:.0f} +lon_0={lon:.0f} +datum=WGS84 +units=m")


def _fluid(pipes: Sequence[Pipe], notes: list[str]) -> Fluid:
    if any(pipe.fluid == "co2" for pipe in pipes):
        raise InputError(tr("The network is solved for natural gas, hydrogen and their blends, but not for CO₂."))
    blends = {1.0 if pipe.fluid == "hydrogen" else pipe.hydrogen_fraction for pipe in pipes}
    if len(blends) > 1:
        raise InputError(tr("The network's pipes carry different gases. Solve each gas on its own, with a filter."))
    warmest = max(pipes, key=lambda pipe: pipe.temperature_c)
    if any(pipe.temperature_c != warmest.temperature_c for pipe in pipes):
        notes.append(
            tr("The whole network is solved at its highest temperature, {value:g} °C.").format(
                value=warmest.temperature_c
            )
        )
    return Fluid(Gas(blends.pop()), warmest.temperature_k)


def _point_columns(network: Network, crs: CRS, unit_kg_s: float, notes: list[str]) -> dict[str, Any]:
    layers = [_read_points(layer, network, crs, notes) for layer in network.points]
    columns = {key: np.concatenate([layer[key] for layer in layers]) for key in layers[0]}
    columns["names"], kinds = _distinct(columns["names"]), columns["kinds"]
    if not np.isin(kinds, (SUPPLY, STORAGE, TERMINAL)).any():
        raise InputError(tr("The network has no supply. Add a point of the kind supply."))
    if not (columns["flows"][kinds == DEMAND] > 0).any():
        raise InputError(tr("The network has no demand. Add a point of the kind demand, with its flow."))
    sources = np.isin(kinds, (SUPPLY, STORAGE, TERMINAL))
    for blank, message in (
        (sources & np.isnan(columns["flows"]), tr("No capacity is given for {names}, so it is taken as unlimited.")),
        (
            (kinds != DEMAND) & np.isnan(columns["pressures_pa"]),
            tr("No pressure is given for {names}, so the pipe's maximum operating pressure is the limit."),
        ),
    ):
        notes += [message.format(names=some(columns["names"][blank]))] if blank.any() else []
    usual_barg = np.where(kinds == DEMAND, network.least_pressure_barg, np.inf)
    barg = np.where(np.isnan(columns["pressures_pa"]), usual_barg, columns["pressures_pa"])
    return {
        **columns,
        "flows": np.where(np.isnan(columns["flows"]), np.inf, columns["flows"] * unit_kg_s),
        "pressures_pa": barg * PA_PER_BAR + ATMOSPHERE_PA,
        "ratios": np.nan_to_num(columns["ratios"], nan=network.ratio),
        "switchable": np.nan_to_num(columns["switchable"]) * (kinds == DEMAND),
    }


def _read_points(layer: PointLayer, network: Network, crs: CRS, notes: list[str]) -> dict[str, Any]:
    """A layer's points as columns of the values that were typed, with NaN for blanks."""
    features = read_features(layer, [POINTS, POLYGONS])
    if features.unplaced:
        raise InputError(
            " ".join((*features.notes, tr("Each supply and demand needs its place. Move or delete them.")))
        )
    notes += features.notes
    features = features.in_crs(crs)
    kinds = features.named_or(layer.kind_field, *([] if layer.kind else ["kind"]))
    for index, kind in enumerate(kinds):
        if (kind or layer.kind) is None:
            raise features.place(index).error(tr("it has no kind. Give the layer a kind, or name its kind field."))
        kinds[index] = parameters_of(PointLayer)["kind"].read(kind or layer.kind, features.place(index))
    flows = _numbers(
        features, layer.flow_field, Parameter("Flow", unit=network.flow_unit, minimum=0, maximum=1e7), "flow"
    )
    for index in np.flatnonzero((kinds == DEMAND) & np.isnan(flows)):
        raise features.place(index).error(tr("a demand needs its flow. Fill it in, or name the field that holds it."))
    regions = features.named_or(layer.region_field, "region")
    return {
        "names": _names(features, layer.name_field, kinds + " "),
        "kinds": kinds,
        "shapes": shapely.point_on_surface(features.shapes),
        "flows": flows,
        "pressures_pa": _numbers(features, layer.pressure_field, _PRESSURE, "press_barg", "pressure_barg", "pressure"),
        "ratios": _numbers(features, layer.ratio_field, parameters_of(Network)["ratio"], "ratio"),
        "switchable": _numbers(features, layer.switchable_field, _SHARE, "switchable"),
        "regions": np.array([None if name is None else text_of(name) for name in regions], dtype=object),
    }


def _numbers(features: Features, name: str | None, parameter: Parameter, *usual: str) -> Floats:
    """The numbers in the named field, or else in the first of the `usual` fields that is there.

    A bad value is an error in a usual field too, since a blank capacity is an unlimited one.
    """
    return features.numbers(name or next((each for each in usual if features.find(each) is not None), None), parameter)


def _names(features: Features, field: str | None, prefixes: Any = "") -> Objects:
    stand_ins = prefixes + np.array([f"#{number}" for number in features.ids], dtype=object)
    names = features.named_or(field, "name")
    return np.array([other if name is None else text_of(name) for name, other in zip(names, stand_ins)], dtype=object)


def _distinct(names: Objects) -> Objects:
    """
    >>> _distinct(np.array(["A", "B", "A", "A (1)"])).tolist()
    ['A (2)', 'B', 'A (3)', 'A (1)']
    """
    totals, numbers = Counter(name.casefold() for name in names), Counter[str]()
    distinct = np.array(names.tolist(), dtype=object)
    for index, name in enumerate(distinct):
        while totals[name.casefold()] > 1 and distinct[index].casefold() in totals:
            numbers[name.casefold()] += 1
            distinct[index] = f"{name} ({numbers[name.casefold()]})"
    return distinct


def _on_lines(columns: dict[str, Any], lines: Objects, snap_m: float) -> Objects:
    nearest = lines[shapely.STRtree(lines).nearest(columns["shapes"])]
    gaps = shapely.distance(columns["shapes"], nearest)
    if gaps.max() > snap_m:
        message = tr(
            "Some points are over {snap:g} m from any pipe: {names}. The farthest is {gap} m away. Move them, check "
            "their CRS, or raise the distance within which points are joined (snap_m)."
        )
        raise InputError(
            message.format(snap=snap_m, names=some(columns["names"][gaps > snap_m]), gap=rounded(gaps.max()))
        )
    return shapely.line_interpolate_point(nearest, shapely.line_locate_point(nearest, columns["shapes"]))


def _pipes(network: Network, features: Features, kinds: Sequence[Pipe], joined: JoinedLines, notes: list[str]) -> Pipes:
    ellipsoid, owners = Geod(ellps="WGS84"), joined.owners
    on_earth = transformed(joined.pieces, features.crs, _WGS84, features.title)
    lengths_m = np.array([ellipsoid.geometry_length(piece) for piece in on_earth])
    if network.length_field:
        stated_m = features.numbers(network.length_field, _LENGTH)[owners] * 1000
        drawn_m = np.bincount(owners, lengths_m)[owners]
        lengths_m = np.where(stated_m > 0, stated_m * lengths_m / drawn_m, lengths_m)
        if not (stated_m > 0).all():
            message = tr("{layer}: features {ids} have no true length, and are measured as drawn.")
            notes.append(
                message.format(layer=features.title, ids=some(np.unique(features.ids[owners[~(stated_m > 0)]])))
            )
    kept = (joined.ends[:, 0] != joined.ends[:, 1]) | (shapely.length(joined.pieces) > 2 * network.join_m)
    if not kept.any():
        raise InputError(
            tr("No pipe is longer than the distance within which ends are joined (join_m). Check the CRS.")
        )
    lost = np.delete(features.ids, owners[kept])
    if len(lost):
        message = tr("{layer}: lines whose two ends are one junction were left out (features {ids}).")
        notes.append(message.format(layer=features.title, ids=some(lost)))
    owners, shapes = owners[kept], joined.pieces[kept]
    drawings = shapely.to_wkb(shapely.normalize(shapes))
    counts = Counter(drawings)
    twins = np.unique(features.ids[owners[[counts[drawing] > 1 for drawing in drawings]]])
    if len(twins):
        message = tr("{layer}: lines on top of one another are taken as pipes side by side (features {ids}).")
        notes.append(message.format(layer=features.title, ids=some(twins)))
    feature_names = _names(features, network.name_field)[owners]
    sizes = np.array([(kinds[owner].bore_m, kinds[owner].diameter_mm, kinds[owner].pressure_pa) for owner in owners])
    return Pipes(_distinct(feature_names), feature_names, shapes, joined.ends[kept], lengths_m[kept], *sizes.T)


def _open_compressors(columns: dict[str, Any], pipes: Pipes, joined: JoinedLines) -> tuple[Floats, Any]:
    """Give each compressor a node for its outlet, and move to it the pipes that are drawn away from it."""
    nodes, outlets = list(joined.nodes), joined.point_nodes.copy()
    compressors = np.flatnonzero(columns["kinds"] == COMPRESSOR)
    for index in compressors:
        node, name = joined.point_nodes[index], columns["names"][index]
        together = compressors[joined.point_nodes[compressors] == node]
        if len(together) > 1:
            message = tr("The compressors {names} are at one place. Give them as one point.")
            raise InputError(message.format(names=some(columns["names"][together])))
        leaving, arriving = (pipes.ends == node).T
        if not (leaving.any() and arriving.any()):
            message = tr(
                "The compressor {name} needs a pipe drawn toward it and one drawn away from it, which show the way "
                "that it "
                "pushes. Reverse a line, or move the compressor onto one."
            )
            raise InputError(message.format(name=name))
        pipes.ends[leaving, 0] = outlets[index] = len(nodes)
        nodes.append(joined.nodes[node])
    return np.array(nodes), outlets
