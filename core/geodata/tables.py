"""Result tables, and how each declares its columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import shapely

Column = tuple[type, str]  # float, int, bool or str; and what the column means.


@dataclass(frozen=True, eq=False)
class Schema:
    """The declaration of a result layer: its name, geometry and columns.

    `geometry` is a GDAL type such as MultiPolygon, or None. Column names fit a shapefile's ten characters.
    """

    name: str
    title: str
    geometry: str | None
    help: str
    columns: Mapping[str, Column]


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of one result layer, with their shapes.

    A missing value is None, never 0.
    """

    schema: Schema
    shapes: list[shapely.Geometry | None] = field(default_factory=list)
    _values: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list), init=False, repr=False)
    _rows: list[dict[str, Any]] = field(default_factory=list, init=False, repr=False)

    def add(self, shape: shapely.Geometry | None = None, /, **values: Any) -> None:
        if not values.keys() <= self.schema.columns.keys():
            raise KeyError(f"{self.schema.name} has no columns {values.keys() - self.schema.columns.keys()}")
        self.extend([shape], **{name: [values.get(name)] for name in self.schema.columns})

    def extend(self, shapes: Iterable[shapely.Geometry | None], /, **columns: Iterable[Any]) -> None:
        """Add many rows at once, with every column given."""
        if columns.keys() != self.schema.columns.keys():
            raise KeyError(f"{self.schema.name} has the columns {list(self.schema.columns)}, not {list(columns)}")
        typed = {
            name: [None if value is None else value_type(value) for value in columns[name]]
            for name, (value_type, _) in self.schema.columns.items()
        }
        self.shapes.extend(shapes)
        for name, values in typed.items():
            self._values[name] += values

    def only(self, indices: Sequence[int]) -> Table:
        table = Table(self.schema)
        columns = {name: [self._values[name][index] for index in indices] for name in self.schema.columns}
        table.extend([self.shapes[index] for index in indices], **columns)
        return table

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows as dictionaries, which must not be changed.

        They are made when asked for, since a table can have a row for each building.
        """
        if len(self._rows) < len(self.shapes):
            self._rows[:] = [dict(zip(self._values, row)) for row in zip(*self._values.values())]
        return self._rows

    def column(self, name: str) -> list[Any]:
        if name not in self.schema.columns:
            raise KeyError(name)
        return list(self._values.get(name, ()))
