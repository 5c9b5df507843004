"""What each building is used for, and how many people that makes. Where tags conflict, the fuller use holds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, Objects
from ..errors import InputError
from ..geodata.features import Features
from ..study.layers import PopulationLayer
from ..study.methods import Assumptions
from ..study.parameters import plain
from ..text import tr
from .places import HOME
from .schemas import BuildingSchema
from .vocabulary import Vocabulary

NOBODY, UNKNOWN = "nobody", "unknown"
_NONE = -1


class Sizes(NamedTuple):
    """The size of each building.

    All but the footprint, which is 0 for a point, are NaN where they are not stated.
    """

    footprint_m2: Floats
    storeys: Floats
    height_m: Floats
    dwellings: Floats
    floor_m2: Floats


@dataclass(frozen=True, eq=False)
class Uses:
    """Each building's use, as a name in `buildings.uses`, with its occupancy, storeys and estimated people.

    `is_blank` marks those that state no use at all. `strange` holds any value of theirs that is not known.
    """

    fields: Sequence[str]
    names: Objects
    occupancy: Objects
    storeys: Floats
    people: Floats
    is_blank: Flags
    strange: Objects


class UseTable:
    """The assumption `buildings.uses` by column, and the estimate that follows from it."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        rows = [dict(row) for row in assumptions.buildings.uses]
        self.columns = {key: np.array([row[key] for row in rows]) for key in rows[0]} if rows else {"use": np.array([])}
        self.index = {name: number for number, name in enumerate(self.columns["use"].tolist())}
        if UNKNOWN not in self.index:
            raise InputError(tr("buildings.uses needs a row whose use is 'unknown'."))
        self.unknown = self.index[UNKNOWN]

    def storeys(self, use: Ints, sizes: Sizes) -> Floats:
        """Each building's storeys, as stated or from its height.

        A height that is far more than the stated storeys account for overrules them.
        """
        if np.isnan(sizes.height_m).all():
            return sizes.storeys
        by_height = np.round(sizes.height_m / self._assumptions.buildings.storey_height_m)
        overrules = (by_height > 2 * sizes.storeys + 1) & (self.columns["storeys"][use] > 1)
        return np.where(np.isnan(sizes.storeys) | overrules, by_height, sizes.storeys)

    def people(self, use: Ints, sizes: Sizes) -> Floats:
        """The estimated people in each building.

        A home holds at least one household. Elsewhere, people follow floor area.
        """
        assumptions, storeys, is_unknown = self._assumptions, self.storeys(use, sizes), use == self.unknown
        rows = {key: values[use] for key, values in self.columns.items() if key not in ("use", "tags")}
        floor_m2 = sizes.footprint_m2 * np.where(np.isnan(storeys), rows["storeys"], np.maximum(storeys, 1))
        point_m2 = np.where(np.isnan(sizes.floor_m2), rows["point_floor_m2"], sizes.floor_m2)
        units = np.where(sizes.footprint_m2 > 0, floor_m2, point_m2) / rows["floor_m2_each"]
        flats = assumptions.buildings.tall_unknown
        is_tall = is_unknown & (np.nan_to_num(storeys) >= flats["storeys"])
        units = np.where(is_tall, np.maximum(floor_m2 / flats["floor_m2_each"], units), units)
        is_home, has_dwellings = rows["occupancy"] == HOME, ~np.isnan(sizes.dwellings)
        units = np.where(is_home & has_dwellings, sizes.dwellings, units)
        people = np.where(is_home, np.maximum(units, 1) * assumptions.people.per_dwelling, units)
        is_small = (sizes.footprint_m2 > 0) & (sizes.footprint_m2 < assumptions.buildings.smallest_home_m2)
        return np.where((is_unknown & is_small & ~has_dwellings) | (rows["occupancy"] == NOBODY), 0.0, people)


def read_uses(
    features: Features, layer: PopulationLayer, schema: BuildingSchema, sizes: Sizes, has_no_dwellings: Flags,
    assumptions: Assumptions,
) -> Uses:  # fmt: skip
    table = UseTable(assumptions)
    tags = dict(zip(table.index, table.columns["tags"].tolist()))
    words = Vocabulary(tags, layer.classes, features.title, schema.uses, schema.code_prefix)
    ignored = set(map(plain, layer.ignore_fields))

    def fields(name: str | None, usual: Sequence[str]) -> list[str]:
        found = features.fields_for(name, [each for each in usual if plain(each) not in ignored])
        for field in found:
            features.record(field, tr("Use"))
        return found

    main, broad = fields(layer.use_field, schema.use), fields(None, schema.broad_use)
    second = [field for field in fields(None, [*schema.second_use, *schema.any_value]) if field not in main]
    columns = [features.column(field) for field in main]
    for field in broad:
        columns.append(np.where(_all_blank(columns, len(features)), features.column(field), None))
    is_blank = _all_blank(columns, len(features))
    stated, strange = _candidates(columns, words, table, len(features))
    is_specific = np.any([(rows != _NONE) & (rows != table.unknown) for rows in stated] or [~is_blank], axis=0)
    strange[is_specific] = None

    fallback = np.full(len(features), table.index[words.name_of(layer.default_use or UNKNOWN)])
    if schema.use_if_no_dwellings in table.index:
        fallback[is_blank & has_no_dwellings] = table.index[schema.use_if_no_dwellings]
        is_blank = is_blank & ~has_no_dwellings
    specific = [np.where(rows == table.unknown, _NONE, rows) for rows in stated]
    use, people = _most_peopled_use(np.full(len(features), _NONE), np.zeros(len(features)), specific, table, sizes)
    use, people = _most_peopled_use(use, people, [np.where(is_specific, _NONE, fallback)], table, sizes)
    # A shop or a hall in a block of homes is taken to have its ground floor only.
    is_block = is_specific & (table.columns["occupancy"][use] == HOME)
    any_value = {plain(field): name for field, name in schema.any_value.items()}
    for field in second:
        column = features.column(field)
        if plain(field) in any_value:
            column = _as_any_value(column, any_value[plain(field)], words)
        others, odd = _candidates([column], words, table, len(features))
        others = [np.where(rows == table.unknown, _NONE, rows) for rows in others]
        use, people = _most_peopled_use(use, people, others, table, sizes, is_block)
        strange = np.where(np.equal(strange, np.array(None)), odd, strange)
        is_blank = is_blank & np.equal(column, np.array(None))
    # Dwellings are homes, whatever else the building is called.
    use, people = _most_peopled_use(use, people, [np.where(sizes.dwellings > 0, table.unknown, _NONE)], table, sizes)
    names, occupancy = (table.columns[key][use].astype(object) for key in ("use", "occupancy"))
    return Uses([*main, *broad], names, occupancy, table.storeys(use, sizes), people, is_blank, strange)


def _all_blank(columns: Sequence[Objects], count: int) -> Flags:
    return np.all([np.ones(count, dtype=bool), *(np.equal(column, np.array(None)) for column in columns)], axis=0)


def _as_any_value(column: Objects, use: str, words: Vocabulary) -> Objects:
    """A column in which any value stands for the field's own use.

    OpenStreetMap has a value for every trade, so in a field such as shop they cannot all be listed.
    """
    meant = {
        value: None if value in (None, "no") else value if words.is_users(value) or value == "hospital" else use
        for value in set(column.tolist())
    }
    return np.array([meant[value] for value in column.tolist()], dtype=object)


def _candidates(
    columns: Sequence[Objects], words: Vocabulary, table: UseTable, count: int
) -> tuple[list[Ints], Objects]:
    """An array of rows for each item of each column's values, and for each building a value that is not known."""
    candidates: list[Ints] = []
    strange = np.full(count, None, dtype=object)
    for column in columns:
        distinct: dict[Any, int] = {}
        which = np.array([distinct.setdefault(value, len(distinct)) for value in column.tolist()], dtype=int)
        names = [words.names_for(value) for value in distinct]
        candidates += [rows[which] for rows in _by_position(names, table)]
        is_strange = np.array([None in own for own in names], dtype=bool)[which]
        strange[is_strange] = column[is_strange]
    return candidates, strange


def _by_position(names: Sequence[Sequence[str | None]], table: UseTable) -> Iterator[Ints]:
    for position in range(max(map(len, names), default=0)):
        yield np.array([table.index[own[position] or UNKNOWN] if position < len(own) else _NONE for own in names])


def _most_peopled_use(
    use: Ints, people: Floats, candidates: Sequence[Ints], table: UseTable, sizes: Sizes, is_block: Flags | bool = False
) -> tuple[Ints, Floats]:
    """Each building's use and people, after the candidates that give more people have taken over."""
    use, people = use.copy(), people.copy()
    for rows in candidates:
        own = np.flatnonzero(rows != _NONE)
        part = Sizes(*(values[own] for values in sizes))
        is_low = np.broadcast_to(is_block, len(use))[own] & (table.columns["storeys"][rows[own]] == 1)
        part.storeys[is_low], part.height_m[is_low] = 1, np.nan
        theirs = table.people(rows[own], part)
        wins = (theirs > people[own]) | (use[own] == _NONE) | ((use[own] == table.unknown) & (theirs == people[own]))
        use[own[wins]], people[own[wins]] = rows[own[wins]], theirs[wins]
    return use, people
