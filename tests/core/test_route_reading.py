"""Routes: their CRS, their geometry, their pipe data, and how pieces become runs."""

import struct
from dataclasses import replace

import numpy as np
import pytest
import shapely
from builders import CRS, GAS, block, chord_risk, line, placed, reprojected, said, write_layer
from pyproj import Geod

from routerisk.core.errors import InputError
from routerisk.core.geodata.route_reader import read_route
from routerisk.core.study.layers import Snapshot

STRAIGHT = line((0, 0), (4000, 0))
FEET = "+proj=utm +zone=32 +ellps=GRS80 +units=us-ft +type=crs"


def in_crs(site, shapes, crs, **columns):
    return site.layer(reprojected(shapes, crs), crs=crs, move=False, **columns)


@pytest.mark.parametrize(
    ("route_crs", "people_crs"),
    [("EPSG:4326", "EPSG:3857"), ("EPSG:3857", FEET), (FEET, "EPSG:4326"), ("EPSG:25832+5783", "EPSG:3035")],
)
def test_any_crs_gives_the_exact_answer(site, route_crs, people_crs):
    people = {**in_crs(site, [shapely.Point(2000, 120)], people_crs, people=[10]), "people_field": "people"}
    summary = site.set(route=in_crs(site, [STRAIGHT], route_crs), population=[people], mesh_m=20).assess().summary
    assert summary["route_length_m"] == pytest.approx(4000, rel=0.002)
    assert summary["peak_risk_per_yr"] == pytest.approx(chord_risk(0), rel=0.005)
    assert summary["expected_casualties_per_yr"] == pytest.approx(10 * chord_risk(120), rel=0.005)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ((5.5, 50), (6.5, 50.2)),
        ((2, 48), (11, 49)),
        ((0, 45), (25, 46)),
        ((179.6, -17), (-179.7, -17)),
        ((20, -1), (20, 1)),
    ],
)
def test_a_route_across_zones_keeps_its_length(site, start, end):
    geod = Geod(ellps="WGS84")
    points = [start, *geod.npts(*start, *end, 50), end]
    route, _ = site.set(route=site.layer([line(*points)], crs="EPSG:4326", move=False)).read_route()
    assert route.length_m == pytest.approx(geod.inv(*start, *end)[2], rel=0.002)


def test_a_true_metric_crs_is_kept(site):
    route, notes = site.read_route()
    assert (route.crs.to_epsg(), notes) == (25832, [])


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_no_crs_is_asked_for(site, name):
    entry = write_layer(site.folder / name, [STRAIGHT], crs=None)
    with pytest.raises(InputError, match=f"{name} has no coordinate system.*give 'crs'"):
        site.set(route=entry).read_route()
    with pytest.raises(InputError, match="'UTM32' is not a known coordinate system"):
        site.set(route={**entry, "crs": "UTM32"}).read_route()
    assert site.set(route={**entry, "crs": CRS}).read_route()[0].length_m == 4000


@pytest.mark.parametrize(
    ("shape", "crs", "message"),
    [
        (placed(STRAIGHT), "EPSG:4326", "do not fit its coordinate system"),
        (line((9, 49), (9.3, 49.1)), CRS, "look like degrees"),
        (line((-20, 0), (20, 60), (60, 0)), "EPSG:4326", "Screen it in parts"),
        (placed(line((0, 0), (0, 0))), CRS, "no line with any length"),
        (placed(block(0, 0, 9, 9)), CRS, "has no lines"),
    ],
)
def test_a_route_that_cannot_be_right(site, shape, crs, message):
    with pytest.raises(InputError, match=message):
        site.set(route=site.layer([shape], crs=crs, move=False)).read_route()


def test_a_route_over_the_limit(site):
    with pytest.raises(InputError, match=r"over 100,000 km long. Screen it in parts"):
        site.route(*(line((n, 0), (n, 500_000)) for n in range(201))).read_route()


@pytest.mark.parametrize("from_host", [False, True])
def test_faulty_features_leave_the_same_route(site, from_host):
    shapes = [
        placed(shapely.MultiLineString([[(3000, 0), (4000, 0)], [(0, 0), (500, 0), (500, 0), (1000, 0)]])),
        None,
        shapely.LineString(),
        placed(line((50, 50), (50, 50))),
        shapely.force_3d(placed(line((3000, 0), (1000, 0))), 400),
        placed(line((1000, 0), (1000, 0), (3000, 0))),
    ]
    study = site.set(route=site.layer(shapes, move=False)).study()
    if from_host:
        snapshot = Snapshot("Pipes", CRS, [1, 2, 3, 4, 5, 6], shapely.to_wkb(shapes).tolist(), {})
        study = replace(study, route=replace(study.route, source=site.folder / "none", snapshot=snapshot))
    route = read_route(study, 0.1)
    notes = route.reading.remarks
    assert [(section.from_m, section.to_m) for section in route.sections] == [(0, 4000)]
    assert said(notes, "no usable shape", "(#2, #3)")
    assert said(notes, "no length", "(#4)")
    assert said(notes, "counted once", "features 6")


@pytest.mark.parametrize(("other", "times"), [(STRAIGHT.reverse(), 1), (line((0, 1), (4000, 1)), 2)])
def test_a_duplicate_counts_once_and_a_parallel_line_adds(site, other, times):
    summary = site.route(STRAIGHT, other).set(mesh_m=20).assess().summary
    assert summary["peak_risk_per_yr"] == pytest.approx(times * chord_risk(0), rel=0.005)
    assert said(summary["warnings"], "counted once") == (times == 1)


def test_a_network_on_too_fine_a_mesh_is_refused_before_its_hazards_are_modelled(site):
    site.route(*(line((n, 0), (n, 500_000)) for n in range(54)))
    with pytest.raises(InputError, match=r"too fine for 27,000 km of route. Set the mesh to 50 m"):
        site.set(mesh_m=5).read_route()
    assert site.set(mesh_m=50).read_route()[0].length_m == 27e6


def test_a_curve_that_the_host_left_curved_is_reported(site):
    curve = struct.pack("<BII6d", 1, 8, 3, 0, 0, 1, 1, 2, 0)
    study = site.study()
    snapshot = Snapshot("Pipes", CRS, [1, 2], [placed(STRAIGHT).wkb, curve], {})
    route = read_route(replace(study, route=replace(study.route, snapshot=snapshot)), 0.1)
    assert said(route.reading.remarks, "left out (#2)")


def test_a_partial_copy_adds_and_is_pointed_out(site):
    route, notes = site.route(line((0, 0), (1000, 0), (4000, 0)), line((1000, 0), (0, 0))).read_route()
    assert route.length_m == 5000
    assert said(notes, "1,000 m of line lies on top of another (features 1, 2)")


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_and_reversed_pieces_are_one_run(site, seed):
    random = np.random.default_rng(seed)
    points = np.cumsum(random.uniform((20, -200), (300, 200), (31, 2)), axis=0)
    pieces = [line(*points[n : n + 3][:: random.choice([1, -1])]) for n in random.permutation(range(0, 30, 2))]
    route, notes = site.route(*pieces).read_route()
    (section,) = route.sections
    assert shapely.hausdorff_distance(section.line, placed(line(*points))) < 1e-6
    assert section.to_m == pytest.approx(np.hypot(*np.diff(points, axis=0).T).sum())
    assert notes == []


def test_a_branch_is_kept_and_the_main_line_runs_straight_on(site):
    route, notes = site.route(
        line((2000, 0), (2000, 2500)), line((2000, 0), (0, 0)), line((2000, 0), (4000, 0))
    ).read_route()
    assert route.run_spans == {1: (0, 4000), 2: (4000, 6500)}
    assert not said(notes, "do not meet")


def test_a_gap_is_never_bridged(site):
    route, notes = site.route(line((0, 0), (1000, 0)), line((1002, 0), (4000, 0))).read_route()
    assert route.length_m == 3998
    assert route.shape.distance(placed(shapely.Point(1001, 0))) == 1
    assert said(notes, "2 parts that do not meet", "within 2 m")


def test_lines_that_only_cross_are_not_joined(site):
    assert said(site.route(STRAIGHT, line((900, -500), (900, 500))).read_route()[1], "2 parts", "no vertex in common")


def test_a_ring_is_one_run(site):
    route, _ = site.route(line((0, 0), (900, 0), (900, 900)), line((0, 0), (0, 900), (900, 900))).read_route()
    assert route.run_spans == {1: (0, 3600)}


def with_field(site, key, *values, pipe=GAS):
    lines = [line((1000 * n, 0), (1000 * n + 1000, 0)) for n in range(len(values))]
    return site.route(*lines, fields={key: "my data"}, MY_DATA=values).set(pipe=pipe, hazard=None).read_route()


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("wall_mm", "12,7", 12.7),
        ("wall_mm", " 12.7 mm", 12.7),
        ("wall_mm", '0.5"', 12.7),
        ("diameter_mm", "24 in", 609.6),
        ("diameter_mm", "24″", 609.6),
        ("diameter_mm", "0,813 m", 813),
        ("pressure_barg", "7.5 MPa", 75),
        ("pressure_barg", "1000 psig", 68.94757),
        ("pressure_barg", "75 bar(g)", 75),
        ("pressure_barg", "65 bara", 63.98675),
        ("temperature_c", "50 °F", 10),
        ("cover_m", "4 ft", 1.2192),
        ("hydrogen_fraction", "20 %", 0.2),
        ("slab", "Yes", True),
        ("diameter_mm", "NPS 24", 24 * 25.4),
        ("diameter_mm", "DN600", 24 * 25.4),
        ("diameter_mm", "nps 12", 12.75 * 25.4),
        ("diameter_mm", "DN 150", 6.625 * 25.4),
        ("diameter_mm", '8-5/8"', 8.625 * 25.4),
        ("diameter_mm", "10¾ in", 10.75 * 25.4),
        ("wall_mm", '3/8"', 9.525),
        ("cover_m", "3'-6\"", 42 * 0.0254),
        ("yield_mpa", "X65", 450),
        ("yield_mpa", "L450MB", 450),
        ("yield_mpa", "API 5L X-52 PSL2", 360),
    ],
)
def test_pipe_data_as_people_type_them(site, key, typed, value):
    assert getattr(with_field(site, key, typed)[0].pipes[0], key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("diameter_mm", 0.813, "field my data: 0.813 mm is under the least allowed, 20 mm. Check the unit"),
        ("diameter_mm", 36, 'If it is in inches, write "36 in"'),
        ("diameter_mm", "1,200", "could mean 1200 or 1.2"),
        ("pressure_barg", 7_500_000, "7500000 barg is over the most allowed"),
        ("pressure_barg", 0, "0 barg is under the least"),
        ("pressure_barg", "24 in", "is not a number in barg"),
        ("diameter_mm", "DN610", "is not a standard size"),
        ("yield_mpa", "X63", "is not a standard grade"),
        ("wall_mm", "n/a", "'n/a' is not a number"),
    ],
)
def test_a_unit_slip_is_refused_by_name(site, key, value, message):
    with pytest.raises(InputError, match=rf"layer2.gpkg, feature 1\b.*{message}"):
        with_field(site, key, value)


def test_a_wall_thicker_than_the_radius(site):
    with pytest.raises(InputError, match="feature 1: wall_mm, 90, is as thick as the pipe's radius"):
        with_field(site, "wall_mm", 90, pipe={**GAS, "diameter_mm": 168})


def test_null_is_never_zero(site):
    route, notes = with_field(site, "wall_mm", 14.2, None, 14.2)
    assert [(s.to_m, route.pipes[s.kind].wall_mm) for s in route.sections] == [(1000, 14.2), (2000, 9.7), (3000, 14.2)]
    assert said(notes, "is empty", "taken as 9.7", "(#2)")
    with pytest.raises(InputError, match=r"feature 2, field my data: it is empty. Fill it in, or give pipe.wall_mm"):
        with_field(site, "wall_mm", "14.2", " ", pipe={**GAS, "wall_mm": None})


def test_a_misspelt_field(site):
    with pytest.raises(InputError, match=r"no field 'wal'. Did you mean 'WALL'"):
        site.route(STRAIGHT, fields={"wall_mm": "wal"}, WALL=[9]).read_route()


def test_the_real_gas_line(site, real_data):
    entry = {"source": str(real_data / "liechtenstein.gpkg"), "layer": "pipelines", "filter": "substance = 'gas'"}
    route, _ = site.set(route=entry).read_route()
    assert route.length_m == pytest.approx(42_900, abs=50)
    assert route.crs.to_epsg() == 2056
    assert 1 < len(route.run_spans) < 42
