"""Studies, methods, transects, scenarios and wind roses, however they were typed and saved."""

import copy
import json
import random

import pytest
from builders import GAS, disc
from fuzzing import fuzzed_bytes, outcomes

from routerisk.core.errors import InputError
from routerisk.core.study.files import dump_study, load_study, parse_study
from routerisk.core.study.parameters import Parameter, Place

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
TRANSECT = ((0, 1.5e-6), (500.5, 2e-7), (1200, 0))
FULL_STUDY = {
    "format": 1,
    "name": "Östliche Trasse",
    "method": "uk",
    "route": {"source": "a.gpkg", "layer": "a", "filter": "x = 1", "fields": {"wall_mm": "WT"}, "encoding": "cp1253"},
    "pipe": {**GAS, "slab": True},
    "population": [
        {"source": "b.shp", "classes": {"W": "house"}},
        {"source": "c.tif", "kind": "raster", "unit": "per_ha"},
    ],
    "sites": [{"source": "d.shp", "class_field": "k", "classes": {"S": "school"}}],
    "contours_per_yr": [1e-6],
    "releases": [{"name": "rupture"}, {"name": "hole", "hole_mm": 100, "source": "jet"}],
    "weather": [{"stability": "D", "wind_m_s": 5, "probability": 1}],
    "wind_rose": [{"from_deg": 90 * n, "probability": 25} for n in range(4)],
    "assumptions": {"people.per_dwelling": 3, "buildings.tall_unknown": {"storeys": 4, "floor_m2_each": 90}},
}


def with_file(folder, key, text, encoding="utf-8"):
    (folder / "a.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    data = {"pipe": GAS, "wind_rose": "a.csv"} if key == "wind_rose" else {"hazard": {key: "a.csv"}}
    study = parse_study(data, folder)
    return study.wind_rose if key == "wind_rose" else getattr(study.hazard, key)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_study_in_any_encoding(tmp_path, encoding):
    text = json.dumps(FULL_STUDY, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    study = load_study(tmp_path / "a.json")
    assert (study.name, study.pipe["wall_mm"], study.route.source) == ("Östliche Trasse", 9.7, tmp_path / "a.gpkg")


def test_a_study_that_is_written_reads_back_the_same(tmp_path):
    study = parse_study(FULL_STUDY, tmp_path)
    assert parse_study(json.loads(json.dumps(dump_study(study, tmp_path / "out"))), tmp_path / "out") == study


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2, "novelty": 1}', "a.json: it is in format 2, and this RouteRisk reads format 1. Update"),
        ('{"method": "newer.json"}', "newer.json: it is in format 3"),
        ('{"mesh": 5}', "unknown key 'mesh'. Did you mean 'mesh_m'"),
        ('{"pipe": {"wall_m": 5}}', "pipe: unknown key 'wall_m'. Did you mean 'wall_mm'"),
        ('{"method": "grece"}', "Did you mean 'greece'"),
        ('{"pipe": {"fluid": "co2"}}', "pipe.diameter_mm is missing"),
        ('{"mesh_m": 5,\n "mesh_m": 6}', "'mesh_m' is given twice"),
        ('{"mesh_m": 5,\n}', "not valid JSON at line [12]"),
        ('{"mesh_m": NaN}', "mesh_m: nan is not a finite number"),
        ('{"mesh_m": true}', "mesh_m: True is not a number"),
        (r'{"route": {"source": "C:\data\a.shp"}}', "write / in place of each backslash"),
        (r'{"route": {"source": "data\routes.shp"}}', "Write / in place of each backslash"),
        ('{"route": {"source": "' + "a" * 300 + '"}}', "route.source: .* cannot be opened"),
        ('{"route": {"source": "a.shp", "encoding": "rot13"}}', "'rot13' is not an encoding"),
        ('{"contours_per_yr": [' + "1," * 20_000 + "1]}", "20,000 items at the most"),
        ("[" * 100_000, "nested too deeply"),
        ("", "not valid JSON"),
        ('{"releases": [{"name": "' + "a" * 5000 + '"}]}', "'a{60}' needs hole_mm"),
    ],
    ids=range(18),
)
def test_a_faulty_study_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "newer.json").write_text('{"format": 3, "title": "a", "novelty": 1}')
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "a.json")


def test_a_users_method(tmp_path):
    method = {"title": "Société", "extends": "NSW", "assumptions": {"people.per_dwelling": {"value": "3,5"}}}
    (tmp_path / "m.JSON").write_bytes(json.dumps(method, ensure_ascii=False).encode("cp1252"))
    read = parse_study({"method": "m.JSON", "pipe": GAS}, tmp_path).method
    dwelling = read.assumptions["people.per_dwelling"]
    assert (read.title, dwelling.default, dwelling.unconfirmed) == ("Société", 3.5, True)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "text",
    [
        "distance_m,risk_per_yr\n0,1.5e-6\n500.5,2e-7\n1200,0\n",
        "Société, étude 3\r\n\r\n Distance (m) ;Risk per year;\r\n0;1,5E-06;\r\n;;\r\n500,5;0,0000002;\r\n1.200;0;\r\n",
        'sep=,\r"RISK_PER_YR","Distance m",Note\r0,"1,200",\r# far, faint\r2e-7,500.5,"a, b"\r1.5x10^-6,0,',
        "# distance_m\trisk_per_yr\n0\t0.0000015\n500.5 m\t2e-7 /yr\n1.2 km\t0\n",
    ],
    ids=["plain", "continental", "descending", "tabs"],
)
def test_a_transect_however_it_was_saved(tmp_path, text, encoding):
    assert with_file(tmp_path, "transect", text, encoding) == TRANSECT


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1e-6\n#REF!,1e-7\n900,0", "line 3, distance_m: '#REF!' is not a number"),
        ("0,1e-6\n100,\n900,0", "line 3: 'risk_per_yr' is missing"),
        ("0,1,5e-6\n900,0", "line 2: there are more cells than columns"),
        ("0,2.5\n900,0", "2.5 /yr is over the most allowed"),
        ("0,0\n900,0", "some risk over 0"),
        ("", "a header but no rows"),
        ("1,0\n" * 20_001, "over 20,000 rows"),
    ],
    ids=range(7),
)
def test_a_faulty_transect(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        with_file(tmp_path, "transect", "distance_m,risk_per_yr\n" + rows)


def test_a_mark_that_could_be_either_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"line 3, distance_m: '1.200' could mean 1200 or 1.2"):
        with_file(tmp_path, "transect", "distance_m;risk_per_yr\n0;1E-06\n1.200;0")


@pytest.mark.parametrize(
    ("heading", "near", "far"), [("harm", "1", "0,005"), ("Probability", "100 %", "0,5%"), ("Harm (%)", "100", "0,5")]
)
def test_scenarios_in_fractions_or_percentages(tmp_path, heading, near, far):
    text = f"Scenario;Frequency per km yr;Distance m;{heading}\n#1 fire;1E-05;0;{near}\n#1\u00a0Fire;1E-05;200;{far}\n"
    (scenario,) = with_file(tmp_path, "scenarios", text)
    assert (scenario.name, scenario.frequency_per_km_yr, scenario.harm) == ("#1 fire", 1e-5, ((0, 1), (200, 0.005)))


@pytest.mark.parametrize(
    ("more", "rows", "message"),
    [
        ("", "a,1e-5,0,1\na,2e-5,9,0", "'a' has two frequencies"),
        ("", "a,1e-5,0,100\na,1e-5,9,0", "100 is over the most allowed, 1"),
        ("", "a,1e-5,9,1\na,1e-5,5,0", "distances must rise"),
        (",harm_indors", "a,1e-5,9,1,1", "Did you mean 'harm_indoors'"),
        (",harm_indoors", "a,1e-5,0,1,1\na,1e-5,9,1,", "harm_indoors on some rows only"),
    ],
)
def test_faulty_scenarios(tmp_path, more, rows, message):
    with pytest.raises(InputError, match=message):
        with_file(tmp_path, "scenarios", f"name,frequency_per_km_yr,distance_m,harm{more}\n{rows}")


@pytest.mark.parametrize(
    "text",
    [
        "from_deg,probability\n0,0.1\n90,0.2\n180,0.3\n270,0.4",
        "Direction;Frequency (%)\nw;40,0\nN;10,0\nE;20,0\nS;30,0",
        "Direction (deg),Percent\n90°,20\n180°,30\n270°,40\n360°,10",
    ],
)
def test_a_wind_rose(tmp_path, text):
    rose = with_file(tmp_path, "wind_rose", text)
    assert [sector.from_deg for sector in rose] == [0, 90, 180, 270]
    assert [sector.probability for sector in rose] == pytest.approx([0.1, 0.2, 0.3, 0.4])


@pytest.mark.parametrize(
    ("rows", "message"), [("N,10\nE,20\nS,30\nW,30", "adds to 90"), ("N,10\nE,20\nS,30\nSW,40", "evenly spaced")]
)
def test_a_faulty_wind_rose(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        with_file(tmp_path, "wind_rose", "direction,frequency\n" + rows)


ODD_VALUES = [None, True, -1, 0, 1e308, 10**400, "", " ", "\0", "\ud800", "1e999", "x.json", "٣", "²", "1,2,3", "{0}",
              "/", [], [[]], [None], [[1, 2]], {}, {"": {}}, {"name": 1}, [{}], "a" * 5000]  # fmt: skip


def fuzzed_studies(random, count):
    for _ in range(count):
        data = copy.deepcopy(
            random.choice([FULL_STUDY, {"hazard": {"scenarios": [disc()]}}, {"hazard": {"transect": [[0, 1], [1, 0]]}}])
        )
        holder = data
        while True:
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], (dict, list)) or random.random() < 0.25:
                break
            holder = holder[key]
        holder[key] = random.choice(ODD_VALUES)
        yield data


def test_fuzzed_studies(tmp_path):
    assert outcomes(lambda data: parse_study(data, tmp_path), fuzzed_studies(random.Random(1), 1000)) == {
        "read",
        "refused",
    }


FUZZED_TABLES = {
    "transect": "distance_m;risk_per_yr\n0;1,5e-6\n500,5;2e-7\n1.200;0\n",
    "scenarios": "name,frequency_per_km_yr,distance_m,harm,period\na,1e-5,0,1,day\na,1e-5,200,0.5,day\n",
    "wind_rose": "direction,frequency\nN,10\n90,20\nS,30\nW,40\n",
}


@pytest.mark.parametrize("key", FUZZED_TABLES)
def test_fuzzed_tables(tmp_path, key):
    files = fuzzed_bytes(random.Random(2), FUZZED_TABLES[key], 300)
    assert outcomes(lambda data: with_file(tmp_path, key, data), files) == {"read", "refused"}


def test_fuzzed_quantities():
    texts = (data.decode(errors="replace") for data in fuzzed_bytes(random.Random(3), "1,234.5e1 mm", 2000))
    assert outcomes(lambda text: Parameter("", unit="mm").read(text, Place()), texts) == {"read", "refused"}


def test_a_calm_row_is_shared_among_the_directions(site):
    (site.folder / "rose.csv").write_text("direction,percent\nN,20\nE,20\nS,25\nW,25\nCalm,10\n")
    assert [each.probability for each in site.set(wind_rose="rose.csv").study().wind_rose] == pytest.approx(
        [0.225, 0.225, 0.275, 0.275]
    )


def test_two_scenarios_of_one_name_never_become_one(site):
    def scenarios(heading, *cells):
        rows = "".join(f"fire,{cell},1e-6,{distance},1\n" for cell, distance in zip(cells, (150, 200)))
        (site.folder / "s.csv").write_text(f"name,{heading},frequency_per_km_yr,distance_m,harm\n{rows}")
        return [each.name for each in site.set(hazard={"scenarios": "s.csv"}).study().hazard.scenarios]

    assert scenarios("Weather", "D5", "F2") == ["fire D5", "fire F2"]
    assert scenarios("hole_mm", "25", "100") == ["fire 25", "fire 100"]
    assert (
        scenarios("weather", "D5", "") == scenarios("note", "near", "far") == scenarios("kW/m2", "35", "12") == ["fire"]
    )
    with pytest.raises(InputError, match="the column 'Wetterlage' is not read, and differs among the rows of 'fire'"):
        scenarios("Wetterlage", "D5", "F2")
