"""The page of the gas network, and the notice that a screen used its solved pressures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pyproj import CRS

from .....core.export.palette import MUTED, SERIES, VERDICT_COLOURS
from .....core.export.results import STUDY
from .....core.export.stored import StoredResults
from .....core.geodata.crs import transformed
from .....core.geodata.tables import Table as Layer
from .....core.network.people import risks_along
from .....core.network.store import StoredNetwork
from .....core.network.tables import DEMANDS, PIPES, POINTS, RANKING, REGIONS
from .....core.screening.findings import FAIL, REVIEW
from .....core.study.network import SOLVED_FIELD, solved_pressure_note
from .....core.study.typed_files import read_json
from .....core.text import rounded, some, tr
from ... import network_tables as tables
from ..blocks import Block, Heading, Map, Overlay, Paragraph, Table

_MOST_ROWS = 20


def blocks(stored: StoredResults) -> list[Block]:
    route = read_json(stored.folder / STUDY).get("route") or {}
    is_solved = route.get("fields", {}).get("pressure_barg") == SOLVED_FIELD
    network = StoredNetwork.open(stored.home)
    found: list[Block] = [Paragraph(solved_pressure_note(), colour=VERDICT_COLOURS[REVIEW])] if is_solved else []
    if network is not None:
        found += [block for block in _page(stored, network) if not isinstance(block, Table) or block.rows]
    return [Heading(tr("The network behind the route"), new_page=network is not None), *found] if found else []


def _page(stored: StoredResults, network: StoredNetwork) -> Iterator[Block]:
    summary, unit = network.summary, network.summary["unit"]
    layers = {schema: network.table(schema) for schema in (PIPES, POINTS, DEMANDS, REGIONS, RANKING)}
    for layer in layers.values():
        shapes = np.array(layer.shapes, dtype=object)
        layer.shapes[:] = transformed(shapes, CRS(summary["crs"]), stored.crs, tr("Network")) if len(shapes) else []
    basis = tr(
        "Steady flow in {length} km of pipe was solved on {date}, from {layers}. Each demand takes as much as leaves "
        "it "
        "its least pressure. The gas that is stored in the pipes is not counted."
    )
    yield Paragraph(summary["headline"], colour=SERIES[0])
    yield Paragraph(
        basis.format(length=rounded(summary["length_km"]), date=summary["created"][:10], layers=some(summary["layers"]))
    )
    yield from (Paragraph(warning, "bullet") for warning in summary["warnings"])
    yield Map(tr("The network"), [], _overlays(layers[PIPES], layers[POINTS], layers[DEMANDS]), height_mm=100)
    for table in (
        tables.points(layers[POINTS].rows, unit, tr("Supplies and compressors")),
        tables.unserved(tables.short_of(layers[DEMANDS].rows), unit, tr("Demands that are not met")),
        tables.unserved(tables.short_of(layers[REGIONS].rows), unit, tr("Regions that are short")),
        tables.remedies(summary, tr("What each remedy restores alone, and which are needed together")),
        tables.ranking(
            _with_risks(layers[RANKING], stored, summary["settings"]["join_m"]),
            unit,
            tr("Pipes by the supply that their loss would cut, beside their risk in this screen"),
        ),
    ):
        more = " " + tr("(the first {count} of {total})").format(count=_MOST_ROWS, total=len(table.rows))
        yield Table(table.header, table.rows[:_MOST_ROWS], table.caption + more * (len(table.rows) > _MOST_ROWS))
    if layers[RANKING].rows:
        yield Paragraph(tr("A dash marks a pipe that this screen does not cover, or a screen with no people."), "note")
    yield tables.settings(summary, tr("The network's settings"))


def _with_risks(ranking: Layer, stored: StoredResults, within_m: float) -> list[tables.Row]:
    """The ranking with each pipe's risk to people.

    The screen may be newer than the ranking, so the risks are taken from it afresh.
    """
    if not ranking.rows:
        return []
    shapes = np.array(ranking.shapes, dtype=object)
    risks = np.array(risks_along(shapes, stored.table("route"), stored.table("societal_risk"), within_m))
    known = np.where(np.isnan(risks), np.array(None), risks).T
    return [{**row, **dict(zip(("screened", "peak_risk", "ev_km"), own))} for row, own in zip(ranking.rows, known)]


def _overlays(pipes: Layer, points: Layer, demands: Layer) -> list[Overlay]:
    def where(layer: Layer, column: str, *values: object) -> list[object]:
        return [shape for shape, value in zip(layer.shapes, layer.column(column)) if value in values]

    lost = VERDICT_COLOURS[FAIL]
    return [
        Overlay(tr("Demand not met"), where(demands, "cause", "cut_off", "capacity", "pressure"), "#7645a3"),
        Overlay(tr("Demand met"), where(demands, "cause", None), MUTED),
        Overlay(tr("Supply or compressor cut"), where(points, "status", "cut"), lost),
        Overlay(
            tr("Supply or compressor"), where(points, "status", "on", "full", "idle", "off", "bypassed"), SERIES[0]
        ),
        Overlay(tr("Pipe cut"), where(pipes, "status", "cut"), lost, dashed=True),
        Overlay(tr("No supply reaches it"), where(pipes, "status", "island"), MUTED, dashed=True),
        Overlay(tr("Pipe in service"), where(pipes, "status", "live"), SERIES[2]),
    ]
