"""A quantity spread around a release point: the one shape that physics hands to geometry."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..arrays import Flags, Floats, Ints

# 2.5° each, so that roses of 8, 12, 16 and 36 sectors fit whole.
SECTORS = 144
SECTOR_RAD = 2 * np.pi / SECTORS
_SAMPLES_PER_SECTOR = 3


@dataclass(frozen=True, eq=False)
class Footprint:
    """A quantity, such as the chance of death, on rings and sectors around a release point.

    `values[i, j]` holds at `radii_m[i]`, in the sector centred `j` sectors clockwise from the axis.

    The axis points downwind; after `turned`, it points north. There is one column where direction does not
    matter, otherwise `SECTORS`. Radii start at 0 and never fall. Values are linear between radii, step where
    a radius is repeated, and are zero past the last.
    """

    radii_m: Floats
    values: Floats

    @classmethod
    def radial(cls, radii_m: Sequence[float] | Floats, values: Sequence[float] | Floats) -> Footprint:
        """A footprint that is the same in all directions.

        The first value also holds from the centre to the first radius.
        """
        return cls._trimmed(np.asarray(radii_m, dtype=float), np.asarray(values, dtype=float)[:, None])

    @classmethod
    def disc(cls, radius_m: float, value: float = 1.0) -> Footprint:
        return cls.radial([0.0, radius_m], [value, value])

    @classmethod
    def directional(cls, radii_m: Floats, value_at: Callable[[Floats, Floats], Floats]) -> Footprint:
        """Sample `value_at(downwind_m, crosswind_m)`, which is alike on both sides of the wind.

        It is called once, with 2-D arrays and crosswind distances that are never negative.
        """
        half = SECTORS // 2
        offsets = (np.arange(_SAMPLES_PER_SECTOR) + 0.5) / _SAMPLES_PER_SECTOR - 0.5
        angles = ((np.arange(half + 1)[:, None] + offsets) * SECTOR_RAD).ravel()
        radii = np.asarray(radii_m, dtype=float)
        samples = value_at(np.outer(radii, np.cos(angles)), np.outer(radii, np.abs(np.sin(angles))))
        one_side = samples.reshape(len(radii), half + 1, _SAMPLES_PER_SECTOR).mean(axis=2)
        return cls._trimmed(radii, np.hstack([one_side, one_side[:, half - 1 : 0 : -1]]).astype(np.float32))

    @classmethod
    def _trimmed(cls, radii_m: Floats, values: Floats) -> Footprint:
        if not (np.isfinite(radii_m).all() and np.isfinite(values).all()):
            raise ValueError("A footprint must be finite")
        if radii_m[0] > 0:
            radii_m, values = np.concatenate([[0.0], radii_m]), np.vstack([values[:1], values])
        harmed = np.flatnonzero(values.any(axis=1))
        if not len(harmed) or radii_m[-1] == 0:
            return NOTHING
        return cls(radii_m[: harmed[-1] + 2], values[: harmed[-1] + 2])

    @property
    def reach_m(self) -> float:
        return float(self.radii_m[-1])

    @property
    def is_radial(self) -> bool:
        return self.values.shape[1] == 1

    @cached_property
    def area_integral(self) -> float:
        """The integral over the ground: for a probability, the area in m² that is harmed on average."""
        near, far, mean = self.radii_m[:-1], self.radii_m[1:], self.values.mean(axis=1, dtype=float)
        return float(np.pi / 3 * np.sum((far - near) * (mean[:-1] * (2 * near + far) + mean[1:] * (near + 2 * far))))

    def rings(self, radii_m: Floats, side: str = "left") -> Floats:
        """Every sector's value at each radius, as a last axis. At a step, `left` gives the inner value."""
        inner, share, inside = self.locate(radii_m, side)
        return (
            self.values[inner] * ((1 - share) * inside)[..., None]
            + self.values[inner + 1] * (share * inside)[..., None]
        )

    def at(self, right_m: Floats, ahead_m: Floats) -> Floats:
        """The value at offsets to the right of the axis and along it: east and north, once turned."""
        radii = np.hypot(right_m, ahead_m)
        if self.is_radial:
            return self.at_radii(radii)
        inner, share, inside = self.locate(radii)
        position = np.arctan2(right_m, ahead_m) / SECTOR_RAD
        before = np.floor(position).astype(int)
        turn = position - before

        def along(sector: Ints) -> Floats:
            return self.values[inner, sector % SECTORS] * (1 - share) + self.values[inner + 1, sector % SECTORS] * share

        return (along(before) * (1 - turn) + along(before + 1) * turn) * inside

    def at_radii(self, radii_m: Floats) -> Floats:
        """The values of a radial footprint at some radii."""
        return np.interp(radii_m, self.radii_m, self.values[:, 0], right=0.0)

    def locate(self, radii_m: Floats, side: str = "left") -> tuple[Ints, Floats, Flags]:
        """For each radius: the ring inside it, how far it is toward the next, and whether it is in reach."""
        outer = np.searchsorted(self.radii_m, radii_m, side="right" if side == "right" else "left")
        inner = np.clip(outer - 1, 0, len(self.radii_m) - 2)
        widths = np.diff(self.radii_m)
        share = np.clip((radii_m - self.radii_m[inner]) / np.where(widths > 0, widths, 1.0)[inner], 0, 1)
        return inner, share, outer < len(self.radii_m)

    def turned(self, downwind: Floats | None) -> Footprint:
        """The average over wind directions. `downwind` is the chance of each sector; None is an even rose."""
        if self.is_radial:
            return self
        if downwind is None:
            return Footprint(self.radii_m, self.values.mean(axis=1, keepdims=True, dtype=float))
        sectors = np.arange(SECTORS)
        return Footprint(self.radii_m, self.values @ downwind[(sectors - sectors[:, None]) % SECTORS])


NOTHING = Footprint(np.zeros(2), np.zeros((2, 1)))


def weighted_sum(terms: Iterable[tuple[float, Footprint]]) -> Footprint:
    """The exact weighted sum of footprints, with every term's steps kept."""
    kept = [(weight, footprint) for weight, footprint in terms if weight > 0 and footprint.reach_m > 0]
    if not kept:
        return NOTHING
    radii = np.unique(np.concatenate([footprint.radii_m for _, footprint in kept]))
    # Each radius has an inner and an outer value. They differ only at a step.
    sides = np.zeros((len(radii), 2, max(footprint.values.shape[1] for _, footprint in kept)))
    for weight, footprint in kept:
        sides[:, 0] += weight * footprint.rings(radii, "left")
        sides[:, 1] += weight * footprint.rings(radii, "right")
    keep = np.ones((len(radii), 2), dtype=bool)
    keep[:, 0] = (sides[:, 0] != sides[:, 1]).any(axis=1) & (radii > 0)
    return Footprint(np.repeat(radii, 2)[keep.ravel()], sides[keep])


def abel_matrix(offsets_m: Floats, radii_m: Floats) -> Floats:
    """The exact weights that turn a piecewise-linear radial profile into its integrals along straight lines.

    Between two radii the profile is a + b r. With s = sqrt(r² - y²), its integral along the line at offset y
    is a s + b (r s + y² ln(r + s)) / 2, on each side of the nearest point.

    >>> (abel_matrix(np.array([0.0, 3.0]), np.array([0.0, 5.0])) @ np.ones(2)).round(9).tolist()
    [10.0, 8.0]
    """
    offsets = offsets_m[:, None]
    clipped = np.maximum(radii_m, offsets)
    along = np.sqrt(clipped**2 - offsets**2)
    moment = (clipped * along + offsets**2 * np.arcsinh(along / np.where(offsets > 0, offsets, 1.0))) / 2
    length, widths = np.diff(along, axis=1), np.diff(radii_m)
    outer = np.clip((np.diff(moment, axis=1) - radii_m[:-1] * length) / np.where(widths > 0, widths, 1.0), 0, length)
    weights = np.zeros_like(along)
    weights[:, :-1] += length - outer
    weights[:, 1:] += outer
    return 2 * weights
