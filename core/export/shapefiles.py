"""Shapefiles that lose nothing, with their styles and a dictionary of their fields."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pyogrio

from ..geodata.tables import Table
from ..text import tr
from .spreadsheets import write_csv
from .vectors import write_table

DICTIONARY = "fields.csv"


def write_shapefiles(folder: Path, tables: Sequence[Table], crs: str, styles: Mapping[str, str]) -> None:
    """Write a shapefile for each table. `styles` holds the text of a .qml file for each layer's name."""
    folder.mkdir()
    entries: list[tuple[str, ...]] = []
    for table in tables:
        path = folder / f"{table.schema.name}.shp"
        write_table(path, table, crs)
        _keep_small_numbers(path.with_suffix(".dbf"), table)
        if table.schema.name in styles:
            path.with_suffix(".qml").write_text(styles[table.schema.name], encoding="utf-8")
        entries += field_entries(table, pyogrio.read_info(str(path))["fields"])
    write_dictionary(folder, entries)


def write_dictionary(folder: Path, entries: Sequence[Sequence[str]]) -> None:
    write_csv(folder / DICTIONARY, ("layer", "field", "type", "meaning"), entries)


def field_entries(table: Table, fields: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    schema, before = table.schema, ""
    kinds = {float: tr("number"), int: tr("whole number"), bool: tr("1 for yes, 0 for no"), str: tr("text")}
    yield schema.name, "", schema.geometry or "", f"{tr(schema.title)}. {tr(schema.help)}"
    for name in fields:
        kind, meaning = schema.columns.get(name, (str, ""))
        yield schema.name, name, kinds[kind], tr(meaning) or tr("Carries on from {field}").format(field=before)
        before = name


def _keep_small_numbers(path: Path, table: Table) -> None:
    """Rewrite small numbers with an exponent, as ArcGIS's own files have them.

    GDAL writes fifteen decimals, which turns a small risk into 0.
    """
    data = bytearray(path.read_bytes())
    first, size = struct.unpack_from("<HH", data, 8)
    offset = first + 1
    for start in range(32, first - 1, 32):
        name, width = data[start : start + 11].rstrip(b"\0").decode(), data[start + 16]
        if table.schema.columns.get(name, (str,))[0] is float:
            for index, value in enumerate(table.column(name)):
                if value and abs(value) < 0.01:
                    at = offset + index * size
                    data[at : at + width] = f"{value:{width}.{width - 8}e}".encode()
        offset += width
    path.write_bytes(data)
