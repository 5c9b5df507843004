"""A solved network in words and tables, for the command line, the dock and the report. Nothing here needs QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.network.summary import NetworkSummary
from ...core.network.tables import kind_title
from ...core.study.network import Network
from ...core.study.parameters import Parameter, parameters_of
from ...core.text import rounded, some, tr
from .report.blocks import Table
from .report.figures import as_given, estimate

Row = Mapping[str, Any]


def short_of(rows: Sequence[Row]) -> list[Row]:
    """The demands or regions that are not met, the worst first."""
    return sorted((row for row in rows if row["unserved"]), key=lambda row: (-row["share"], -row["unserved"]))


def unserved(rows: Sequence[Row], unit: str, caption: str = "") -> Table:
    """A table of the shortfall of demands, with its causes, or of regions."""
    causes = {"cut_off": tr("Cut off"), "capacity": tr("Capacity"), "pressure": tr("Pressure")}
    has_causes = any("cause" in row for row in rows)
    header = [tr("Demand") if has_causes else tr("Region"), tr("Short, {unit}").format(unit=unit), tr("Share")]
    cells = [
        [row["name"], rounded(row["unserved"]), _percent(row["share"]), causes.get(row.get("cause", ""))]
        for row in rows
    ]
    return Table(header + [tr("Cause")] * has_causes, [row[: 3 + has_causes] for row in cells], caption)


def remedies(summary: NetworkSummary, caption: str = "") -> Table:
    actions = {"switch_on": tr("Switch on {names}"), "switch_fuel": tr("Move {names} to another fuel")}
    rows = [
        (
            actions[item["action"]].format(names=some(item["names"], 2)),
            rounded(item["gain"]),
            as_given(item["is_needed"]),
        )
        for item in summary["remedies"]
    ]
    return Table((tr("Remedy"), tr("Alone, {unit}").format(unit=summary["unit"]), tr("Needed")), rows, caption)


def ranking(rows: Sequence[Row], unit: str, caption: str = "", is_brief: bool = False) -> Table:
    header = (
        tr("Pipe"), tr("Cuts, {unit}").format(unit=unit), tr("Casualties /km/yr"), tr("Peak risk /yr"),
        tr("Screened"), tr("Of all demand"),
    )  # fmt: skip
    cells = [
        (
            f"{row['rank']}. {row['name']}", rounded(row["loss"]), estimate(row["ev_km"]), estimate(row["peak_risk"]),
            _percent(row["screened"]), _percent(row["share"]),
        )
        for row in rows
    ]  # fmt: skip
    if is_brief:
        return Table([title.replace(" ", "\n", 1) for title in header[:3]], [row[:3] for row in cells])
    return Table(header, cells, caption)


def points(rows: Sequence[Row], unit: str, caption: str = "") -> Table:
    states = {
        "on": tr("On"), "full": tr("At capacity"), "idle": tr("Idle"), "off": tr("Off"), "bypassed": tr("Bypassed"),
        "cut": tr("Cut"),
    }  # fmt: skip
    header = (tr("Name"), tr("Kind"), tr("Flow, {unit}").format(unit=unit), tr("Pressure, barg"), tr("State"))
    cells = [
        (
            row["name"], kind_title(row["kind"]), rounded(row["flow"]),
            None if row["out_barg"] is None else f"{row['out_barg']:.1f}", states[row["status"]],
        )
        for row in rows
    ]  # fmt: skip
    return Table(header, cells, caption)


def settings(summary: NetworkSummary, caption: str = "") -> Table:
    rows = [
        (tr(item.label), f"{as_given(value)} {item.unit}".strip(), tr("Unconfirmed") if is_unconfirmed else "")
        for item, value, is_unconfirmed in _settings(summary)
    ]
    return Table((tr("Setting"), tr("Value"), tr("Status")), rows, caption)


def notes(summary: NetworkSummary) -> list[str]:
    """The warnings, and the unconfirmed defaults that were in force."""
    assumed = [f"{tr(item.label)} {value:g} {item.unit}".strip() for item, value, doubt in _settings(summary) if doubt]
    return [
        *summary["warnings"],
        *summary["risk_notes"],
        *[tr("Unconfirmed defaults: {values}.").format(values="; ".join(assumed))] * bool(assumed),
    ]


def _settings(summary: NetworkSummary) -> list[tuple[Parameter, float, bool]]:
    return [
        (item, summary["settings"][key], item.unconfirmed and summary["settings"][key] == item.default)
        for key, item in parameters_of(Network).items()
        if key in summary["settings"]
    ]


def _percent(share: float | None) -> str | None:
    return None if share is None else f"{rounded(100 * share, 3 if share > 0.99 else 2)}%"
