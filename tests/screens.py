"""Small studies for the screen's tests, whose data leave no gap unless a test makes one."""

import numpy as np
import shapely
from builders import block, line

from routerisk.core.geodata.route_reader import read_route
from routerisk.core.hazards.footprint import Footprint
from routerisk.core.hazards.outcomes import Exposure, Harm, Hazard, Outcome
from routerisk.core.screening.audit import audit_study

DAY = (7.14 + 2.86) / 24


def covered(site):
    """The study's people are all that there are."""
    return site.set(coverage=site.layer([block(-30_000, -30_000, 60_000, 60_000)]))


def complete(site):
    """Data for all the ground, with a roads layer and a sites layer that are out of reach."""
    covered(site).set(mesh_m=20)
    site.add("roads", [line((0, 20_000), (100, 20_000))], highway=["primary"])
    return site.add("sites", [shapely.Point(0, 20_000)], amenity=["school"])


def gaps(site):
    return audit_study(site.study()).gaps


def points(*places):
    return [shapely.Point(place) for place in places]


def row_of(count, start, spacing, offset):
    return points(*((start + spacing * number, offset) for number in range(count)))


def rows(assessment, table):
    return assessment.tables[table].rows


def at_least(curve, size):
    """From [N, F] pairs, how often `size` or more are harmed."""
    return max((frequency for n, frequency in curve if n >= size * (1 - 1e-6)), default=0.0)


def wedge(monkeypatch, radius=400.0, half_deg=21.25, frequency=1e-5):
    """Make every pipe's one outcome a sector of a disc that points downwind."""
    shape = Footprint.directional(
        np.array([1e-6, radius]), lambda downwind, across: 1.0 * (np.arctan2(across, downwind) < np.radians(half_deg))
    )
    hazard = Hazard((Outcome("rupture", "cloud", frequency, {(Harm.DEATH, Exposure.OUTDOORS): shape}),))
    monkeypatch.setattr("routerisk.core.risk.route_hazards.hazard_of", lambda *_: hazard)


def rose(*chances, period="any"):
    """From the north, and on round clockwise."""
    width = 360 / len(chances)
    return [{"from_deg": width * n, "probability": chance, "period": period} for n, chance in enumerate(chances)]


def route_of(site, *lines):
    return read_route(site.route(*lines).study(), 0.1)
