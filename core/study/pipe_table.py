"""Pipe data as a table of from and to chainages, as a pipe book or an alignment sheet gives them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..text import tr
from .parameters import Parameter, Place, parameters_of, plain, read_given, resolve_path, shown
from .pipe import Pipe
from .pipe_fields import pipe_key_of, read_pipe_value, unit_in_name
from .quantities import is_bare_number, parse_quantity
from .typed_files import Sheet

_STATIONING = re.compile(r"(?:sta\.?|ch\.?|km|kp)? *(\d+) *\+ *(\d{2,3})(?:[.,](\d+))? *(m|ft|')?")
_WORDS = "(?:ch|chainage|sta|stn|station|stationing|measure|m|km|kp|mp|mi|ft|feet|metres|meters)*"
_ENDS = {
    "from_m": re.compile(f"{_WORDS}(?:from|start|begin|beg){_WORDS}"),
    "to_m": re.compile(f"{_WORDS}(?:to|end){_WORDS}"),
}
_UNITS_IN_HEADINGS = (("km", "km|kp"), ("mi", "mi|mp"), ("ft", "ft|feet"), ("m", "m|metres|meters"))
_OVERLAP_M = 0.5


def chainage_m(value: Any, unit: str | None = None, decimal_mark: str = "") -> float:
    """A chainage in metres, from a number or from stationing. `unit` is that of its column. Raises ValueError.

    Unless a unit says otherwise, two digits after the plus are feet, and three are metres.

    >>> round(chainage_m("12+34.56"), 2), chainage_m("1+234.5"), chainage_m("12+34", "m"), chainage_m(1.5, "km")
    (376.29, 1234.5, 1234.0, 1500.0)
    """
    match = _STATIONING.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if match is None:
        return parse_quantity(f"{value} {unit}" if unit and is_bare_number(value) else value, "m", decimal_mark)
    unit = match[4] or {"km": "m", "mi": "ft"}.get(unit or "", unit) or ("ft" if len(match[2]) == 2 else "m")
    return parse_quantity(f"{int(match[1] + match[2])}.{match[3] or 0} {unit}", "m", ".")


def read_chainage(value: Any, place: Place, unit: str | None = None) -> float:
    try:
        return chainage_m(value, unit, place.decimal_mark)
    except ValueError as problem:
        raise place.error(f"{shown(value)} {problem}.") from None


PIPE_ROW = {
    "from_m": Parameter("From", unit="m", required=True, reader=read_chainage),
    "to_m": Parameter("To", unit="m", required=True, reader=read_chainage),
    **{key: replace(item, required=False, default=None) for key, item in parameters_of(Pipe).items()},
}


def read_pipe_table(value: Any, place: Place) -> tuple[dict[str, Any], ...]:
    """Read pipe data by chainage from a CSV file, a workbook or a list of rows.

    Each row has `from_m`, `to_m` and the pipe values that it gives.
    """
    if isinstance(value, str):
        path = resolve_path(value, place)
        value, place = _rows_of(path), Place(path.name)
    Parameter("", many=True, columns=PIPE_ROW).read(value, place)
    rows = sorted((read_given(PIPE_ROW, row, place) for row in value), key=lambda row: row["from_m"])
    for row in (row for row in rows if row["to_m"] < row["from_m"]):
        raise place.error(tr("a row runs backward, from {from_m:g} m to {to_m:g} m.").format(**row))
    for before, row in zip(rows, rows[1:]):
        if row["from_m"] < before["to_m"] - _OVERLAP_M:
            message = tr("two rows overlap, from {start:g} m to {end:g} m. Give each stretch one row.")
            raise place.error(message.format(start=row["from_m"], end=min(row["to_m"], before["to_m"])))
    return tuple(rows)


def _rows_of(path: Path) -> list[dict[str, Any]]:
    sheet = Sheet.open(path, lambda cells: set(_ENDS) <= set(map(_key_of, cells)))
    if sheet is None:
        raise Place(path.name).error(tr("there is no header row with the columns from and to."))
    keys = [_key_of(heading) for heading in sheet.header]
    given = [key for key in keys if key]
    for key in (key for key in given if given.count(key) > 1):
        headings = ", ".join(heading for heading, own in zip(sheet.header, keys) if own == key)
        raise Place(path.name).error(tr("the columns {names} give the same quantity. Keep one.").format(names=headings))
    if set(given) == set(_ENDS):
        raise Place(path.name).error(tr("no column holds pipe data. Head them, for example, Wall (mm) or MAOP (psig)."))
    cells = [{key: cell for key, cell in zip(keys, row) if key and cell} for _, row in sheet.rows]
    for heading in (
        heading for heading, key in zip(sheet.header, keys) if key and not any(key in row for row in cells)
    ):
        raise Place(path.name).error(tr("the column {name} is empty. Fill it in, or remove it.").format(name=heading))
    mark = sheet.decimal_mark(cell for row in cells for cell in row.values())
    headings_by_key = dict(zip(keys, sheet.header))
    return [_read_row(row, headings_by_key, sheet.place(line, mark)) for row, (line, _) in zip(cells, sheet.rows)]


def _read_row(cells: Mapping[str, str], headings: Mapping[Any, str], place: Place) -> dict[str, Any]:
    row = {}
    for key in dict.fromkeys([*_ENDS, *cells]):
        heading, at = headings[key], place.at(headings[key])
        if key in _ENDS:
            row[key] = read_chainage(cells.get(key, ""), at, _chainage_unit([heading, *map(headings.get, _ENDS)]))
        else:
            row[key] = read_pipe_value(key, cells[key], unit_in_name(key, heading), at)
    return row


def _key_of(heading: str) -> str | None:
    return next((key for key, pattern in _ENDS.items() if pattern.fullmatch(plain(heading))), pipe_key_of(heading))


def _chainage_unit(headings: Sequence[Any]) -> str | None:
    """The unit of chainage, from the first of some headings that names one."""
    for heading in headings:
        words = re.sub("from|start|begin|beg|to|end", " ", heading.lower().replace("_", " "))
        for unit, pattern in _UNITS_IN_HEADINGS:
            if re.search(rf"\b({pattern})\b", words):
                return unit
    return None
