"""Roads, and the people who would be stopped on them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Flags, Floats
from ..constants import S_PER_DAY
from ..geodata.doubts import Cause
from ..geodata.features import LINES, Features, parts_of, text_of
from ..geodata.runs import join_runs, run_coordinates
from ..study.layers import RoadLayer
from ..study.methods import Assumptions
from ..study.parameters import Parameter, plain
from ..text import some, tr
from .classes import IGNORED, classes_of
from .stated import doubt_unknown_counts, doubt_unread_numbers, doubt_unreadable, read_stated

_FLOW = Parameter("Vehicles a day", minimum=0, maximum=1e6)
_SPEED = Parameter("Speed", unit="km/h", minimum=1, maximum=300)
_LANES = Parameter("Lanes", minimum=1, maximum=30)
_YES = ("yes", "true", "t", "1")
_JOIN_M = 0.5
_CLASS_FIELDS = ("highway", "fclass", "class", "type")
_STREETS = ("residential", "livingstreet")
_FLOW_FIELD = re.compile(r"aadt|aadf|^adt|dtv|^tgm|^tmja|traffic(vol|count|flow|$)|^flow|vehicles|^vpd$")
_NO_SPEED = re.compile(r"none|walk|signals|variable|national|[a-z]{2}[-:].+", re.IGNORECASE)  # OpenStreetMap's words.
_BUSY_PER_DAY = 2000  # Lesser roads are often left uncounted.


@dataclass(frozen=True)
class Traffic:
    """The traffic on one road.

    `directions` is 1 for a one-way carriageway. The flow and the lanes are those of each direction.
    """

    vehicles_per_day: float
    speed_km_h: float
    lanes: float
    directions: int = 2

    @classmethod
    def typical(cls, road_class: Mapping[str, Any]) -> Traffic:
        return cls(road_class["vehicles_per_day"] / 2, road_class["speed_km_h"], road_class["lanes_each_way"])


@dataclass(frozen=True)
class Queue:
    """People per metre of road on each side of an incident: in the queue, and past its end."""

    length_m: float
    queued_per_m: float
    beyond_per_m: float

    def people_per_m(self, distances_m: Floats) -> Floats:
        return np.where(distances_m <= self.length_m, self.queued_per_m, self.beyond_per_m)


@dataclass(frozen=True, eq=False)
class Road:
    """One road: its line, class and traffic."""

    name: str
    road_class: str
    is_major: bool
    traffic: Traffic
    line: shapely.LineString


def queue_of(traffic: Traffic, time: str, share_of_year: float, assumptions: Assumptions) -> Queue:
    """The queue by `day` or `night`. A one-way carriageway's single queue counts as half of one on each side."""
    by_day = assumptions.roads.share_by_day
    per_s = (
        traffic.vehicles_per_day * (by_day if time == "day" else 1 - by_day) / (S_PER_DAY * max(share_of_year, 1e-6))
    )
    spacing_m = assumptions.roads.queue_spacing_m / traffic.lanes
    people = assumptions.roads.people_per_vehicle * traffic.directions / 2
    moving_per_m = per_s / (traffic.speed_km_h / 3.6)
    return Queue(
        per_s * assumptions.roads.arrival_s * spacing_m,
        people / spacing_m,
        people * min(moving_per_m, 1 / spacing_m),
    )


def read_roads(features: Features, layer: RoadLayer, assumptions: Assumptions) -> list[Road]:
    """Pieces of one class are joined into roads, each with the heaviest traffic of its pieces. Tunnels are left out."""
    classes = classes_of(
        features, layer, "roads.classes", _CLASS_FIELDS, lambda row: row["vehicles_per_day"], assumptions
    )
    table = {row["name"]: row for row in assumptions.roads.classes if row["name"] != IGNORED}
    is_road, notes = np.array([name in table for name in classes], dtype=bool), features.reading.notes
    tunnels = np.array([text_of(value).lower() in _YES for value in features.named_or(None, "tunnel")], dtype=bool)
    ways = [text_of(value).lower() for value in features.named_or(None, "oneway")]
    # Geofabrik's shapefiles have B for both ways and F for forward; elsewhere F is false.
    one_ways = {*_YES, "-1", *(["f"] if "b" in ways else [])}
    one_way = [way in one_ways for way in ways]
    usual = np.array([table[name]["vehicles_per_day"] if name in table else np.inf for name in classes])
    flows, speeds, lanes = _stated_traffic(features, layer, usual, is_road & ~tunnels)
    problem = tr("{layer}: lines of no length were left out.").format(layer=features.title)
    is_empty = is_road & (shapely.length(features.shapes) == 0)
    features.doubt(Cause.LOST, is_empty, problem, tr("Mend their shapes, or filter them out."))
    names = features.named_or(layer.name_field, "ref", "name")

    lines, owners = parts_of(features.shapes, LINES)
    alike = defaultdict(list)
    for index, owner in enumerate(owners):
        if classes[owner] in table and not tunnels[owner] and lines[index].length > 0:
            alike[classes[owner], one_way[owner]].append(index)
    roads = []
    for (name, single), members in sorted(alike.items()):
        typical, directions = Traffic.typical(table[name]), 1 if single else 2
        own_lines, own_features = lines[members], owners[members]
        for run in join_runs(own_lines, _JOIN_M):
            pieces = own_features[[line for line, _ in run]]
            traffic = Traffic(
                _filled(flows[pieces] / directions, typical.vehicles_per_day).max(),
                _filled(speeds[pieces], typical.speed_km_h).min(),
                _filled(np.maximum(lanes[pieces] / directions, 1), typical.lanes).max(),
                directions,
            )
            label = next((text_of(text) for text in names[pieces] if text is not None), "")
            roads.append(
                Road(label, name, table[name]["major"], traffic, shapely.LineString(run_coordinates(own_lines, run)))
            )
    if (tunnels & is_road).any():
        notes.append(
            tr("{layer}: people in tunnels are left out (features {ids}).").format(
                layer=features.title, ids=some(features.ids[tunnels & is_road])
            )
        )
    if np.isnan(flows[is_road]).any():
        notes.append(
            tr("{layer}: where no flow is given, traffic is assumed from each road's class.").format(
                layer=features.title
            )
        )
    return roads


def residential_streets(features: Features, layer: RoadLayer) -> list[shapely.Geometry]:
    """The lines that are tagged as having homes along them, unless the user has said what that tag means."""
    tags, own = features.named_or(layer.class_field, *_CLASS_FIELDS), set(map(plain, layer.classes))
    is_street = {tag: plain(text_of(tag)) in set(_STREETS) - own for tag in set(tags.tolist())}
    return [shape for shape, tag in zip(features.shapes, tags) if is_street[tag]]


def _stated_traffic(features: Features, layer: RoadLayer, usual: Floats, is_road: Flags) -> list[Floats]:
    """Each feature's flow, speed and lanes, with NaN where they are not known. `usual` is its class's flow."""
    flows, speeds, lanes = (
        read_stated(features, name, fields, parameter, layer.ignore_fields)
        for name, fields, parameter in (
            (layer.flow_field, ("aadt", "vehicles_per_day"), _FLOW),
            (layer.speed_field, ("maxspeed", "speed"), _SPEED),
            (None, ("lanes",), _LANES),
        )
    )
    counts = flows.values if layer.trust_counts else flows.positive
    if flows.field:
        is_mostly_counted = 2 * (counts[is_road] > 0).sum() + 1 >= is_road.sum()
        matters = ~flows.is_blank | (usual >= _BUSY_PER_DAY) | is_mostly_counted
        doubt_unknown_counts(features, flows, is_road & np.isnan(counts) & matters, layer.trust_counts)
    used = np.where(is_road, np.where(np.isnan(counts), usual, counts), np.inf)
    doubt_unread_numbers(features, layer.ignore_fields, _FLOW_FIELD, used, "flow_field")
    for stated in (speeds, lanes):
        is_odd = is_road & stated.is_bad & ~stated.is_void
        is_odd[is_odd] = [
            not _NO_SPEED.fullmatch(str(value)) and value not in (0, "0") for value in stated.typed[is_odd]
        ]
        doubt_unreadable(features, stated, is_odd)
    return [counts, speeds.values, lanes.values]


def _filled(values: Floats | Sequence[float], typical: float) -> Floats:
    return np.where(np.isnan(values), typical, values)
