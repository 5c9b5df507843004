"""How often a pipe fails: tables by wall thickness, generic rates, and credits for protection."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..study.methods import Assumptions
from ..study.pipe import Pipe, Release
from ..text import some, tr

PER_MILLION = 1e-6


@dataclass(frozen=True)
class Frequencies:
    """Failure rates by the name of the release. `from_table` is false if the study gave every one itself."""

    per_km_yr: Mapping[str, float]
    notes: tuple[str, ...]
    from_table: bool


@dataclass(frozen=True)
class _SizeClass:
    """Holes up to `largest_hole_mm`; None for ruptures. Rates are per km per year."""

    largest_hole_mm: float | None
    rate: float
    third_party_rate: float


def release_frequencies(pipe: Pipe, releases: Sequence[Release], assumptions: Assumptions) -> Frequencies:
    """The frequency of each release: its own if it has one, otherwise the whole rate of its size class."""
    rates = {r.name: r.frequency_per_km_yr for r in releases if r.frequency_per_km_yr is not None}
    looked_up = [release for release in releases if release.name not in rates]
    notes: list[str] = []
    if not any(release.is_rupture for release in releases):
        notes.append(tr("No rupture is among the releases, so the risk leaves ruptures out."))
    if all(release.is_rupture for release in releases):
        notes.append(tr("No hole is among the releases, so the risk leaves leaks out."))
    if rates and (pipe.cover_m != 1 or pipe.slab or pipe.suburban):
        notes.append(
            tr("Cover, slabs and suburbs do not change the frequencies that the study gives for {names}.").format(
                names=some(f"'{name}'" for name in rates)
            )
        )
    if not looked_up:
        return Frequencies(rates, tuple(notes), from_table=False)

    table = assumptions.frequency.table
    if table in ("igb", "marulan", "own_table"):
        classes = _by_wall(pipe, table, assumptions, notes)
    else:
        classes = _generic(table, assumptions)
    factor = _third_party_factor(pipe, assumptions)
    chosen = [_class_of(release, classes) for release in looked_up]
    for release, size in zip(looked_up, chosen):
        rates[release.name] = size.rate + (factor - 1) * size.third_party_rate
        if release.hole_mm is not None and release.hole_mm > (size.largest_hole_mm or math.inf):
            notes.append(
                tr(
                    "The hole '{name}' is larger than any in the failure table, so it takes the rate of holes of up "
                    "to {size:g} mm."
                ).format(name=release.name, size=size.largest_hole_mm)
            )
    if len(set(chosen)) < len(chosen):
        notes.append(
            tr(
                "Several releases fall in one size class of the failure table, and each takes its whole rate. "
                "Give them frequencies of their own to share it."
            )
        )
    notes.extend(_left_out(releases, classes))
    return Frequencies(rates, tuple(notes), from_table=True)


def _left_out(releases: Sequence[Release], classes: Sequence[_SizeClass]) -> list[str]:
    """A note for each class of holes that no release stands for, where others are modelled."""
    holes = [size for size in classes if size.largest_hole_mm is not None]
    modelled = {_class_of(release, holes) for release in releases if holes and not release.is_rupture}
    return [
        tr(
            "No release stands for the failure table's holes of up to {size:g} mm, so the risk leaves them out. "
            "Add one to the releases."
        ).format(size=size.largest_hole_mm)
        for size in holes
        if modelled and size not in modelled
    ]


def _class_of(release: Release, classes: Sequence[_SizeClass]) -> _SizeClass:
    holes = sorted((size.largest_hole_mm, index) for index, size in enumerate(classes) if size.largest_hole_mm)
    if release.hole_mm is None:
        fitting = [index for index, size in enumerate(classes) if size.largest_hole_mm is None]
    else:
        fitting = [index for largest, index in holes if release.hole_mm <= largest] or [
            index for _, index in holes[-1:]
        ]
    if not fitting:
        raise InputError(tr("The failure table has no row for the release '{name}'.").format(name=release.name))
    return classes[fitting[0]]


def _generic(name: str, assumptions: Assumptions) -> list[_SizeClass]:
    total = assumptions[f"frequency.{name}"] * PER_MILLION
    ruptures, third_party = assumptions.frequency.rupture_share, assumptions.frequency.third_party_share
    return [
        _SizeClass(largest, total * share, total * share * third_party)
        for largest, share in ((None, ruptures), (math.inf, 1 - ruptures))
    ]


def _by_wall(pipe: Pipe, name: str, assumptions: Assumptions, notes: list[str]) -> list[_SizeClass]:
    rows: Sequence[Mapping[str, Any]] = assumptions[f"frequency.{name}"]
    if not rows:
        raise InputError(tr("The failure table frequency.{name} has no rows.").format(name=name))
    if name != "own_table":
        notes.extend(_unlike(pipe, name, assumptions[f"frequency.{name}_pipe"]))
    walls = [row["wall_mm"] for row in rows]
    span = {"wall": pipe.wall_mm, "thinnest": min(walls), "thickest": max(walls)}
    if pipe.wall_mm < min(walls):
        notes.append(
            tr(
                "A {wall:g} mm wall is thinner than any in the failure table ({thinnest:g} mm), "
                "so its rates are extrapolated upward."
            ).format(**span)
        )
    elif pipe.wall_mm > max(walls):
        notes.append(
            tr("A {wall:g} mm wall takes the failure rates of the table's thickest, {thickest:g} mm.").format(**span)
        )
    classes = []
    for largest in dict.fromkeys(row["largest_hole_mm"] for row in rows):
        column = sorted(
            {row["wall_mm"]: row["rate"] * PER_MILLION for row in rows if row["largest_hole_mm"] == largest}.items()
        )
        rate = rate_at_wall(pipe.wall_mm, column)
        if name == "igb":  # Diggers hardly hole its thickest wall, so what remains there has other causes.
            third_party = max(rate - rate_at_wall(assumptions.frequency.igb_other_causes_wall_mm, column), 0.0)
        else:
            third_party = rate * assumptions.frequency.third_party_share
        classes.append(_SizeClass(largest, rate, third_party))
    return classes


def rate_at_wall(wall_mm: float, column: Sequence[tuple[float, float]]) -> float:
    """Interpolate the logarithm of (wall, rate) pairs. Outside them, the rate may rise but never falls.

    It is not extrapolated past 1 per km per year.

    >>> round(rate_at_wall(15, [(10, 4.0), (20, 1.0)]), 6), round(rate_at_wall(30, [(10, 4.0), (20, 1.0)]), 6)
    (2.0, 1.0)
    """
    walls, logs = [wall for wall, _ in column], [math.log(rate) for _, rate in column]
    log = float(np.interp(wall_mm, walls, logs))
    if wall_mm < walls[0] and len(column) > 1:
        rise = max((logs[0] - logs[1]) / (walls[1] - walls[0]), 0.0) * (walls[0] - wall_mm)
        log = min(log + rise, max(log, 0.0))
    return math.exp(log)


def _unlike(pipe: Pipe, name: str, reference: Mapping[str, float]) -> list[str]:
    tolerance = 1.25
    alike = 1 / tolerance <= pipe.diameter_mm / reference["diameter_mm"] <= tolerance
    weaker = pipe.yield_mpa * tolerance < (reference["yield_mpa"] or 0)
    if alike and not weaker and pipe.pressure_barg <= tolerance * reference["pressure_barg"]:
        return []
    return [
        tr(
            "The '{name}' failure table is for {diameter_mm:g} mm pipe at {pressure_barg:g} barg, which this pipe is "
            "unlike in size, pressure or steel. Ask for its own rates before relying on the result."
        ).format(name=name, **reference)
    ]


def _third_party_factor(pipe: Pipe, assumptions: Assumptions) -> float:
    """The factor by which a pipe's protection and surroundings change its rate of third-party damage.

    Cover acts exponentially through the published points at 1 m and 2 m, and earns nothing more below 2 m.
    """
    factor = 1.0
    if pipe.cover_m != 1:
        factor *= assumptions.frequency.cover_2m_factor ** (min(pipe.cover_m, 2.0) - 1)
    if pipe.slab:
        factor *= assumptions.frequency.slab_factor
    if pipe.suburban:
        factor *= assumptions.frequency.suburban_factor
    return factor
