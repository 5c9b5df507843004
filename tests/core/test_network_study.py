"""Reading a network, cutting it, ranking it, and screening with it."""

import numpy as np
import pytest
import shapely
from builders import block, chord_risk, disc, line, reprojected, said
from networks import PIPE, on_site, pipe, point, study_of

from routerisk.core.errors import InputError, OutputError
from routerisk.core.geodata.route_reader import read_route
from routerisk.core.network import store
from routerisk.core.network.analysis import Question, analyse
from routerisk.core.network.pressures import with_solved_pressures
from routerisk.core.study.files import load_study

MAIN, SUPPLY, TOWN = (
    pipe("Main", (0, 0), (10, 0)),
    point("S", "supply", (0, 0), 50, 70),
    point("T", "demand", (10, 0), 5),
)
# A feeder to a ring, with a spur beyond it. The pipes are wide, so only capacities and connections matter.
PIPES = [
    pipe("Feeder", (0, 0), (4, 0)),
    pipe("North", (4, 0), (6, 2), (8, 0)),
    pipe("South", (4, 0), (6, -2), (8, 0)),
    pipe("Spur A", (8, 0), (10, 0)),
    pipe("Spur B", (10, 0), (12, 0)),
]
POINTS = [
    SUPPLY,
    point("LNG", "terminal", (8, 0), 12, 70),
    point("Town", "demand", (6, 2), 10, region="West"),
    point("Works", "demand", (8, 0), 6, region="East", switchable=0.5),
    point("Power", "demand", (12, 0), 4, region="East", switchable=1),
]


def ask(pipes=PIPES, points=POINTS, **question):
    return analyse(study_of(pipes, points), Question(**question))


def column(analysis, layer, name):
    table = analysis.tables[f"network_{layer}"]
    return dict(zip(table.column("name"), table.column(name)))


def test_a_tee_and_a_point_divide_the_pipe_that_they_meet():
    pipes = [MAIN, pipe("Tee", (4, 0.005), (4, 3))]
    found = ask(pipes, [SUPPLY, point("A", "demand", (4, 3), 2), point("B", "demand", (7, 0.3), 3), TOWN])
    assert column(found, "pipes", "flow") == pytest.approx({"Main (1)": 10, "Main (2)": 8, "Main (3)": 5, "Tee": 2})
    assert list(column(found, "pipes", "length_km").values())[:3] == pytest.approx([4, 3, 3], rel=1e-4)
    assert found.summary["warnings"] == [] and found.summary["imbalance"] == pytest.approx(0, abs=1e-5)


def test_an_island_has_no_pressure_and_its_gap_is_named():
    pipes = [MAIN, pipe("Stray", (5, 0.04), (5, 3)), pipe("Across", (8, -2), (8, 2))]
    found = ask(pipes, [SUPPLY, TOWN, point("Farm", "demand", (5, 3), 1)])
    assert column(found, "pipes", "status") == {"Main": "live", "Stray": "island", "Across": "island"}
    assert column(found, "pipes", "in_barg")["Stray"] is None and column(found, "demands", "press_barg")["Farm"] is None
    assert column(found, "demands", "share") == {"T": 0, "Farm": 1}
    notes = found.summary["warnings"]
    assert said(notes, "island", "Stray, Across") and said(notes, "get nothing", "Farm")
    assert said(notes, "loose end", "Stray is 40 m from another pipe")
    assert len(found.tables["network_loose_ends"].rows) == 3


def test_a_dead_end_stands_at_the_pressure_behind_it():
    found = ask([MAIN, pipe("Stub", (10, 0), (10, 5))], [SUPPLY, TOWN])
    assert column(found, "pipes", "out_barg")["Stub"] == column(found, "demands", "press_barg")["T"]


def test_lines_are_measured_on_the_ground_in_any_crs(site):
    pipes = site.layer(reprojected([line((0, 0), (10_000, 0))], "EPSG:3857"), crs="EPSG:3857", move=False)
    places = reprojected([shapely.Point(0, 0), block(9_950, -50, 100, 100)], "EPSG:4326")
    layers = [
        {**site.layer([place], crs="EPSG:4326", move=False, q=["2,5"]), "kind": kind, "flow_field": "Q"}
        for place, kind in zip(places, ("supply", "demand"))
    ]
    site.set(route=None, hazard=None, network={"pipes": pipes, "points": layers, "pipe": PIPE})
    (row,) = analyse(site.study(), Question()).tables["network_pipes"].rows
    assert (row["length_km"], row["flow"]) == pytest.approx((10 / 0.9996, 2.5), rel=1e-4)


def test_a_network_too_wide_for_any_true_map_is_still_measured(site):
    """Along the equator, then a meridian, whose arc to 40° is 4,429.53 km."""
    corners, degrees = [(1, 0), (31, 0), (31, 40)], {"crs": "EPSG:4326", "move": False}
    points = site.layer(shapely.points(corners[::2]), kind=["supply", "demand"], flow=[9, 1], **degrees)
    network = {"pipes": site.layer([line(*corners)], **degrees), "points": [points], "pipe": PIPE}
    summary = analyse(site.set(route=None, hazard=None, network=network).study(), Question()).summary
    assert (summary["length_km"], summary["unserved"]) == pytest.approx((6378.137 * np.pi / 6 + 4429.53, 0), rel=1e-5)


@pytest.mark.parametrize(
    ("points", "settings", "words"),
    [
        ([TOWN], {}, "no supply"),
        ([SUPPLY], {}, "no demand"),
        ([SUPPLY, point("T", "demand", (10, 0))], {}, "feature 1: a demand needs its flow"),
        ([SUPPLY, point("T", "demand", (10, 0), -1)], {}, "under the least allowed"),
        ([point("S", "supply", (0, 0), "lots"), TOWN], {}, "'lots' is not a number"),
        ([SUPPLY, point("T", "demnd", (10, 0), 1)], {}, "Did you mean 'demand'"),
        ([SUPPLY, point("T", None, (10, 0), 1)], {}, "it has no kind"),
        ([SUPPLY, point("T", "demand", (10, 2), 1)], {}, "over 500 m from any pipe: T. The farthest is 2,000 m"),
        ([SUPPLY, TOWN, point("K", "compressor", (10, 0))], {}, "one drawn away from it"),
        ([SUPPLY, TOWN, *[point("K", "compressor", (5, 0))] * 2], {}, "at one place"),
        ([SUPPLY, TOWN], {"pipe": {"fluid": "co2"}}, "not for CO₂"),
    ],
)
def test_bad_input_is_named(points, settings, words):
    with pytest.raises(InputError, match=words):
        analyse(study_of([MAIN], points, **settings), Question())


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"cut": ["Feedr"]}, "Did you mean 'Feeder'"),
        ({"switch_on": ["S"]}, "no terminal"),
        ({"switch_fuel": ["Town"]}, "no demand"),
        ({"cut": [" "]}, "Cannot cut"),
    ],
)
def test_an_unknown_name_is_refused(question, words):
    with pytest.raises(InputError, match=words):
        ask(**question)


def test_a_cut_pipe_is_mapped_by_demand_and_region():
    found = ask(cut=["spur a"])
    assert column(found, "demands", "share") == {"Town": 0, "Works": 0, "Power": 1}
    assert column(found, "regions", "share") == pytest.approx({"East": 0.4, "West": 0})
    assert [column(found, "pipes", key)["Spur A"] for key in ("status", "in_barg")] == ["cut", None]
    assert [(each["names"], each["is_needed"]) for each in found.summary["remedies"]] == [(["Power"], True)]


def test_a_feature_s_name_cuts_all_its_pieces():
    assert column(ask(cut=["North"]), "demands", "share")["Town"] == 1
    assert column(ask(cut=["North (1)"]), "demands", "share")["Town"] == 0


def test_a_cut_supply_and_its_remedies():
    """Of 20, the terminal gives 12 and the switches save 4 and 3, which leaves 1."""
    summary = ask(cut=["S"]).summary
    assert (summary["unserved"], summary["unserved_when_whole"]) == (20, 0)
    assert {each["names"][0]: each["gain"] for each in summary["remedies"]} == pytest.approx(
        {"LNG": 12, "Power": 4, "Works": 3}, abs=1e-4
    )
    assert summary["unserved_with_remedies"] == pytest.approx(1, abs=1e-4)
    applied = ask(cut=["S"], switch_on=["LNG"], switch_fuel=["Power", "Works"])
    assert (applied.summary["demand"], applied.summary["unserved"]) == pytest.approx((13, 1), abs=1e-4)
    assert column(applied, "demands", "switched") == {"Town": 0, "Works": 3, "Power": 4}


def test_a_remedy_that_can_be_spared_is_not_needed():
    summary = ask(points=[point("S", "supply", (0, 0), 15, 70), *POINTS[1:]]).summary
    assert [each["names"] for each in summary["remedies"] if each["is_needed"]] == [["LNG"]]
    assert summary["unserved_with_remedies"] == 0


def test_drawn_regions_sum_the_demands_in_them(site):
    regions = site.layer([block(7000, -500, 6000, 1000), block(0, 5000, 10, 10)], name=["Coast", "Moor"])
    found = analyse(on_site(site, PIPES, POINTS, regions=regions).study(), Question(cut=["Spur B"]))
    assert column(found, "regions", "share") == {"Coast": pytest.approx(0.4), "Moor": None}
    assert said(found.summary["warnings"], "in no region", "Town")


def test_pipes_are_ranked_beside_their_risk(site):
    on_site(site, PIPES, POINTS).route(line((0, 0), (4000, 0))).scenarios(disc())
    found = analyse(site.people([shapely.Point(2000, 120)], [10]).study(), Question(rank=True))
    ring = dict.fromkeys(("North (1)", "North (2)", "South"), 0)
    assert column(found, "ranking", "loss") == pytest.approx({"Feeder": 20, "Spur A": 4, "Spur B": 4, **ring})
    first, *others = found.tables["network_ranking"].rows
    assert [row["rank"] for row in (first, *others)] == [1, 2, 2, 4, 4, 4]
    assert (first["ev_km"], first["peak_risk"], first["screened"]) == pytest.approx(
        (10 * chord_risk(120), chord_risk(0), 1), rel=0.02
    )
    assert {(row["ev_km"], row["peak_risk"]) for row in others} == {(None, None)}
    assert said(found.summary["risk_notes"], "were not screened")


def test_a_ranking_without_people_says_so():
    found = ask(rank=True, cut=["South"])
    assert column(found, "ranking", "loss") == pytest.approx(
        {"Feeder": 20, "North (1)": 20, "North (2)": 10, "Spur A": 4, "Spur B": 4}
    )
    assert said(found.summary["risk_notes"], "has no people")


def falling(site, demand=55, **settings):
    pipes = [pipe("A", (0, 0), (5, 0), km=100), pipe("B", (5, 0), (10, 0))]
    return on_site(
        site, pipes, [point("S", "supply", (0, 0), barg=70.5), point("T", "demand", (10, 0), demand)], **settings
    )


def sections(study):
    route = read_route(study, 0.1)
    kinds = [route.pipes[each.kind] for each in route.sections]
    return [(round(each.to_m), kind.pressure_barg, kind.flow_kg_s) for each, kind in zip(route.sections, kinds)]


def test_solved_pressures_are_rounded_up_and_the_study_says_so(site):
    study = falling(site, pressure_step_bar=5).set(name="East").study()
    middle = column(analyse(study, Question()), "pipes", "in_barg")["B"]
    store.stage_solved(with_solved_pressures(study), study, site.folder / "out").commit()
    ready = load_study(site.folder / "out" / "network" / "solved_study.json")
    assert sections(ready) == [(5000, 75, 70), (10_000, 5 * np.ceil(middle / 5), 70)] and middle < 55
    assert ready.name == "East (solved pressures)" and "Solved network pressures" in ready.route.credit
    assert any("Solved pressures were used" in note for note in read_route(ready, 0.1).reading.notes)
    site.set(route={"source": "out/network/solved_route.gpkg", "fields": dict(ready.route.fields)})
    with pytest.raises(InputError, match="already has solved pressures"):
        with_solved_pressures(site.study())


def test_a_network_leaves_the_ordinary_screen_at_its_maximum_pressure(site):
    assert sections(falling(site).route(line((0, 0), (10_000, 0))).study()) == [(10_000, 80, 0)]


def test_only_the_route_that_is_along_a_like_pipe_is_changed(site):
    lines = line((1000, 2), (4000, 2)), line((4000, 2), (8000, 2)), line((8000, 2), (8000, 3002))
    falling(site, pressure_step_bar=50).route(*lines, fields={"diameter_mm": "od"}, od=[520, 900, 520])
    site.set(pipe={**PIPE, "pressure_barg": 78})
    solved = with_solved_pressures(site.study())
    assert sections(solved.study) == [(3000, 78, 70), (7000, 78, 0), (10_000, 78, 0)]
    assert said(solved.notes, "7 km of the route keeps its maximum")


def test_sagging_pressures_are_never_screened(site):
    with pytest.raises(InputError, match="No part of the route has a solved pressure"):
        with_solved_pressures(falling(site, demand=500).study())
    with pytest.raises(InputError, match="imported hazard"):
        with_solved_pressures(falling(site).scenarios(disc()).study())


def test_a_user_s_file_is_not_overwritten(site):
    (site.folder / "network").mkdir()
    (site.folder / "network" / "network.gpkg").write_text("mine")
    with pytest.raises(OutputError, match="already holds network"):
        store.stage_analysis(ask(), site.folder).commit()
    assert (site.folder / "network" / "network.gpkg").read_text() == "mine"
