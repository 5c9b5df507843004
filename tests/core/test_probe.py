"""The probe, against the chords of discs."""

import numpy as np
import pytest
from builders import GAS, ORIGIN, chord_risk, disc, line, placed

from routerisk.core.risk.probe import Probe


@pytest.fixture
def probe(site):
    return Probe.of_study(site.scenarios(disc(200, 1e-5, name="fire"), disc(130, 4e-5, name="flash")).study())


def test_risk_is_split_by_outcome_largest_first(probe):
    found = probe.at(*ORIGIN + np.array([1000, 120]))
    flash, fire = chord_risk(120, 130, 4e-5), chord_risk(120, 200, 1e-5)
    assert found.per_yr == pytest.approx(fire + flash, rel=0.005)
    assert [(cause.station, cause.outcome) for cause in found.causes] == [("", "flash"), ("", "fire")]
    assert [cause.share for cause in found.causes] == pytest.approx(np.array([flash, fire]) / (fire + flash), rel=0.01)
    assert (found.distance_m, found.chainage_m) == pytest.approx((120, 1000))
    assert found.stretches == (pytest.approx((840, 1160), abs=0.1),)
    assert found.pipe.length == pytest.approx(320, abs=0.1)


def test_both_legs_of_a_hairpin_are_the_cause(site):
    site.route(line((0, 0), (2000, 0), (2000, 240), (0, 240)))
    found = Probe.of_study(site.study()).at(*ORIGIN + np.array([1000, 120]))
    assert np.array(found.stretches) == pytest.approx(np.array([(840, 1160), (3080, 3400)]), abs=0.1)


def test_out_of_reach_there_is_no_cause(probe):
    found = probe.at(*ORIGIN + np.array([1000, 900]))
    assert (found.per_yr, found.causes, found.stretches, found.pipe.is_empty) == (0, (), (), True)


def test_profile_finds_a_peak_narrower_than_its_spacing(site):
    profile = Probe.of_study(site.scenarios(disc(3)).study()).along(placed(line((900, -5007), (900, 5000))))
    assert profile.per_yr == pytest.approx(chord_risk(profile.along_m - 5007, 3), rel=1e-3, abs=1e-14)
    assert profile.per_yr.max() == pytest.approx(chord_risk(0, 3), rel=1e-3)


def test_causes_of_a_real_model_add_to_the_mesh(site):
    results = site.set(method="nsw", hazard=None, pipe=GAS).assess().results
    point = ORIGIN + np.array([2005, 165])  # Past the rims of the holes, where a cell's mean is its centre's risk.
    found = Probe(results.risk.field).at(*point)
    assert {cause.release for cause in found.causes} >= {"rupture"}
    assert found.per_yr == pytest.approx(results.risk.mesh.at(point[None])[0], rel=0.01)
