"""The types of a network's summary: what `Analysis.summary` and network.json hold. At run time each is a plain dict."""

from __future__ import annotations

from typing import TypedDict


class AskedQuestion(TypedDict):
    """The fields of the `Question` that was asked."""

    cut: list[str]
    switch_on: list[str]
    switch_fuel: list[str]
    rank: bool


class OfferedRemedy(TypedDict):
    """One remedy for a shortfall. `action` is switch_on or switch_fuel, and `gain` is what it alone restores."""

    action: str
    names: list[str]
    gain: float
    is_needed: bool


class NetworkSummary(TypedDict):
    """The main figures of a network's analysis, with flows in its `unit`."""

    name: str
    created: str
    question: AskedQuestion
    unit: str
    pipes: int
    length_km: float
    demand: float
    unserved: float
    unserved_when_whole: float
    unserved_by_cause: dict[str, float]
    unserved_with_remedies: float
    imbalance: float
    remedies: list[OfferedRemedy]
    layers: list[str]
    settings: dict[str, float]
    warnings: list[str]
    risk_notes: list[str]
    headline: str


class StoredNetworkSummary(NetworkSummary):
    """What network.json holds: the summary, the number of the format, and the layers' CRS as WKT."""

    format: int
    crs: str
