"""Outcomes from a specialist's scenarios, or recovered from their transect."""

from __future__ import annotations

import functools

import numpy as np
from scipy.optimize import nnls

from ..arrays import Floats
from ..study.imported import Curve, ImportedHazard, Scenario
from ..text import per_year, tr
from .footprint import Footprint, abel_matrix
from .outcomes import Exposure, Harm, Hazard, Outcome

_RINGS = 300
# A recovered footprint may miss the transect by this share of the risk there...
_TOLERANCE = 0.05
# ...or, in the tail, by the same share of this much of the peak.
_TAIL = 0.01


def imported_hazard(imported: ImportedHazard) -> Hazard:
    if imported.transect is not None:
        return _from_transect(imported.transect)
    return Hazard(tuple(_from_scenario(scenario) for scenario in imported.scenarios or ()))


def _from_scenario(scenario: Scenario) -> Outcome:
    curves = {
        Exposure.OUTDOORS: scenario.harm,
        Exposure.INDOORS: scenario.harm_indoors,
        Exposure.VULNERABLE_OUTDOORS: scenario.harm_vulnerable,
    }
    footprints = {
        (Harm.DEATH, exposure): Footprint.radial(*np.array(curve).T) for exposure, curve in curves.items() if curve
    }
    return Outcome(scenario.name, scenario.name, scenario.frequency_per_km_yr, footprints, period=scenario.period)


@functools.lru_cache(maxsize=8)
def _from_transect(curve: Curve) -> Hazard:
    distances, risks = np.array(curve).T
    kernel = inverse_abel(distances, risks)
    peak = float(kernel.values.max())
    footprint = Footprint(kernel.radii_m, kernel.values / peak)
    notes = [
        tr(
            "A transect holds no sizes of incident. Expected casualties follow from it, but an FN curve does not: "
            "ask for the scenarios behind it."
        )
    ]
    if distances[0] > 0:
        notes.append(
            tr(
                "The transect starts at {distance:g} m. Nearer the pipe, the risk is taken as it is there, "
                "which may understate it."
            ).format(distance=distances[0])
        )
    if risks[-1] > _TAIL * risks.max():
        notes.append(
            tr(
                "The transect stops at {distance:g} m with the risk still {risk}. Risk beyond that is unknown and "
                "left out, so separation distances may be too short."
            ).format(distance=distances[-1], risk=per_year(risks[-1]))
        )
    complete = len(notes) == 1
    again = abel_matrix(distances, kernel.radii_m) @ kernel.values[:, 0]
    misses = np.abs(again - risks) / np.maximum(risks, _TAIL * risks.max())
    worst = int(misses.argmax())
    if misses[worst] > _TOLERANCE:
        complete = complete and not (again < risks)[misses > _TOLERANCE].any()
        notes.append(
            tr(
                "The footprint recovered from the transect does not reproduce it: at {distance:g} m it gives {ours} "
                "for {theirs}. No footprint that is alike in all directions has this transect."
            ).format(distance=distances[worst], ours=per_year(again[worst]), theirs=per_year(risks[worst]))
        )
    outcome = Outcome("transect", "transect", peak * 1000, {(Harm.DEATH, Exposure.OUTDOORS): footprint})
    return Hazard((outcome,), tuple(notes), has_incident_sizes=False, is_complete=complete)


def inverse_abel(distances_m: Floats, risks_per_yr: Floats) -> Footprint:
    """The radial kernel, never negative, whose integrals along straight lines best match a transect.

    The fit is on relative error, so that a long tail counts as much as the peak. The given rows weigh
    more than the straight lines between them.
    """
    last = min(np.flatnonzero(risks_per_yr)[-1] + 1, len(distances_m) - 1)
    given = np.unique(distances_m[: last + 1])
    rows = given[np.unique(np.linspace(0, len(given) - 1, _RINGS).round().astype(int))]
    # A transect that is cut off needs a kernel that ends just past its last row.
    end = given[-1] * (1.002 if risks_per_yr[last] else 1.0)
    knots = np.unique(np.concatenate([[0.0], rows, [end]]))
    radii = np.interp(
        np.linspace(0, len(knots) - 1, (len(knots) - 1) * max(_RINGS // len(knots), 1) + 1),
        np.arange(len(knots)),
        knots,
    )
    offsets = np.unique(np.concatenate([radii, (radii[1:] + radii[:-1]) / 2]))
    offsets = offsets[offsets <= given[-1]]
    target = np.interp(offsets, distances_m, risks_per_yr) / risks_per_yr.max()
    weights = np.where(np.isin(offsets, rows), 10.0, 1.0) / np.maximum(target, max(target[target > 0].min(), 1e-6))
    matrix = abel_matrix(offsets, radii) * weights[:, None]
    scale = np.linalg.norm(matrix, axis=0)
    scale[scale == 0] = 1.0
    solution, _ = nnls(matrix / scale, target * weights, maxiter=100 * len(radii))
    return Footprint.radial(radii, solution / scale * risks_per_yr.max())
