"""Population rasters, through rasterio and through GDAL's own bindings."""

import gzip
import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from builders import CRS, ORIGIN, block, doubts, findings, line, people_of, placed, remarks, said
from screens import covered

from routerisk.core.errors import InputError
from routerisk.core.geodata import population_raster, rasters


@pytest.fixture(params=["rasterio", "gdal"], autouse=True)
def backend(request, monkeypatch):
    if request.param == "gdal":
        pytest.importorskip("osgeo.gdal")
        monkeypatch.setattr(rasters, "has_rasterio", lambda: False)


def raster(site, values, cell, corner=(-1000, 1000), unit="per_cell", crs=CRS, nodata=None, size=None, at=(0, 0)):
    """`corner` is the north-west one. With a `size`, the values are put `at` a column and row of a sparse file."""
    values = np.array(values, dtype="float32")
    west, north = np.add(corner, ORIGIN if crs in (CRS, None) else 0)
    width, height = size or values.shape[::-1]
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    path = site.folder / "άτομα!.tif"
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, transform, "float32", nodata, tiled=True, sparse_ok=True
    ) as file:
        file.write(values, 1, window=((at[1], at[1] + len(values)), (at[0], at[0] + values.shape[1])))
    return site.set(population=[{"source": path.name, "kind": "raster", "unit": unit}], mesh_m=50)


@pytest.mark.parametrize(("blank", "declared"), [(np.nan, None), (-99999, -99999), (-99999, None), (65535, 65535)])
def test_no_data_is_neither_people_nor_empty_ground(site, blank, declared):
    population = people_of(raster(site, [[10, blank, 0], [20, 30, 40]], 1000, nodata=declared))
    assert population.people_read == 100
    assert population.coverage.area == pytest.approx(5e6)
    assert not population.coverage.intersects(placed(shapely.Point(500, 500)))


@pytest.mark.parametrize(("unit", "total"), [("per_cell", 40), ("per_ha", 40 * 25), ("per_km2", 40 / 4)])
def test_counts_against_density(site, unit, total):
    assert people_of(raster(site, np.full((2, 2), 10), 500, unit=unit)).people_read == pytest.approx(total, rel=0.001)


@pytest.mark.parametrize("backend", ["rasterio"], indirect=True)
@pytest.mark.parametrize(("cell", "shape"), [(5000, (2, 2)), (100, (6, 20)), (5, (84, 164))])
def test_any_cell_size_gives_the_exact_casualties(site, cell, shape):
    corner = (200 - shape[1] * cell / 2, shape[0] * cell / 2)
    raster(site, np.full(shape, 8 * cell**2 / 1e4), cell, corner).route(line((0, 0), (400, 0)))
    summary = site.assess().summary
    # 0.4 km at 1e-5 a year, each failure harming a 200 m disc at 8 people a hectare.
    assert summary["expected_casualties_per_yr"] == pytest.approx(0.4e-5 * np.pi * 200**2 * 8e-4, rel=0.01)
    assert summary["people_read"] == pytest.approx(np.prod(shape) * 8 * cell**2 / 1e4)
    assert said(summary["warnings"], "coarser than the hazard") == (cell == 5000)


def test_merged_cells_keep_people_near_where_they_are(site):
    values = np.zeros((600, 600))
    values[450, 300], values[10, 10] = 7, 9
    places = people_of(raster(site, values, 1, (0, 500))).places
    near, far = np.argsort(places.people)
    assert shapely.hausdorff_distance(places.shapes[near], placed(shapely.Point(300.5, 49.5))) < 15
    assert (places.people[far], places.shapes[far].covers(placed(shapely.Point(10.5, 489.5)))) == (9, True)


def test_a_continent_is_read_by_window(site):
    raster(site, [[5, 6], [7, 8]], 100, (-2_000_000, 2_000_000), size=(40_000, 40_000), at=(20_000, 20_000))
    population = people_of(site)
    assert population.people_read == 26
    assert shapely.union_all(population.places.shapes).equals(placed(block(0, -200, 200, 200)))
    assert said(remarks(population), "only around the route")


def test_a_cell_is_shared_among_its_homes(site):
    raster(site, [[9, 0, 4]], 1000).people([block(-500, 500, 9, 9), block(-300, 500, 9, 9), block(500, 500, 9, 9)])
    population = people_of(site)
    assert population.places.people.tolist() == [4.5, 4.5, 2.5, 4]
    assert said(doubts(population), "0 over mapped homes")
    site.data["population"][0]["trust_counts"] = True
    assert people_of(site).places.people.tolist() == [4.5, 4.5, 0, 4]


def test_no_data_under_a_stated_coverage_is_a_finding_until_it_is_said_to_mean_nobody(site):
    covered(raster(site, [[5] * 6, [np.nan] * 6, [5] * 6], 1000, (-1000, 1500)))
    assert [(row.from_m, row.to_m) for row in findings(site.assess(), "missing_data") if row.cause == "no_data"] == [
        (0, 4000)
    ]
    site.data["population"][0]["trust_counts"] = True
    assert {row.cause for row in findings(site.assess(), "missing_data")} == {"not_given"}


@pytest.mark.parametrize("name", ["a.zip", "a.tif.gz"])
def test_a_packed_raster(site, name):
    (tif,) = raster(site, [[10, 20]], 1000).folder.glob("*.tif")
    if name == "a.zip":
        with zipfile.ZipFile(site.folder / name, "w") as archive:
            archive.write(tif, "people/grid.tif")
            archive.writestr("README.txt", "About")
    else:
        (site.folder / name).write_bytes(gzip.compress(tif.read_bytes()))
    site.data["population"][0]["source"] = name
    assert people_of(site).people_read == 30
    with pytest.raises(InputError, match=r"it is a raster. For people, give it the kind raster"):
        people_of(site.set(population=[{"source": name}]))


def test_a_route_beyond_the_raster_is_a_finding(site):
    rows = findings(raster(site, np.ones((2, 2)), 1000).assess(), "missing_data", "review")
    assert [row.to_m for row in rows if "do not cover" in row.message] == [4000]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"crs": None}, "has no coordinate system"),
        ({"corner": (200_000, 0)}, "nowhere near the route"),
        ({"nodata": 1}, "has no data around the route"),
        ({"values": [[1, 3e38]]}, "Check its unit and its no-data value"),
        ({"cell": 0.1, "size": (50_000, 50_000)}, "over 500,000,000 cells.*Use a coarser raster"),
    ],
)
def test_a_raster_that_cannot_be_used(site, settings, message):
    with pytest.raises(InputError, match=message):
        people_of(raster(site, **{"values": [[1]], "cell": 100, **settings}))


def test_too_many_peopled_cells(site, monkeypatch):
    monkeypatch.setattr(population_raster, "MOST_PEOPLED_CELLS", 3)
    with pytest.raises(InputError, match="over 3 cells"):
        people_of(raster(site, np.ones((2, 2)), 1000))


def test_a_file_that_is_no_raster(site):
    with pytest.raises(InputError, match=r"Cannot read layer1.gpkg as a raster"):
        people_of(site.set(population=[{"source": "layer1.gpkg", "kind": "raster", "unit": "per_ha"}]))


@pytest.mark.parametrize(
    ("name", "unit", "place", "total", "within"),
    [
        ("ghs_pop_belgium_1km.tif", "per_cell", (4.4, 50.8), 20_602_096, 1e-6),
        ("gpw_v411_2020_count_2020.tif", "per_cell", (-25.6, 37.77), 145_603, 1e-5),
    ],
)
def test_published_totals(site, real_data, name, unit, place, total, within):
    site.set(route=site.layer([line(place, np.add(place, 0.02))], crs="EPSG:4326", move=False))
    site.set(population=[{"source": str(real_data / name), "kind": "raster", "unit": unit}])
    assert people_of(site).people_read == pytest.approx(total, rel=within)


def test_a_published_density_gives_the_published_counts_inland(site, real_data):
    site.set(route=site.layer([line((-25.6, 37.77), (-25.58, 37.79))], crs="EPSG:4326", move=False))
    counts, densities = (
        people_of(site.set(population=[{"source": str(real_data / name), "kind": "raster", "unit": unit}]))
        for name, unit in (("gpw_v411_2020_count_2020.tif", "per_cell"), ("gpw_v411_2020_density_2020.tif", "per_km2"))
    )
    # The density is per km² of land, and the file does not say how much of a coastal cell is sea.
    inland = shapely.contains(counts.coverage.buffer(-1000), counts.places.shapes)
    ratios = densities.places.people / counts.places.people
    assert np.median(ratios[inland]) == pytest.approx(1, rel=0.002)
    assert ratios.min() > 0.998
    assert said(remarks(densities), "cells on a coast")
