"""Planager's Marulan study: 457 mm pipe with a 9.7 mm wall, at 65 bar absolute, under the `nsw` method.

The report measures heat distances from the flame's centre, so half the flame's length is taken off ours.
Its risk of 2.4×10⁻⁷ a year multiplies by a flat 300 m where we integrate along the pipe.
"""

import math

from comparison import Comparison, check, within

from routerisk.core.hazards.choice import hazard_of
from routerisk.core.hazards.conditions import Conditions
from routerisk.core.hazards.marulan import release_flow_kg_s
from routerisk.core.risk.kernels import climate_of, mesh_person, risk_kernel
from routerisk.core.risk.transect import transect_of
from routerisk.core.study.files import parse_study
from routerisk.core.study.pipe import Pipe

TITLE = "Marulan: flows, heat distances and verdict"
PIPE = {"fluid": "natural-gas", "diameter_mm": 457, "wall_mm": 9.7, "pressure_barg": "65 bara"}
TABLE = {
    5: (0.220, (5.3, 3.2, 2.4)),
    25: (5.51, (26.5, 16.2, 12.0)),
    100: (88.2, (105.8, 64.9, 47.8)),
    None: (1840, (483.7, 296.6, 218.6)),
}
ROUNDED = "The report prints two digits, which cannot resolve 1%. Ours rounds to the same."


def comparisons():
    for hole, (flow, distances) in TABLE.items():
        name = f"{hole} mm hole" if hole else "rupture"
        study = parse_study({"method": "nsw", "pipe": PIPE, "releases": [{"name": name, "hole_mm": hole}]})
        pipe, conditions = Pipe(**study.pipe), Conditions.of(study)
        ours = release_flow_kg_s(pipe, study.releases[0], conditions.assumptions)
        yield Comparison(f"{name}, flow", flow, ours, "kg/s", **within(0.01))
        jet = hazard_of(pipe, conditions).outcomes[0]
        for reach, published in zip(jet.reaches, distances):
            distance = reach.distance_m - 3 * math.sqrt(ours)
            miss = ROUNDED if (hole, reach.threshold) == (5, 12.5) else ""
            yield Comparison(
                f"{name}, to {reach.threshold:g} kW/m²", published, distance, "m", **within(0.01), miss=miss
            )

    study = parse_study({"method": "nsw", "pipe": PIPE})
    conditions = Conditions.of(study)
    hazard = hazard_of(Pipe(**study.pipe), conditions)
    kernel = risk_kernel(hazard, mesh_person(conditions.assumptions), climate_of(None, conditions.assumptions))
    peak = transect_of(kernel).peak_per_yr
    yield Comparison("Peak risk, against the limit for homes", 1e-6, peak, "/yr", high=1)
    yield Comparison("Peak risk, against the report's", 2.4e-7, peak, "/yr")


def test_marulan():
    check(comparisons())
