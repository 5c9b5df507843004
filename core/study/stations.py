"""Point sources: block valves, compressor and metering stations, and terminals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..text import tr
from .imported import MOST_REACH_M, Curve, Scenario, read_curve_table
from .layers import Layer
from .parameters import Parameter, Place, declare, parameters_of, plain, read_given, read_record, resolve_path
from .pipe import PERIODS, Pipe
from .typed_files import Sheet, read_table

_CURVES = {key: parameter for key, parameter in parameters_of(Scenario).items() if key.startswith("harm")}
_FREQUENCY = Parameter("Frequency", unit="/yr", required=True, minimum=0, maximum=1)
_DISTANCE = Parameter("Distance", unit="m", required=True, minimum=0, maximum=MOST_REACH_M)
_CHANCE = Parameter("Probability", required=True, minimum=0, maximum=1)
_DISC_COLUMNS = {
    "equipment": Parameter("Equipment", "text", required=True),
    "release_per_yr": _FREQUENCY,
    "outcome": Parameter("Outcome", "text", required=True),
    "outcome_probability": _CHANCE,
    "death_probability": _CHANCE,
    "radius_m": _DISTANCE,
}


def _curve(key: str, *default: None) -> Any:
    like = _CURVES[key]
    return declare(like.label, *default, reader=like.reader, help=like.help)


@dataclass(frozen=True)
class StationScenario:
    """One outcome at a station, from another program: how often it happens, and its chance of harm by distance."""

    name: str = declare("Name", value_type="text")
    frequency_per_yr: float = declare("Frequency", unit="/yr", minimum=0, maximum=1)
    harm: Curve = _curve("harm")
    harm_indoors: Curve | None = _curve("harm_indoors", None)
    harm_vulnerable: Curve | None = _curve("harm_vulnerable", None)
    period: str = declare("Period", "any", choices=PERIODS, help=parameters_of(Scenario)["period"].help)
    equipment: str | None = declare(
        "Equipment", None, value_type="text", help="What fails. It only labels the results."
    )


@dataclass(frozen=True)
class Equipment:
    """One sort of equipment at a station, with how much of it there is."""

    kind: str = declare("Kind", value_type="text", help="pipework, valve, or any name where the frequency is given.")
    count: float = declare("Number", 1.0, minimum=0, maximum=100_000)
    length_m: float | None = declare(
        "Length", None, unit="m", minimum=0, maximum=100_000, help="Of each, for what fails by the metre."
    )
    diameter_mm: float | None = declare(
        "Diameter", None, unit="mm", minimum=5, maximum=2500, help="Left out, that of the station's pipe."
    )
    pressure_barg: float | None = declare(
        "Pressure", None, unit="barg", minimum=1, maximum=350, help="Left out, that of the station's pipe."
    )
    frequency_per_yr: float | None = declare(
        "Frequency",
        None,
        unit="/yr",
        minimum=0,
        maximum=1,
        help="For each, or for each metre where there is a length. Left out, the method's holes and rates for its "
        "kind.",
    )
    hole_mm: float | None = declare(
        "Hole diameter", None, unit="mm", minimum=0.5, maximum=2500, help="With a frequency. Left out, the full bore."
    )

    def __post_init__(self) -> None:
        if self.hole_mm is not None and self.frequency_per_yr is None:
            raise ValueError(tr("hole_mm needs frequency_per_yr beside it."))


def _read_scenarios(value: Any, place: Place) -> tuple[StationScenario, ...]:
    """Read a station's scenarios from a list, or from a CSV file with a row for each disc or point of a curve."""
    if isinstance(value, str):
        path = resolve_path(value, place)
        is_discs = Sheet.open(path, lambda cells: plain("radius_m") in map(plain, cells))
        entries = _disc_entries(path) if is_discs else read_curve_table(path, StationScenario, "frequency_per_yr")
        return tuple(read_record(StationScenario, row, Place(f"{path.name}, '{row['name']}', ")) for row in entries)
    return Parameter("", record=StationScenario, many=True).read(value, place)


def _disc_entries(path: Path) -> list[dict[str, Any]]:
    return [
        {
            "name": row["outcome"],
            "equipment": row["equipment"],
            "frequency_per_yr": row["release_per_yr"] * row["outcome_probability"],
            "harm": [(0, row["death_probability"]), (row["radius_m"], row["death_probability"]), (row["radius_m"], 0)],
        }
        for row in read_table(path, _DISC_COLUMNS)
    ]


def _read_equipment(value: Any, place: Place) -> tuple[Equipment, ...]:
    """Read a station's equipment from a list, or from a CSV file with the same columns."""
    if isinstance(value, str):
        path = resolve_path(value, place)
        value, place = read_table(path, parameters_of(Equipment), {"equipment": "kind"}), Place(path.name)
    return Parameter("", record=Equipment, many=True).read(value, place)


def read_pipe_values(value: Any, place: Place) -> dict[str, Any]:
    return read_given(parameters_of(Pipe), value, place)


@dataclass(frozen=True)
class StationLayer(Layer):
    """A layer of stations, as points, with what can fail at them.

    Each point takes all that is given: its preset, the equipment and the scenarios.
    """

    name_field: str | None = declare("Name", None, value_type="text", help="Left out, a field called name is read.")
    preset: str | None = declare(
        "Preset",
        None,
        value_type="text",
        help="Typical equipment: block_valve, metering_station or one of the method's own.",
    )
    preset_field: str | None = declare(
        "Preset field", None, value_type="text", help="Each point's preset. Where it is empty, the layer's holds."
    )
    equipment: tuple[Equipment, ...] = declare(
        "Equipment", (), record=Equipment, many=True, reader=_read_equipment, help="A list, or a CSV file of it."
    )
    scenarios: tuple[StationScenario, ...] = declare(
        "Scenarios",
        (),
        record=StationScenario,
        many=True,
        reader=_read_scenarios,
        help="Another program's results: a list, or a CSV file of discs or of curves.",
    )
    pipe: Mapping[str, Any] = declare(
        "Pipe", {}, reader=read_pipe_values, help="Where the fluid, size or pressure differ from the nearest pipe's."
    )

    def __post_init__(self) -> None:
        if not (self.preset or self.preset_field or self.equipment or self.scenarios):
            raise ValueError(tr("a station needs a preset, equipment or scenarios."))
