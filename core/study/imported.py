"""A hazard that a specialist supplies in place of the built-in physics, as scenarios or as a transect."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..text import tr
from .parameters import MOST_ITEMS, Parameter, Place, declare, parameters_of, plain, read_record, resolve_path
from .pipe import PERIODS
from .quantities import is_bare_number
from .typed_files import OTHER_CELLS, read_table

Curve = tuple[tuple[float, float], ...]

MOST_REACH_M = 50_000
_DISTANCE = Parameter("Distance", unit="m", required=True, minimum=0, maximum=MOST_REACH_M)
_PROBABILITY = Parameter("Probability of harm", required=True, minimum=0, maximum=1)
_RISK = Parameter("Risk", unit="/yr", required=True, minimum=0, maximum=1)
_TRANSECT_ALIASES = {"risk per year": "risk_per_yr", "risk (/yr)": "risk_per_yr"}
_CURVES = ("harm", "harm_indoors", "harm_vulnerable")
# Headings of columns that tell two scenarios of one name apart, and of those that only remark on a row.
_TELLING = re.compile("weather|stabil|pasquill|wind|direction|orient|hole|size|case|release|outcome|event|season")
_REMARKS = re.compile("note|comment|remark|source|ref|descr|label|level|effect|thresh|zone|^(id|no|row|point)$")


def _read_curve(value: Any, place: Place, ordinate: Parameter = _PROBABILITY) -> Curve:
    if not isinstance(value, (list, tuple)) or not all(isinstance(p, (list, tuple)) and len(p) == 2 for p in value):
        raise place.error(tr("expected a list of [metres, value] pairs."))
    if len(value) > MOST_ITEMS:
        raise place.error(tr("keep {most:,} points or fewer.").format(most=MOST_ITEMS))
    curve = tuple(
        (_DISTANCE.read(distance, place.at(index)), ordinate.read(height, place.at(index)))
        for index, (distance, height) in enumerate(value)
    )
    for (near, _), (far, _) in zip(curve, curve[1:]):
        if far < near:
            raise place.error(tr("distances must rise, but {far:g} m follows {near:g} m.").format(far=far, near=near))
    if not curve or curve[-1][0] == 0:
        raise place.error(tr("at least one distance must be over 0 m."))
    return curve


@dataclass(frozen=True)
class Scenario:
    """One imported outcome: how often it happens, and its chance of harm by distance."""

    name: str = declare("Name", value_type="text")
    frequency_per_km_yr: float = declare("Frequency", unit="/km/yr", minimum=0, maximum=1)
    harm: Curve = declare(
        "Harm", reader=_read_curve, help="[metres, probability] pairs: linear between them, zero past the last."
    )
    harm_indoors: Curve | None = declare("Harm indoors", None, reader=_read_curve, help="Left out, as `harm`.")
    harm_vulnerable: Curve | None = declare(
        "Harm to vulnerable people", None, reader=_read_curve, help="Indoors and out. Left out, as for anyone else."
    )
    period: str = declare(
        "Period", "any", choices=PERIODS, help="For day or night, the frequency is the rate while that period lasts."
    )


def _read_scenarios(value: Any, place: Place) -> tuple[Scenario, ...]:
    """Read scenarios from a list, or from a CSV file with a row for each point of each scenario's curves."""
    if not isinstance(value, str):
        return Parameter("", record=Scenario, many=True).read(value, place)
    path = resolve_path(value, place)
    entries = read_curve_table(path, Scenario, "frequency_per_km_yr")
    return tuple(read_record(Scenario, data, Place(f"{path.name}, '{data['name']}', ")) for data in entries)


def read_curve_table(path: Path, record: type, frequency: str) -> list[dict[str, Any]]:
    """Gather a CSV file's rows, one for each point of a scenario's curves, into the data of a record for each."""
    columns = {**parameters_of(record), "distance_m": _DISTANCE}
    columns.update({key: replace(_PROBABILITY, required=key == "harm") for key in _CURVES})
    rows = read_table(path, columns, {"scenario": "name", "probability": "harm"}, keep_others=True)
    _rename_repeats(rows, path)
    scenarios: dict[tuple[str | None, str, str], dict[str, Any]] = {}
    for row in rows:
        shared = {key: row[key] for key in parameters_of(record) if key not in _CURVES}
        scenario = scenarios.setdefault(_scenario_of(row), shared)
        if scenario[frequency] != row[frequency]:
            raise Place(path.name).error(tr("'{name}' has two frequencies.").format(name=row["name"]))
        for key in _CURVES:
            if row[key] is not None:
                scenario.setdefault(key, []).append((row["distance_m"], row[key]))
    for scenario in scenarios.values():
        for key in _CURVES:
            if key in scenario and len(scenario[key]) != len(scenario["harm"]):
                raise Place(path.name).error(
                    tr("'{name}' has {key} on some rows only.").format(name=scenario["name"], key=key)
                )
    return list(scenarios.values())


def _scenario_of(row: dict[str, Any]) -> tuple[str | None, str, str]:
    return row.get("equipment"), " ".join(row["name"].casefold().split()), row["period"]


def _rename_repeats(rows: list[dict[str, Any]], path: Path) -> None:
    """Rename rows that share a name but are of two scenarios, such as two weathers. As one, they would count once."""
    for heading in dict.fromkeys(heading for row in rows for heading in row[OTHER_CELLS]):
        cells: dict[tuple[str | None, str, str], list[tuple[dict[str, Any], str]]] = {}
        for row in rows:
            own = cells.setdefault(_scenario_of(row), [])
            own.append((row, row[OTHER_CELLS].get(heading) or (own[-1][1] if own else "")))
        for own in cells.values():
            texts = {text for _, text in own}
            if len(texts) > 1 and _TELLING.search(plain(heading)):
                for row, text in own:
                    row["name"] = f"{row['name']} {text}".strip()
            elif len(texts) > 1 and not _REMARKS.search(plain(heading)) and not all(map(is_bare_number, texts)):
                message = tr(
                    "the column '{heading}' is not read, and differs among the rows of '{name}'. Give each scenario "
                    "a name of its own, or head that column 'note'."
                )
                raise Place(path.name).error(message.format(heading=heading, name=own[0][0]["name"]))


def _read_transect(value: Any, place: Place) -> Curve:
    """Read a transect from a CSV file, or from its rows given as pairs."""
    if isinstance(value, str):
        path = resolve_path(value, place)
        rows = read_table(path, {"distance_m": _DISTANCE, "risk_per_yr": _RISK}, _TRANSECT_ALIASES)
        pairs = [(row["distance_m"], row["risk_per_yr"]) for row in rows]
        # Two rows at one distance are a step, so their order matters.
        value, place = sorted(pairs[:: 1 if pairs[0][0] <= pairs[-1][0] else -1], key=lambda p: p[0]), Place(path.name)
    curve = _read_curve(value, place, _RISK)
    if len(curve) < 2 or not any(risk for _, risk in curve):
        raise place.error(tr("a transect needs two rows or more, and some risk over 0."))
    return curve


@dataclass(frozen=True)
class ImportedHazard:
    """A study's `hazard` key: an imported transect, or imported scenarios."""

    transect: Curve | None = declare(
        "Transect", None, reader=_read_transect, help="A CSV file of distance_m and risk_per_yr, or those pairs."
    )
    scenarios: tuple[Scenario, ...] | None = declare(
        "Scenarios", None, reader=_read_scenarios, help="A list of scenarios, or a CSV file of them."
    )

    def __post_init__(self) -> None:
        if bool(self.transect) == bool(self.scenarios):
            raise ValueError(tr("give either a transect or at least one scenario."))
