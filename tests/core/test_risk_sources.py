"""The whole screen works from a source whose footprint differs at each place, and agrees with a brute-force sum."""

import numpy as np
import pytest
import shapely
from builders import ORIGIN, Site, block, findings, line
from scipy.optimize import brentq
from screens import at_least, complete, points, rows
from varying_line import VaryingLine, radius_m

from routerisk.core.design.mitigate.planner import Planner
from routerisk.core.progress import SILENT
from routerisk.core.risk.field import RiskField
from routerisk.core.risk.probe import Probe
from routerisk.core.risk.route_hazards import RouteHazards
from routerisk.core.study.design import Measure, Mitigating

ROUTE = line((0, 0), (1500, 0), (1900, 300))
RATE = 1e-8  # Per metre and year.
HOMES, PEOPLE = np.array([(300.0, 60), (300, -170), (1200, -170), (1700, 40)]), np.array([3, 5, 8, 20])
FINE_M = np.arange(0.125, ROUTE.length, 0.25)
INCIDENTS = shapely.get_coordinates(shapely.line_interpolate_point(ROUTE, FINE_M))


def harm(spots):
    """By [incident, spot], for an incident in every 0.25 m of the route."""
    return np.maximum(1 - np.linalg.norm(INCIDENTS[:, None] - spots, axis=2) / radius_m(FINE_M)[:, None], 0)


def brute_force(spots, rates=RATE):
    return 0.25 * np.broadcast_to(rates, FINE_M.shape) @ harm(np.asarray(spots, dtype=float))


def separation_m(chainage_m, per_ha, allowed):
    """Where people at a density, beside a straight kilometre like the pipe at a chainage, bear what is allowed."""
    radius = radius_m(chainage_m)
    rings = np.arange(0.05, radius, 0.1)

    def excess(distance):
        beyond = 2 * rings * np.arccos(np.minimum(distance / rings, 1))
        return per_ha / 10 * RATE * 0.1 * beyond @ (1 - rings / radius) - allowed

    return brentq(excess, 0, radius) if excess(0) > 0 else 0.0


@pytest.fixture(scope="module", autouse=True)
def varying_line():
    def field(hazards, measure):
        return RiskField(VaryingLine(hazards.route, hazards.by_kind), level_ground(hazards, measure).stations)

    level_ground = RouteHazards.field
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RouteHazards, "field", field)
        yield


@pytest.fixture(scope="module")
def assessment(tmp_path_factory, varying_line):
    site = complete(Site(tmp_path_factory.mktemp("varying"))).route(ROUTE).people(points(*HOMES), PEOPLE.tolist())
    return site.set(mesh_m=10, contours_per_yr=[5e-7]).assess()


def test_the_mesh_and_its_peak(assessment):
    spots = np.random.default_rng(1).uniform((-50, -250), (2000, 400), (300, 2))
    risk = assessment.results.risk
    assert risk.mesh.at(ORIGIN + spots) == pytest.approx(brute_force(spots), rel=0.01, abs=1e-8)
    assert risk.peak_per_yr == pytest.approx(brute_force(INCIDENTS[::40]).max(), rel=0.01)


def test_the_contour_widens_with_the_footprint(assessment):
    edge = shapely.get_coordinates(assessment.results.risk.areas[5e-7]) - ORIGIN
    assert brute_force(edge[::5]) == pytest.approx(5e-7, rel=0.02)
    assert -edge[edge[:, 0] > 1200, 1].min() > 2 * -edge[edge[:, 0] < 300, 1].min()


def test_the_probe_finds_the_risk_and_the_pipe_that_gives_it(assessment):
    found = Probe(assessment.results.risk.field).at(*ORIGIN + HOMES[2])
    assert found.per_yr == pytest.approx(brute_force(HOMES)[2], rel=1e-3)
    ((start, end),) = found.stretches
    shares = harm(HOMES)[:, 2] / harm(HOMES)[:, 2].sum()
    assert shares[(start < FINE_M) & (end > FINE_M)].sum() == pytest.approx(0.95, abs=0.01)


def test_expected_casualties_and_the_fn_curve(assessment):
    assert assessment.results.societal.owner_totals[:4] == pytest.approx(PEOPLE * brute_force(HOMES), rel=1e-3)
    assert assessment.summary["expected_casualties_per_yr"] == pytest.approx(PEOPLE @ brute_force(HOMES), rel=1e-3)
    sizes, curve = harm(HOMES) @ PEOPLE, assessment.summary["worst_km"]["fn"]
    for size in (6, 12):
        assert at_least(curve, size) == pytest.approx(0.25 * RATE * (sizes >= size).sum(), rel=0.03)


@pytest.mark.parametrize("chainage_m", [225, 925, 1825])
def test_each_chainage_has_its_own_transect_and_separation(assessment, chainage_m):
    results = assessment.results
    assert results.transects.at(chainage_m).peak_per_yr == pytest.approx(RATE * radius_m(chainage_m), rel=1e-3)
    per_ha = results.assumptions.developments.types[0]["density_per_ha"]
    expected = separation_m(chainage_m, per_ha, results.assumptions.developments.ev_share_per_yr)
    assert results.separations_in((chainage_m, chainage_m))[1] == pytest.approx(expected, rel=0.005)


def test_two_like_villages_fare_differently(site):
    """Both are 150 m from the one kind of pipe, whose footprint reaches only the second."""
    villages = [block(100, -250, 100, 100), block(1300, -250, 100, 100)]
    assessment = complete(site).route(ROUTE).people(villages, [150, 150], "developments").assess()
    first, second = assessment.results.developments
    assumptions = assessment.results.assumptions.developments
    limits = assumptions.types[0]["density_per_ha"], assumptions.ev_share_per_yr
    assert separation_m(225, *limits) < 150 < separation_m(1325, *limits)
    assert not first.entered
    assert second.entered
    assert rows(assessment, "route")[0]["sep_1_m"] == pytest.approx(separation_m(1975, *limits), rel=0.005)


def test_the_distance_to_buildings_is_that_of_the_pipe_beside_them(site):
    homes = np.array([(300.0, -100), (1300, -100)])
    assert brute_force(homes)[0] < 1e-6 < brute_force(homes)[1]
    complete(site).route(ROUTE).people(points(*homes), [2, 2]).set(assumptions={"codes.building_risk_per_yr": 1e-6})
    (row,) = rows(site.assess(), "infringements")
    assert (row["at_m"], row["verdict"]) == (pytest.approx(1300), "fail")


def test_a_station_adds_to_it(site):
    blast = {"name": "blast", "frequency_per_yr": 2e-6, "harm": [[0, 1], [300, 1], [300, 0]]}
    complete(site).route(ROUTE).add("stations", points((1200, -100)), {"scenarios": [blast]})
    results = site.people(points(*HOMES), PEOPLE.tolist()).assess().results
    expected = brute_force(HOMES) + np.array([0, 0, 2e-6, 0])
    assert results.risk.mesh.at(ORIGIN + HOMES) == pytest.approx(expected, rel=0.02)
    assert results.ev_by_owner[:4] == pytest.approx(PEOPLE * expected, rel=1e-3)
    by_step = sum(source.risk_by_step(ORIGIN + HOMES, results.steps) for source in results.risk.field.sources)
    assert by_step.toarray().sum(axis=0) == pytest.approx(expected, rel=1e-3)


def test_mitigation_protects_just_enough_of_it(site):
    pipe = {"fluid": "natural-gas", "diameter_mm": 813, "wall_mm": 11, "pressure_barg": 75}
    complete(site).route(ROUTE).people(points(HOMES[2]), [3])
    limit = {"name": "Limit", "applies_to": "anyone", "limit_per_yr": 5e-7, "verdict": "fail"}
    site.set(method="greece", hazard=None, pipe=pipe, assumptions={"criteria.individual": [limit]})
    baseline = site.assess()
    assert findings(baseline, "individual_risk", "fail")
    planner = Planner(baseline, Mitigating(measures=(Measure(wall_mm=20),), goal="failures"), (0.0, 1.0), SILENT)
    plan, results = planner.plan({}, [], SILENT), baseline.results
    hazards = [
        plan.choices[step].hazard if step in plan.choices else results.hazards.by_kind[0]
        for step in range(len(results.steps))
    ]
    rates = np.array([sum(each.frequency_per_km_yr for each in hazard.outcomes) / 1000 for hazard in hazards])
    assert 0.7 * 5e-7 < brute_force(HOMES, rates[results.steps.at(FINE_M)])[2] <= 5e-7
