"""Joins lines and points into a graph, cutting the lines at their junctions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from ..arrays import Floats, Ints, Objects
from ..geodata.runs import groups


@dataclass(frozen=True, eq=False)
class JoinedLines:
    """Lines cut into `pieces` at their junctions. `ends` holds each piece's two nodes, in the order it was drawn."""

    pieces: Objects
    owners: Ints
    ends: Ints
    nodes: Floats
    point_nodes: Ints


def join_lines(lines: Objects, points: Objects, join_m: float) -> JoinedLines:
    """A line is joined to each point, and to each end of a line, that is within `join_m` of it.

    >>> lines = np.array([shapely.LineString([(0, 0), (100, 0)]), shapely.LineString([(40, 1), (40, 50)])])
    >>> join_lines(lines, shapely.points([(100, 0)]), 2).ends.tolist()
    [[1, 2], [2, 0], [2, 3]]
    """
    joints = np.concatenate([points, shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    near_lines, near_joints = shapely.STRtree(joints).query(lines, "dwithin", join_m)
    along = shapely.line_locate_point(lines[near_lines], joints[near_joints])
    starts = np.searchsorted(near_lines, np.arange(len(lines) + 1))
    places: list[Floats] = [shapely.get_coordinates(joints)]
    pieces, owners, ends, pairs = [], [], [], []
    count = len(joints)
    for index, line in enumerate(lines):
        own = slice(starts[index], starts[index + 1])
        cuts = _cuts(along[own], line.length, join_m)
        nearest = np.abs(along[own, None] - cuts).argmin(axis=1)
        pairs += [*zip(near_joints[own], count + nearest), (len(points) + len(lines) + index, count + len(cuts) - 1)]
        pieces += [line] if len(cuts) == 2 else [substring(line, *span) for span in zip(cuts, cuts[1:])]
        owners += [index] * (len(cuts) - 1)
        ends += [(count + cut, count + cut + 1) for cut in range(len(cuts) - 1)]
        places.append(shapely.get_coordinates(shapely.line_interpolate_point(line, cuts)))
        count += len(cuts)
    labels = groups(count, np.array(pairs))
    nodes = np.vstack(places)[np.unique(labels, return_index=True)[1]]
    return JoinedLines(
        np.array(pieces, dtype=object), np.array(owners), labels[np.array(ends)], nodes, labels[: len(points)]
    )


def _cuts(along: Floats, length: float, join_m: float) -> Floats:
    cuts = [0.0]
    for at in np.sort(along):
        if at - cuts[-1] > join_m and length - at > join_m:
            cuts.append(at)
    return np.array([*cuts, length])
