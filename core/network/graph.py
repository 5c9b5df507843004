"""A network as it was read: pipes between nodes, and points at nodes. Flows are in kg/s, and pressures absolute."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..arrays import Flags, Floats, Ints, Objects
from ..errors import InputError
from ..geodata.features import Features
from ..study.network import Network
from ..study.parameters import shown, suggestion
from .hydraulics import Fluid


@dataclass(frozen=True, eq=False)
class Pipes:
    """A network's pipes, as arrays with an entry for each.

    Each runs from one junction to the next. `feature_names` names the feature that it is a piece of.
    """

    names: Objects
    feature_names: Objects
    shapes: Objects
    ends: Ints
    lengths_m: Floats
    bores_m: Floats
    diameters_mm: Floats
    ratings_pa: Floats


@dataclass(frozen=True, eq=False)
class Points:
    """A network's supplies, stores, terminals, compressors and demands, as arrays with an entry for each.

    `flows` is what a demand takes, or the most that another point gives or passes, which may be infinite.

    `pressures_pa` is the least that a demand needs, or the most that another point gives, which may be infinite.
    A compressor takes gas at its node, and gives it at its outlet.
    """

    names: Objects
    kinds: Objects
    shapes: Objects
    nodes: Ints
    outlets: Ints
    flows: Floats
    pressures_pa: Floats
    ratios: Floats
    switchable: Floats
    regions: Objects

    def of(self, *kinds: str) -> Flags:
        return np.isin(self.kinds, kinds)


@dataclass(frozen=True)
class Case:
    """The changes to a network in one case, as indices of its pipes and points."""

    cut_pipes: frozenset[int] = frozenset()
    cut_points: frozenset[int] = frozenset()
    switched_on: frozenset[int] = frozenset()
    switched_fuel: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class NetworkGraph:
    """A gas network that is ready to solve: its pipes, points and nodes, with its gas and settings."""

    settings: Network
    crs: CRS
    fluid: Fluid
    pipes: Pipes
    points: Points
    nodes: Floats
    regions: Features | None
    notes: tuple[str, ...]

    @property
    def unit_kg_s(self) -> float:
        return self.fluid.kg_s_in(self.settings.flow_unit)


def indices_named(names: Iterable[str], problem: str, *columns: Objects) -> list[frozenset[int]]:
    """For each column of names, the places in it of any of `names`. One that is in none raises `problem`."""
    known = [np.array([str(name or "").casefold() for name in column]) for column in columns]
    found: list[set[int]] = [set() for _ in columns]
    for name in names:
        places = [np.flatnonzero(column == name.strip().casefold()).tolist() for column in known]
        if not name.strip() or not any(places):
            choices = dict.fromkeys(each for column in columns for each in column if each)
            raise InputError(problem.format(name=shown(name)) + suggestion(name, choices))
        for each, more in zip(found, places):
            each.update(more)
    return [frozenset(each) for each in found]
