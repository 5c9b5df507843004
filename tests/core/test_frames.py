"""GeoDataFrames into a study and out of its results."""

import logging
import sys
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from builders import CRS, GAS, block, disc, line, placed

from routerisk.api import InputError, RouteRiskError, assess, load_study, parse_study, write_results


def frame(shapes, crs=CRS, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shape and placed(shape) for shape in shapes], crs=crs)


def homes(**columns):
    return frame([block(1000 + 40 * n, 50, 10, 10) for n in range(4)], **{"building": ["house"] * 4, **columns})


def study(buildings=None, **settings):
    population = {"source": homes() if buildings is None else buildings, **settings}
    route = {"source": frame([line((0, 0), (2000, 0))])}
    return {"hazard": {"scenarios": [disc()]}, "mesh_m": 50, "route": route, "population": [population]}


def outcome(assessment):
    """All that a run found, without the words that name its layers."""
    found = [(each.rule, each.verdict, each.cause, each.from_m, each.to_m, each.value) for each in assessment.findings]
    return found, assessment.summary["people_read"], len(assessment.summary["warnings"])


def from_files(data, folder):
    def saved(entry):
        if isinstance(entry, list):
            return [saved(item) for item in entry]
        if not isinstance(entry, dict) or "source" not in entry:
            return entry
        path = folder / f"{len(list(folder.iterdir()))}.gpkg"
        entry["source"].to_file(path)
        return {**entry, "source": path.name}

    return assess(parse_study({key: saved(entry) for key, entry in data.items()}, folder))


def with_lost_shapes():
    buildings = homes()
    buildings.loc[[1, 2], "geometry"] = [None, shapely.Polygon()]
    return buildings


COUNTED = {"people_field": "people"}
CASES = {
    "NaN": (homes(people=[3, np.nan, 0, 40]), COUNTED),
    "nullable": (homes(people=pd.array([3, pd.NA, 5, 40], "Int64"), listed=pd.array([True, pd.NA] * 2)), COUNTED),
    "text": (homes(people=pd.array(["3", pd.NA, "many", "40"], "string")), COUNTED),
    "categories": (homes(building=pd.Categorical(["house", None, "school", "yurt?"])), {}),
    "dates": (homes(built=pd.to_datetime(["2001-02-03", None, "1990-01-01", "2020-01-01"])), {}),
    "odd index": (homes(people=[1, None, 3, 4]).set_axis(["b", "a", "a", "z"]), COUNTED),
    "field as index": (homes(people=[1, 2, 3, 40]).set_index(["people", "building"]), COUNTED),
    "renamed geometry": (homes().rename_geometry("outline").to_crs(4326), {}),
    "lost shapes": (with_lost_shapes(), {}),
    "filter": (homes(people=[1, 2, None, 40]), {**COUNTED, "filter": "People >= '2' AND building LIKE 'HO%'"}),
    "stated CRS": (homes().set_crs(None, allow_override=True), {"crs": CRS}),
}


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("case", CASES)
def test_a_frame_gives_what_a_file_of_it_gives_and_is_stored_to_run_again(case, tmp_path):
    buildings, settings = CASES[case]
    before, data = buildings.copy(), study(buildings, **settings)
    assessment = assess(parse_study(data))
    assert outcome(assessment) == outcome(from_files(data, tmp_path))
    pd.testing.assert_frame_equal(buildings, before)
    write_results(assessment, tmp_path / "results")
    assert outcome(assess(load_study(tmp_path / "results" / "study.json"))) == outcome(assessment)


def test_every_sort_of_layer_may_be_a_frame(tmp_path):
    blast = {"name": "blast", "frequency_per_yr": 1e-4, "harm": [[0, 1], [100, 0]]}
    ground = frame([block(-500, -500, 2000, 1000)])
    data = study() | {
        "route": {"source": frame([line((0, 0), (2000, 0))], wall=[12.5]), "fields": {"wall_mm": "wall"}},
        "pipe": GAS,
        "coverage": {"source": ground},
        "sites": [{"source": frame([block(500, 60, 40, 40)], amenity=["school"])}],
        "roads": [{"source": frame([line((300, -400), (300, 400))], highway=["primary"])}],
        "places": [{"source": frame([shapely.Point(1050, 60)], place=["hamlet"])}],
        "land_use": [{"source": frame([block(990, 40, 150, 30)], landuse=["residential"])}],
        "proposals": [{"source": frame([block(700, 20, 30, 30)])}],
        "stations": [{"source": frame([shapely.Point(1000, 0)]), "scenarios": [blast]}],
    }
    assessment = assess(parse_study(data))
    assert outcome(assessment) == outcome(from_files(data, tmp_path))
    assert assessment.layer("route").wall_mm.tolist() == [12.5] and len(assessment.layer("stations")) == 1


@pytest.mark.parametrize("may_be_empty", [False, True])
def test_a_frame_with_no_rows_is_doubted_unless_it_may_be_empty(may_be_empty, tmp_path):
    data = study() | {"roads": [{"source": homes().iloc[:0], "may_be_empty": may_be_empty}]}
    assessment = assess(parse_study(data))
    assert any(each.cause == "lost" for each in assessment.findings) != may_be_empty
    assert outcome(assessment) == outcome(from_files(data, tmp_path))
    write_results(assessment, tmp_path / "results")
    assert outcome(assess(load_study(tmp_path / "results" / "study.json"))) == outcome(assessment)


def test_a_missing_count_is_unknown_whatever_marks_it():
    people = pd.Series([Decimal("1.200"), pd.NA, None, np.nan], dtype=object)
    assessment = assess(parse_study(study(homes(people=people), **COUNTED)))
    estimated = assess(parse_study(study())).summary["people_read"] / 4
    assert assessment.summary["people_read"] == pytest.approx(1.2 + 3 * estimated)
    assert any(each.cause == "unknown_count" and "population[0]" in each.message for each in assessment.findings)


def test_only_the_active_geometry_counts_and_later_changes_do_not():
    buildings = homes(people=[1, 2, 3, 4])
    buildings["far"] = buildings.translate(0, 5000)
    parsed = parse_study(study(buildings, **COUNTED))
    buildings.loc[:, "people"] = 100
    buildings.loc[:, "geometry"] = None
    assert outcome(assess(parsed)) == outcome(assess(parse_study(study(homes(people=[1, 2, 3, 4]), **COUNTED))))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (study(homes().set_crs(None, allow_override=True), layer="Homes"), "Homes has no .*(CRS|coordinate system)"),
        (study(pd.DataFrame({"x": [1]})), r"population\[0\] is a table with no geometry"),
        (study(homes().drop(columns="geometry")), "no geometry"),
        (study(homes(a=[1] * 4).rename(columns={"a": "building"})), r"same name \(building\)"),
        (study(filter="storeys >"), "cannot be applied"),
        (study(kind="raster", unit="per_cell"), "must be a file"),
        (study() | {"coverage": homes()}, "coverage: .* 'source'"),
    ],
)
def test_a_frame_that_cannot_be_used_is_refused_by_name(data, words):
    with pytest.raises(InputError, match=words):
        assess(parse_study(data))


@pytest.fixture(scope="module")
def assessment():
    return assess(parse_study(study(homes().geometry, default_use="house")))


def test_result_layers_are_those_of_the_geopackage(assessment, tmp_path):
    write_results(assessment, tmp_path / "results")
    layers = {name: assessment.layer(name) for name in assessment.tables}
    assert any(layer.empty for layer in layers.values()) and layers["transects"].geometry.isna().all()
    for name, layer in layers.items():
        stored = gpd.read_file(tmp_path / "results" / "results.gpkg", layer=name)
        assert isinstance(layer, gpd.GeoDataFrame) and layer.crs == CRS
        for column in stored.columns:
            ours, theirs = ([None if pd.isna(cell) else cell for cell in each[column]] for each in (layer, stored))
            assert ours == theirs, (name, column)


def test_a_result_layer_is_a_copy(assessment):
    route = assessment.layer("route")
    route.loc[:, "to_m"] = 0
    assert assessment.layer("route").to_m.tolist() == [pytest.approx(2000)]


def test_an_unknown_result_layer_is_refused_with_the_choices(assessment):
    with pytest.raises(InputError, match=r"no layer 'contours'.*findings.*risk_contours"):
        assessment.layer("contours")


def test_without_geopandas_the_error_says_how_to_get_it(assessment, monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(RouteRiskError, match="pip install geopandas"):
        assessment.layer("route")


def test_each_layer_that_is_read_is_logged(caplog):
    with caplog.at_level(logging.INFO, "routerisk.core.geodata"):
        assess(parse_study(study(with_lost_shapes())))
    assert caplog.messages == [
        "Read route: 1 of 1 features, in ETRS89 / UTM zone 32N",
        "Read population[0]: 2 of 4 features, in ETRS89 / UTM zone 32N",
    ]
