"""The page of stations and terminals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import shapely

from .....core.export.stored import StoredResults
from .....core.screening.summary import StationFigures, UsedAssumption
from .....core.text import tr
from ... import charts
from ..blocks import Block, Chart, Heading, Map, Paragraph, Table, facts, verdict_cell
from ..figures import estimate, metres

_MOST_CURVES, _MOST_DETAILED, _MOST_OUTCOMES = 6, 3, 20


def blocks(stored: StoredResults) -> list[Block]:
    stations = stored.summary.get("stations")
    if not stations:
        return []
    method = tr(
        "A station is a point. Its individual risk is added to the line's on every map and in every limit. Its "
        "societal "
        "risk is judged on its own, against the criterion for a site, and is no part of any kilometre's."
    )
    header = (tr("Station"), tr("At km"), tr("Reach, m"), tr("Peak risk per year"), tr("Casualties a year"))
    rows = [
        (
            row["name"], f"{row['at_m'] / 1000:.2f}", metres(row["reach_m"]), estimate(row["peak_risk"]),
            estimate(row["ev"]), estimate(row["fn_ratio"]), verdict_cell(row["verdict"]),
        )
        for row in stations
    ]  # fmt: skip
    found: list[Block] = [
        Heading(tr("Stations and terminals"), new_page=True),
        Paragraph(method),
        Table((*header, tr("FN over its line"), tr("Verdict")), rows, tr("Each station on its own")),
    ]
    ranked = sorted(stations, key=lambda row: (-(row["ev"] or 0), -row["peak_risk"]))
    curves = [charts.Curve(row["name"], *zip(*row["fn"])) for row in ranked[:_MOST_CURVES] if row["fn"]]
    if curves:
        caption = tr("How often an incident harms N people or more, for the stations that harm most")
        found.append(Chart(partial(_draw_fn, curves=curves, assumptions=stored.summary["assumptions"]), caption))
    table = stored.table("stations")
    points = dict(zip(table.column("name"), table.shapes))
    for row in ranked[:_MOST_DETAILED]:
        found += _in_detail(row, points[row["name"]], stored.summary["reach_m"])
    return found


def _in_detail(station: StationFigures, point: shapely.Point, line_reach_m: float) -> list[Block]:
    outcomes = sorted(station["outcomes"], key=lambda row: -row["risk_per_yr"] * row["reach_m"] ** 2)
    rows = [
        (row["release"], row["outcome"], estimate(row["per_yr"]), metres(row["reach_m"]), estimate(row["risk_per_yr"]))
        for row in outcomes[:_MOST_OUTCOMES]
    ]
    caption = tr("Its outcomes, by risk and reach")
    if len(outcomes) > len(rows):
        caption = tr("The main {count} of its {total} outcomes").format(count=len(rows), total=len(outcomes))
    bounds = point.buffer(1.2 * max(station["reach_m"], line_reach_m / 2, 50.0)).bounds
    return [
        Heading(station["name"], level=2),
        Map(tr("The risk round it, with the line's"), bounds=bounds, height_mm=85),
        facts(station["facts"], tr("Its pipe, and how often its equipment fails")),
        Table(
            (tr("Release"), tr("Outcome"), tr("Times a year"), tr("Reach, m"), tr("Peak risk per year")), rows, caption
        ),
    ]


def _draw_fn(axes: Any, curves: Sequence[charts.Curve], assumptions: Mapping[str, UsedAssumption]) -> None:
    charts.draw_fn(axes, curves, charts.site_fn_criteria(assumptions))
    axes.set_ylabel(tr("N or more, per year"))
