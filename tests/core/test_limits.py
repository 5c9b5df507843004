"""What is too large is refused before the slow steps, not after them."""

import pytest
import rasterio
from builders import CRS, GAS, ORIGIN, line
from screens import points

from routerisk.core import assess as steps
from routerisk.core.errors import InputError
from routerisk.core.geodata import vector_files
from routerisk.core.hazards.co2 import model as co2
from routerisk.core.risk import risk_map, route_hazards

CO2 = {"fluid": "co2", "diameter_mm": 610, "wall_mm": 19.1, "pressure_barg": 135}


def calls_to(monkeypatch, module, name):
    """The first argument of each."""
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda first, *rest: calls.append(first) or function(first, *rest))
    return calls


def test_too_fine_a_mesh_is_refused_once_the_largest_pipe_is_modelled(site, monkeypatch):
    modelled = calls_to(monkeypatch, route_hazards, "hazard_of")
    lines = [line((0, 100 * n), (500, 100 * n)) for n in range(3)]
    site.route(*lines, fields={"diameter_mm": "size"}, size=[300, 900, 500])
    site.scenarios({"name": "far", "frequency_per_km_yr": 1e-5, "harm": [[0, 1], [4000, 0]]})
    with pytest.raises(InputError, match="too fine"):
        site.set(pipe=GAS, mesh_m=2).assess()
    assert [pipe.diameter_mm for pipe in modelled] == [900]


def test_for_co2_the_rupture_alone_is_modelled_first(site, monkeypatch):
    modelled = calls_to(monkeypatch, co2, "_effects")
    releases = [{"name": "hole", "hole_mm": 25}, {"name": "rupture"}]
    with pytest.raises(InputError, match="too fine"):
        site.set(hazard=None, pipe=CO2, releases=releases, mesh_m=0.5).assess()
    assert [breach.is_severed for breach in modelled] == [True]


def test_a_mesh_that_suits_only_the_main_map_is_refused_before_that_is_made(site, monkeypatch):
    results = site.set(hazard=None, pipe=GAS, method="greece", mesh_m=20).assess().results
    main_m, injury_m = results.risk.field.reach_m, results.effects["injury"].field.reach_m
    assert main_m < injury_m
    monkeypatch.setattr(risk_map, "MOST_REACH_CELLS", (main_m + injury_m) / 2 / 20)
    meshed = calls_to(monkeypatch, steps.RiskMap, "of")
    with pytest.raises(InputError, match="too fine"):
        site.assess()
    assert not meshed


def a_missing_file(site, _):
    site.set(roads=[{"source": "absent.gpkg"}])


def many_features(site, monkeypatch):
    monkeypatch.setattr(vector_files, "MOST_FEATURES", 1)
    site.people(points((0, 50), (0, 90)), [2, 2])


def a_large_table(site, _):
    with (site.folder / "homes.csv").open("wb") as file:
        file.truncate(501_000_000)
    site.set(population=[{"source": "homes.csv", "kind": "buildings", "crs": CRS}])


def a_fine_raster(site, _):
    transform = rasterio.Affine(0.1, 0, ORIGIN[0], 0, -0.1, ORIGIN[1] + 1500)
    options = {"tiled": True, "sparse_ok": True}
    rasterio.open(site.folder / "a.tif", "w", "GTiff", 30_000, 30_000, 1, CRS, transform, "uint8", **options).close()
    site.set(population=[{"source": "a.tif", "kind": "raster", "unit": "per_cell"}])


@pytest.mark.parametrize(
    ("give", "words"),
    [
        (a_missing_file, "absent.gpkg does not exist"),
        (many_features, "has 2 features"),
        (a_large_table, "over 500 MB"),
        (a_fine_raster, "cells to read around the route"),
    ],
)
def test_a_layer_is_refused_before_any_release_is_modelled(site, monkeypatch, give, words):
    modelled = calls_to(monkeypatch, route_hazards, "hazard_of")
    give(site, monkeypatch)
    with pytest.raises(InputError, match=words):
        site.assess()
    assert not modelled
