"""The gas network behind the route: its pipes, the points where gas enters and leaves, and how it is solved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..text import tr
from .layers import Layer, RouteLayer
from .parameters import declare
from .pipe_fields import field_name
from .stations import read_pipe_values

SUPPLY, STORAGE, TERMINAL, COMPRESSOR, DEMAND = KINDS = ("supply", "storage", "terminal", "compressor", "demand")
FLOW_UNITS = ("kg/s", "mcm/d", "GWh/d", "MW")
# A route whose pressure is in a field of this name carries solved pressures, not maximum operating pressures.
SOLVED_FIELD = "solved_bar"
_ASSUMED: dict[str, Any] = {"source": "Our assumption", "unconfirmed": True}


@dataclass(frozen=True)
class PointLayer(Layer):
    """A layer of the network's points: supplies, demands, storage, terminals and compressors."""

    kind: str | None = declare("Kind", None, choices=KINDS, help="It holds for each point that no field gives a kind.")
    kind_field: str | None = declare(
        "Kind field",
        None,
        value_type="text",
        help="It holds supply, storage, terminal, compressor or demand. Left out, with no kind, a field called kind.",
    )
    flow_field: str | None = declare(
        "Flow",
        None,
        value_type="text",
        help="What a demand takes, or the most that another point can give or pass. Left out, a field called flow.",
    )
    pressure_field: str | None = declare(
        "Pressure",
        None,
        value_type="text",
        help="In barg: the least that a demand needs, or the most that another point gives. Left out, a field called "
        "press_barg or pressure_barg.",
    )
    ratio_field: str | None = declare(
        "Compression ratio",
        None,
        value_type="text",
        help="Of absolute pressures, at most. Left out, a field called ratio.",
    )
    switchable_field: str | None = declare(
        "Share that can switch fuel", None, value_type="text", help="From 0 to 1. Left out, a field called switchable."
    )
    region_field: str | None = declare(
        "Region", None, value_type="text", help="Where no regions are drawn. Left out, a field called region."
    )
    name_field: str | None = declare("Name", None, value_type="text", help="Left out, a field called name is read.")


@dataclass(frozen=True)
class RegionLayer(Layer):
    """A layer of polygons over which the network's demands are summed."""

    name_field: str | None = declare("Name", None, value_type="text", help="Left out, a field called name is read.")


@dataclass(frozen=True)
class Network:
    """A study's `network` key: the network's layers, and the settings for solving its flow."""

    pipes: RouteLayer | None = declare(
        "Pipes", None, record=RouteLayer, help="Each pipe's pressure is its maximum. Left out, the study's route."
    )
    points: tuple[PointLayer, ...] = declare(
        "Supplies and demands", (), record=PointLayer, many=True, help="With any storage, terminals and compressors."
    )
    regions: RegionLayer | None = declare(
        "Regions", None, record=RegionLayer, help="Polygons over which the demands are summed."
    )
    pipe: Mapping[str, Any] = declare(
        "Pipe data", {}, reader=read_pipe_values, help="What the pipes' fields do not give. Left out, the study's."
    )
    name_field: str | None = declare(
        "Pipe names", None, value_type="text", help="Left out, a field called name is read."
    )
    length_field: str | None = declare(
        "True lengths",
        None,
        value_type="text",
        help="In km, for schematic lines. Left out, lines are measured as drawn.",
    )
    flow_unit: str = declare(
        "Unit of flow",
        "kg/s",
        choices=FLOW_UNITS,
        help="Of the points and the results. mcm/d is million m³ a day at 15 °C and 1 atm. Energy is by the lower "
        "heating value.",
    )
    least_pressure_barg: float = declare(
        "Least pressure",
        30.0,
        unit="barg",
        minimum=0.5,
        maximum=300,
        help="What a demand needs unless it has a figure of its own. No compressor draws its inlet below it.",
        **_ASSUMED,
    )
    ratio: float = declare(
        "Compression ratio", 1.5, minimum=1, maximum=10, help="For a compressor with none of its own.", **_ASSUMED
    )
    roughness_mm: float = declare("Wall roughness", 0.045, unit="mm", minimum=0, maximum=2, **_ASSUMED)
    viscosity_upa_s: float = declare(
        "Viscosity", 12.0, unit="µPa s", minimum=5, maximum=40, help="Hydrogen's is about 9.", **_ASSUMED
    )
    join_m: float = declare(
        "Join pipe ends within",
        10.0,
        unit="m",
        minimum=0.01,
        maximum=5000,
        help="An end joins any pipe that is this near. Lines that only cross are not joined.",
    )
    snap_m: float = declare(
        "Join points within", 500.0, unit="m", minimum=0.01, maximum=200_000, help="A point joins its nearest pipe."
    )
    pressure_step_bar: float = declare(
        "Round pressures up to",
        2.0,
        unit="bar",
        minimum=0.1,
        maximum=50,
        help="For screening with solved pressures. A finer step makes more kinds of pipe, and a slower screen.",
    )


def has_solved_pressures(route: RouteLayer | None) -> bool:
    return route is not None and field_name(route.fields.get("pressure_barg", "")).casefold() == SOLVED_FIELD


def solved_pressure_note() -> str:
    return tr(
        "Solved pressures were used in place of the maximum operating pressure. They hold only for the whole "
        "network at its stated demands: with less demand, pressures and risk rise. Design factors and the distances "
        "of design codes must "
        "be read from a screen at the maximum operating pressure."
    )
