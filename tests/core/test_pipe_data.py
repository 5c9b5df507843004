"""Pipe data in fields with their units, in a table of chainages, and a route that is a table of points."""

import json

import pyogrio
import pytest
from builders import CRS, GAS, line, said, write_table

from routerisk.core.errors import InputError
from routerisk.core.study.files import dump_study, parse_study

LINE = line((0, 0), (3048, 0))  # 10,000 ft.
PSI = 0.0689476


def read(site):
    route = site.read_route()[0]
    return route, [doubt.describe() for doubt in route.reading.doubts]


def with_fields(site, fields, **columns):
    return read(site.set(pipe=GAS).route(LINE, fields=fields, **{key: [value] for key, value in columns.items()}))


@pytest.mark.parametrize(
    ("key", "name", "typed", "unit", "value"),
    [
        ("pressure_barg", "MAOP_MPa", 7, "MPa", 70),
        ("pressure_barg", "MAOPPSIG", "1000", "psi", 1000 * PSI),
        ("cover_m", "DOC_IN", 36, "inches", 0.9144),
        ("wall_mm", "WT (in)", 0.375, "in", 9.525),
        ("diameter_mm", "NPS", 12, "nps", 323.85),
        ("diameter_mm", "Size_DN", 600, "DN", 609.6),
        ("yield_mpa", "SmysKsi", 52, "ksi", 52_000 * PSI / 10),
        ("temperature_c", "TEMP_F", 50, "°F", 10),
    ],
)
def test_a_unit_in_a_name_is_used_and_doubted_until_it_is_stated(site, key, name, typed, unit, value):
    route, doubts = with_fields(site, {key: name}, **{name: typed})
    assert getattr(route.pipes[0], key) == pytest.approx(value, rel=1e-5) and said(doubts, "units were guessed", name)
    route, doubts = with_fields(site, {key: {"field": name, "unit": unit}}, **{name: typed})
    assert (getattr(route.pipes[0], key), doubts) == (pytest.approx(value, rel=1e-5), [])


def test_a_stated_unit_beats_the_name_and_a_value_s_own_beats_both(site):
    field = {"pressure_barg": {"field": "P_MPa", "unit": "bar"}}
    assert [with_fields(site, field, P_MPa=typed)[0].pipes[0].pressure_barg for typed in (70, "8 MPa")] == [70, 80]
    with pytest.raises(InputError, match=r"unit: 'in' is not a unit of this value. Choose from: barg, psig"):
        with_fields(site, {"pressure_barg": {"field": "P", "unit": "in"}}, P=70)


def test_a_us_table_that_makes_a_pipe_only_in_inches(site):
    fields = {"diameter_mm": "OD", "wall_mm": "WT", "pressure_barg": "MAOP", "yield_mpa": "GRADE"}
    route, doubts = with_fields(site, fields, OD=24, WT=0.375, MAOP=1000, GRADE="X65")
    assert [getattr(route.pipes[0], key) for key in fields] == pytest.approx([609.6, 9.525, 68.9476, 450])
    assert said(doubts, "OD → in, WT → in, MAOP → psig")


def test_cover_too_deep_for_metres_is_doubted(site):
    assert said(with_fields(site, {"cover_m": "COVER"}, COVER=36)[1], "COVER is read as metres", "“36”")


def test_a_field_of_pipe_data_that_is_not_read_matters_where_it_differs(site):
    assert with_fields(site, {}, wall_mm=9.7, OD_in=18, diameter=None, name="A1", land_cover=3)[1] == []
    assert said(with_fields(site, {}, MAOP=94)[1], "'MAOP', which is not read", "pressure_barg")
    site.data["route"]["ignore_fields"] = ["maop"]
    assert read(site)[1] == []


def with_table(site, text, **keys):
    (site.folder / "pipe.csv").write_text(text, encoding="utf-8")
    site.set(pipe=GAS).route(LINE).data["route"].update(pipe_table="pipe.csv", **keys)
    route, doubts = read(site)
    return [(round(each.to_m, 2), round(route.pipes[each.kind].wall_mm, 3)) for each in route.sections], doubts


@pytest.mark.parametrize(
    "text",
    [
        "from_m,to_m,wall_mm\n0,376.29,9.525\n376.29,3048,12.7\n",
        "Pipe book\n\nFrom Station,To Station,WT (in),Note\n12+34.56,100+00,0.500,heavy\n0+00,12+34.56,.375,\n",
        "KP from;KP to;Wall\n0;0,37629;9,525\n0,37629;3,05;12,7\n",
        "Start chainage,End chainage,Wall thickness (mm)\n0+000,0+376.29,9.525\n0+376.29,3+048,12.7\n",
        'begin_ft,end_ft,wall\n0,1234.56,"3/8"""\n1234.56,10000,"1/2"""\n',
    ],
)
def test_a_table_of_chainages_as_people_keep_it(site, text):
    assert with_table(site, text) == ([(376.29, 9.525), (3048, 12.7)], [])


def test_a_table_in_a_workbook_is_kept_in_the_study(site):
    write_table(
        site.folder / "book.xlsx",
        From=["0+00", "50+00"],
        To=["50+00", "100+00"],
        OD=["NPS 24"] * 2,
        MAOP_psig=[900, 1000],
        WT_mm=[9.5, 9.5],
    )
    site.set(hazard=None, pipe={"fluid": "natural-gas"}).route(LINE).data["route"]["pipe_table"] = "book.xlsx"
    route = read(site)[0]
    assert [each.to_m for each in route.sections] == pytest.approx([1524, 3048])
    assert [(pipe.diameter_mm, pipe.pressure_barg / PSI) for pipe in route.pipes] == [
        pytest.approx((609.6, psig), rel=1e-5) for psig in (900, 1000)
    ]
    study = site.study()
    assert parse_study(json.loads(json.dumps(dump_study(study, site.folder))), site.folder).route == study.route


def test_a_table_that_does_not_fit_the_route_is_doubted(site):
    sections, doubts = with_table(site, "from,to,wall\n0,1000,12\n2000,3048,14\n")
    assert sections == [(1000, 12), (2000, 9.7), (3048, 14)] and said(doubts, "no row here", "km 1.00–2.00")
    assert said(with_table(site, "from,to,wall\n0,10000,12\n")[1], "runs from 0 m to 10,000 m")
    assert with_table(site, "from,to,wall\n7+000,10+048,12\n", start_m="7+000") == ([(3048, 12)], [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,wall\n0,2000,12\n1500,3048,14\n", "two rows overlap, from 1500 m to 2000 m"),
        ("from,to,wall\n2000,0,12\n", "runs backward"),
        ("from,to,wall\n0,9,12\n9,,12\n", "line 3, to: '' is not a number"),
        ("from,to,wall,MAOP\n0,3048,12,\n", "the column MAOP is empty"),
        ("from,to,wall\n0,3048,0.375\n", "line 2, wall: 0.375 mm is under the least"),
        ("from,to,wall,WT\n0,3048,12,12\n", "wall, WT give the same quantity"),
        ("from,to,colour\n0,3048,red\n", "no column holds pipe data"),
        ("a,b\n1,2\n", "no header row with the columns from and to"),
    ],
)
def test_a_table_s_faults_are_named(site, text, message):
    with pytest.raises(InputError, match=message):
        with_table(site, text)


def of_points(site, text, **keys):
    (site.folder / "points.csv").write_text(text)
    return read(site.set(pipe=GAS, route={"source": "points.csv", "crs": CRS, **keys}))


def test_a_route_as_points_in_the_order_of_their_stations(site):
    text = "station,easting,northing,wall\n10+00,500300,5500400,12\n0+00,500000,5500000,10\n20+00,501000,5500400,\n"
    route, doubts = of_points(site, text, fields={"wall_mm": "wall"})
    assert ([(each.to_m, route.pipes[each.kind].wall_mm) for each in route.sections], doubts) == (
        [(500, 10), (1200, 12)],
        [],
    )


def test_points_in_no_order_make_no_route(site):
    rows = [(500000, 5500000), (501000, 5501000), (501000, 5500000), (500000, 5501000)]
    with pytest.raises(InputError, match="cross their own path"):
        of_points(site, "x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
    assert said(of_points(site, "x,y\n500000,5500000\n502000,5500000\n501000,5500010\n")[1], "doubles back", "#3")
    assert said(of_points(site, "x,y\n500000,5500000\n,5500300\n501000,5500000\n")[1], "no usable shape", "#3")


@pytest.mark.parametrize("name", ["a.gdb", "a.gpkg"])
def test_a_coded_domain_is_read_as_what_it_means(site, name):
    ogr = pytest.importorskip("osgeo.ogr")
    from osgeo import gdal, osr

    driver = gdal.GetDriverByName("GPKG" if name == "a.gpkg" else "OpenFileGDB")
    file, crs = driver.Create(str(site.folder / name), 0, 0, 0, gdal.GDT_Unknown), osr.SpatialReference()
    crs.SetFromUserInput(CRS)
    file.AddFieldDomain(ogr.CreateCodedFieldDomain("wt", "", ogr.OFTInteger, ogr.OFSTNone, {20: "6.4 mm", 21: '0.5"'}))
    layer, field = file.CreateLayer("pipe", crs, ogr.wkbLineString), ogr.FieldDefn("WALL", ogr.OFTInteger)
    field.SetDomainName("wt")
    layer.CreateField(field)
    for code, wkt in ((20, "500000 5500000,501000 5500000"), (21, "501000 5500000,502000 5500000")):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("WALL", code)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"LINESTRING({wkt})"))
        layer.CreateFeature(feature)
    file = layer = None
    assert pyogrio.raw.read(str(site.folder / name))[3][0].tolist() == [20, 21]
    route = read(site.set(pipe=GAS, route={"source": name, "fields": {"wall_mm": "wall"}}))[0]
    assert [pipe.wall_mm for pipe in route.pipes] == pytest.approx([6.4, 12.7])
