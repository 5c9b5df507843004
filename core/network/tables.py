"""A solved network's layers. Flows are in the network's own unit."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Objects
from ..constants import ATMOSPHERE_PA, PA_PER_BAR
from ..geodata.tables import Schema, Table
from ..study.network import COMPRESSOR, DEMAND
from ..text import tr
from .diagnosis import LooseEnd, speeds_m_s
from .flow import Flow
from .graph import NetworkGraph
from .people import PipeRisks

_NAME, _UNIT = (str, "Its name"), (str, "Of the flows")
_SERVICE = {
    "demand": (float, "What is asked for, after any switch of fuel"),
    "unserved": (float, "What cannot be given within the pressure limits"),
    "share": (float, "The unserved share of the demand, from 0 to 1"),
    "unit": _UNIT,
}
PIPES = Schema(
    "network_pipes",
    "Pipe pressures and flows",
    "LineString",
    "Each pipe between two junctions, drawn in the direction of its flow.",
    {
        "name": _NAME,
        "status": (str, "live; cut; or island, which no supply reaches"),
        "length_km": (float, "Its length"),
        "diam_mm": (float, "Outside diameter"),
        "mop_barg": (float, "Maximum operating pressure"),
        "in_barg": (float, "Solved pressure where the gas enters"),
        "out_barg": (float, "And where it leaves"),
        "flow": (float, "Solved flow"),
        "unit": _UNIT,
        "speed_m_s": (float, "The gas's speed where it leaves"),
    },
)
POINTS = Schema(
    "network_points",
    "Supplies and compressors",
    "Point",
    "Supplies, storage, terminals and compressors.",
    {
        "name": _NAME,
        "kind": (str, "supply, storage, terminal or compressor"),
        "status": (str, "on; full, at its capacity; idle; off; bypassed; or cut"),
        "flow": (float, "What it gives or passes"),
        "capacity": (float, "The most that it can; empty if unlimited"),
        "unit": _UNIT,
        "in_barg": (float, "At a compressor's inlet"),
        "out_barg": (float, "Where it gives its gas"),
    },
)
DEMANDS = Schema(
    "network_demands",
    "Demand unserved",
    "Point",
    "Each demand, and the share of it that is not met.",
    {
        "name": _NAME,
        "region": (str, "Its region"),
        **_SERVICE,
        "switchable": (float, "The share of it that could move to another fuel"),
        "switched": (float, "What is moved to another fuel"),
        "press_barg": (float, "Solved pressure"),
        "need_barg": (float, "The least that it needs"),
        "cause": (str, "cut_off from every supply; the capacity of supplies; or the pressure limits"),
    },
)
REGIONS = Schema(
    "network_regions",
    "Regions unserved",
    "MultiPolygon",
    "The demands summed by region. One that is not drawn is outlined round its demands.",
    {"name": _NAME, **_SERVICE},
)
RANKING = Schema(
    "network_ranking",
    "Supply cut by each pipe's loss",
    "LineString",
    "Pipes ranked by the demand that their loss would leave unserved, beside their risk to people.",
    {
        "rank": (int, "From 1, the greatest loss. Equal losses share a rank"),
        "name": _NAME,
        "loss": (float, "What its loss would add to the unserved demand"),
        "share": (float, "That over the whole demand"),
        "unit": _UNIT,
        "ev_km": (float, "Expected casualties a year on its worst kilometre"),
        "peak_risk": (float, "The highest individual risk beside it, per year"),
        "screened": (float, "The share of its length that those two figures cover"),
    },
)
LOOSE_ENDS = Schema(
    "network_loose_ends",
    "Loose ends",
    "Point",
    "Pipe ends that join nothing.",
    {"name": (str, "The pipe"), "gap_m": (float, "Distance to the nearest pipe that it does not already meet")},
)
SCHEMAS = {schema.name: schema for schema in (LOOSE_ENDS, POINTS, DEMANDS, RANKING, PIPES, REGIONS)}  # Top first.


def pipes_table(graph: NetworkGraph, flow: Flow) -> Table:
    pipes, is_dry = graph.pipes, np.isnan(flow.end_pa[:, 0])
    is_cut = np.isin(np.arange(len(is_dry)), list(flow.case.cut_pipes))
    return _filled(
        PIPES,
        np.where(flow.pipe_flows < 0, shapely.reverse(pipes.shapes), pipes.shapes),
        name=pipes.names,
        status=np.select([is_cut, is_dry], ["cut", "island"], "live"),
        length_km=pipes.lengths_m / 1000,
        diam_mm=pipes.diameters_mm,
        mop_barg=_barg(pipes.ratings_pa),
        in_barg=_barg(flow.end_pa.max(axis=1)),
        out_barg=_barg(flow.end_pa.min(axis=1)),
        flow=np.abs(flow.pipe_flows) / graph.unit_kg_s,
        unit=graph.settings.flow_unit,
        speed_m_s=speeds_m_s(graph, flow),
    )


def points_table(graph: NetworkGraph, flow: Flow) -> Table:
    points = graph.points
    states = {
        "cut": np.isin(np.arange(len(points.names)), list(flow.case.cut_points)),
        "bypassed": flow.is_bypassed,
        "off": ~flow.is_open,
        "idle": flow.passed == 0,
        "full": flow.passed >= points.flows,
    }
    return _filled(
        POINTS,
        np.where(points.of(DEMAND), np.array(None), points.shapes),
        name=points.names,
        kind=points.kinds,
        status=np.select(list(states.values()), list(states), "on"),
        flow=flow.passed / graph.unit_kg_s,
        capacity=points.flows / graph.unit_kg_s,
        unit=graph.settings.flow_unit,
        in_barg=_barg(np.where(points.of(COMPRESSOR), flow.node_pa[points.nodes], np.nan)),
        out_barg=_barg(flow.node_pa[points.outlets]),
    )


def demands_table(graph: NetworkGraph, flow: Flow, causes: Objects) -> Table:
    points = graph.points
    return _filled(
        DEMANDS,
        np.where(points.of(DEMAND), points.shapes, np.array(None)),
        name=points.names,
        region=points.regions,
        **_service(graph, flow.wanted, flow.unserved),
        switchable=points.switchable,
        switched=(points.flows - flow.wanted) / graph.unit_kg_s,
        press_barg=_barg(flow.node_pa[points.nodes]),
        need_barg=_barg(points.pressures_pa),
        cause=causes,
    )


def regions_table(graph: NetworkGraph, flow: Flow) -> Table:
    points = graph.points
    owners = np.where(points.of(DEMAND), points.regions, np.array(None))
    if graph.regions is None:
        owners_of_shapes, margin_m = owners, 0.03 * np.ptp(graph.nodes, axis=0).max()
        drawn = points.shapes
    else:
        owners_of_shapes, margin_m, drawn = graph.regions.columns["name"], 0.0, graph.regions.shapes
    names = sorted(set(owners_of_shapes) - {None})
    unions = [shapely.union_all(drawn[owners_of_shapes == name]) for name in names]
    outlines = [shape.convex_hull.buffer(margin_m) if graph.regions is None else shape for shape in unions]
    wanted, unserved = (
        np.array([each[owners == name].sum() for name in names]) for each in (flow.wanted, flow.unserved)
    )
    shapes = [shapely.multipolygons(shapely.get_parts(outline)) for outline in outlines]
    return _filled(REGIONS, shapes, name=names, **_service(graph, wanted, unserved))


def ranking_table(graph: NetworkGraph, flow: Flow, losses: Floats, risks: PipeRisks) -> Table:
    """The pipes, ranked by the demand that their loss would cut. Among equal losses, the greater risk comes first."""
    shares = losses / max(flow.wanted.sum(), 1e-300)
    levels = -np.round(shares, 5)
    order = np.lexsort((np.nan_to_num(-risks.ev_per_km_yr, nan=1.0), levels))[: (~np.isnan(losses)).sum()]
    return _filled(
        RANKING,
        graph.pipes.shapes[order],
        rank=np.searchsorted(levels[order], levels[order]) + 1,
        name=graph.pipes.names[order],
        loss=losses[order] / graph.unit_kg_s,
        share=shares[order],
        unit=graph.settings.flow_unit,
        ev_km=risks.ev_per_km_yr[order],
        peak_risk=risks.peak_per_yr[order],
        screened=risks.screened[order],
    )


def loose_ends_table(ends: list[LooseEnd]) -> Table:
    places, names, gaps = zip(*ends) if ends else ((), (), ())
    return _filled(LOOSE_ENDS, places, name=names, gap_m=gaps)


def kind_title(kind: str) -> str:
    return {
        "supply": tr("Supply"),
        "storage": tr("Storage"),
        "terminal": tr("Standby terminal"),
        "compressor": tr("Compressor"),
        "demand": tr("Demand"),
    }[kind]


def _service(graph: NetworkGraph, wanted: Floats, unserved: Floats) -> dict[str, Any]:
    return {
        "demand": wanted / graph.unit_kg_s,
        "unserved": unserved / graph.unit_kg_s,
        "share": unserved / np.where(wanted > 0, wanted, np.nan),
        "unit": graph.settings.flow_unit,
    }


def _barg(pressures_pa: Floats) -> Floats:
    return np.round((pressures_pa - ATMOSPHERE_PA) / PA_PER_BAR, 4)


def _filled(schema: Schema, shapes: Any, **columns: Any) -> Table:
    """A row for each shape that is not None. Text holds for every row, and a number that is not finite is left out."""
    table = Table(schema)
    for index, shape in enumerate(shapes):
        if shape is not None:
            row = {key: values if isinstance(values, str) else values[index] for key, values in columns.items()}
            table.add(
                shape,
                **{key: value for key, value in row.items() if not isinstance(value, float) or np.isfinite(value)},
            )
    return table
