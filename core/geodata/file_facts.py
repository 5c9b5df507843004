"""Reads what a layer's file holds beyond its features: coded domains, and the folders nested in a KML folder.

QGIS and GDAL both hand over a code in place of its meaning, and a folder without those inside it.
"""

from __future__ import annotations

import html
import re
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.request import pathname2url

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..study.layers import Snapshot
from ..text import some, tr

Domains = dict[str, dict[str, str]]  # By field, and then by code.
_DECODED = re.compile(r"(.+) \[([^\[\]]+)\]", re.DOTALL)
_KML_TAGS = re.compile(
    rb"<(/?)(?:\w+:)?(Folder|Document|Placemark|NetworkLink)\b[^>]*?(/?)>|<(?:\w+:)?name>(.*?)</", re.S
)


def with_file_facts(snapshot: Snapshot, source: Path, dataset: str | None, name: str | None) -> Snapshot:
    """The features of the layer `name`, with their codes spelt out and any loss noted.

    `dataset` is what GDAL opens, if that is inside `source`. A code becomes text such as "6.4 mm [20]".
    """
    columns = dict(snapshot.columns)
    for field, meanings in _domains(source, dataset or str(source), name).items():
        if field in columns:
            columns[field] = [_decoded(value, meanings) for value in columns[field]]
    losses = list(snapshot.losses)
    nested = _nested_folders(source, name) if source.suffix.lower() in (".kml", ".kmz") else []
    if nested:
        message = tr("{layer} holds other folders or links, which are not read with it ({names}).")
        losses.append(message.format(layer=snapshot.name, names=some(nested)))
    return replace(snapshot, columns=columns, losses=losses)


def meaning_and_code(value: Any) -> tuple[Any, ...]:
    """The two parts of a decoded value, or any other value alone.

    >>> meaning_and_code("6.4 mm [20]"), meaning_and_code(20)
    (('6.4 mm', '20'), (20,))
    """
    match = _DECODED.fullmatch(value) if isinstance(value, str) and value.endswith("]") else None
    return match.groups() if match else (value,)


def _decoded(value: Any, meanings: dict[str, str]) -> Any:
    if value is None or value != value:
        return None
    code = f"{value:.10g}" if isinstance(value, (float, np.floating)) else str(value)
    meaning = meanings.get(_code(code), tr("unlisted code"))
    return code if meaning in ("", code) else f"{meaning} [{code}]"


def _code(text: str) -> str:
    with suppress(ValueError):
        return f"{float(text):.6g}" if "." in text else text
    return text


def _domains(source: Path, dataset: str, name: str | None) -> Domains:
    if re.search(r"(?i)\.gdb(\.zip)?/?$", dataset):
        return _geodatabase_domains(dataset, name)
    return _geopackage_domains(source, name) if source.suffix.lower() == ".gpkg" else {}


def _geodatabase_domains(dataset: str, name: str | None) -> Domains:
    try:
        meta, _, _, columns = pyogrio.raw.read(dataset, layer="GDB_Items", read_geometry=False, LIST_ALL_TABLES="YES")
    except (DataSourceError, DataLayerError):
        return {}
    items = dict(zip(meta["fields"], columns))
    definitions = [(item, text) for item, text in zip(items["Name"], items["Definition"]) if text]
    coded = {
        _first("DomainName", text): {
            _code(_first("Code", value)): _first("Name", value) for value in _elements("CodedValue", text)
        }
        for _, text in definitions
        if "<CodedValue " in text
    }
    tables = [text for item, text in definitions if "<GPFieldInfoEx " in text and name in (None, item)]
    fields = (field for text in tables[:1] for field in _elements("GPFieldInfoEx", text))
    named = {_first("Name", field): _first("DomainName", field) for field in fields}
    return {field: coded[domain] for field, domain in named.items() if domain in coded}


def _elements(tag: str, text: str) -> list[str]:
    return re.findall(rf"<{tag}(?: [^>]*)?>(.*?)</{tag}>", text, re.DOTALL)


def _first(tag: str, text: str) -> str:
    return html.unescape(next(iter(_elements(tag, text)), "")).strip()


def _geopackage_domains(source: Path, name: str | None) -> Domains:
    query = (
        "SELECT column_name, value, coalesce(listed.description, '') FROM gpkg_data_columns JOIN "
        "gpkg_data_column_constraints AS listed USING (constraint_name) WHERE constraint_type = 'enum' "
        "AND table_name = coalesce(?, table_name)"
    )
    domains: Domains = {}
    # Opened as immutable, the file is not locked and gets no journal beside it. Most have no such tables.
    address = f"file:{pathname2url(str(source.resolve()))}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        for field, code, meaning in database.execute(query, [name]):
            domains.setdefault(field, {})[_code(str(code))] = meaning
    return domains


def _nested_folders(source: Path, name: str | None) -> list[str]:
    """The folders with placemarks, and the links to other files, that lie inside the folder of that name."""
    nested = []
    for text in _kml_texts(source):
        path: list[str | None] = []  # The name of each element that is open, once it is known.
        for closes, tag, is_empty, title in _KML_TAGS.findall(text):
            if not tag:
                if path and path[-1] is None:
                    path[-1] = html.unescape(re.sub(r"<!\[CDATA\[|]]>", "", title.decode(errors="replace"))).strip()
            elif not closes:
                path += [] if is_empty else [None]
            elif path:
                own = path.pop()
                if tag == b"NetworkLink" and (name is None or name in path):
                    nested.append(own or "?")
                elif tag == b"Placemark" and name is not None and name in path and path[-1] != name:
                    nested.append(path[-1] or "?")
    return list(dict.fromkeys(nested))


def _kml_texts(source: Path) -> Iterator[bytes]:
    if source.suffix.lower() == ".kml":
        yield source.read_bytes()
        return
    with zipfile.ZipFile(source) as archive:
        yield from (archive.read(member) for member in archive.namelist() if member.lower().endswith(".kml"))
