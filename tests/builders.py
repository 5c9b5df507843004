"""Tiny layers and studies for tests, in a metric CRS about `ORIGIN`."""

import json

import numpy as np
import pyogrio
import shapely

from routerisk.core.geodata.route_reader import read_route
from routerisk.core.study.files import load_study

CRS = "EPSG:25832"
ORIGIN = np.array([500_000.0, 5_500_000.0])
GAS = {"fluid": "natural-gas", "diameter_mm": 457, "wall_mm": 9.7, "pressure_barg": 64}


def placed(shape):
    return shapely.transform(shape, lambda xy: xy + ORIGIN)


def line(*points):
    return shapely.LineString(points)


def block(x, y, width, height):
    """A rectangle from its south-west corner."""
    return shapely.box(x, y, x + width, y + height)


def disc(radius=200, frequency=1e-5, **more):
    return {"name": "disc", "frequency_per_km_yr": frequency, "harm": [[0, 1], [radius, 1], [radius, 0]], **more}


def chord_risk(offset, radius=200, frequency=1e-5):
    """The exact risk beside a straight pipe whose incidents harm a disc."""
    return 2 * frequency / 1000 * np.sqrt(np.maximum(radius**2 - np.square(offset), 0))


def write_layer(path, shapes, crs=CRS, move=True, layer=None, **columns):
    shapes = np.array([placed(shape) if move else shape for shape in shapes], dtype=object)
    arrays = []
    for values in columns.values():
        text = any(isinstance(value, str) for value in values)
        arrays.append(np.array(values, dtype=object if text else float))
    kind = "Unknown" if path.suffix != ".shp" else shapes[0].geom_type
    pyogrio.raw.write(
        str(path), shapely.to_wkb(shapes), arrays, list(columns), crs=crs, geometry_type=kind, layer=layer
    )
    return {"source": path.name}


def write_table(path, **columns):
    """A workbook."""
    arrays = [np.array(values, dtype=object if isinstance(values[0], str) else float) for values in columns.values()]
    pyogrio.raw.write(str(path), None, arrays, list(columns))


class Site:
    """A folder in which a study is put together."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True, parents=True)
        self.folder = folder
        self.data = {"method": "uk", "hazard": {"scenarios": [disc()]}}
        self._count = 0
        self.route(line((0, 0), (4000, 0)))

    def layer(self, shapes, **columns):
        self._count += 1
        return write_layer(self.folder / f"layer{self._count}.gpkg", shapes, **columns)

    def route(self, *lines, fields=None, **columns):
        self.data["route"] = {**self.layer(lines, **columns), "fields": fields}
        return self

    def people(self, shapes, people=None, kind="buildings", **columns):
        if people is not None:
            columns["people"] = people
        entry = {**self.layer(shapes, **columns), "kind": kind, "people_field": "people" if people else None}
        self.data.setdefault("population", []).append(entry)
        return self

    def add(self, key, shapes, settings=None, **columns):
        self.data.setdefault(key, []).append({**self.layer(shapes, **columns), **(settings or {})})
        return self

    def set(self, **keys):
        self.data.update(keys)
        return self

    def scenarios(self, *scenarios):
        return self.set(hazard={"scenarios": list(scenarios)})

    def save(self):
        path = self.folder / "input.json"
        path.write_text(json.dumps(self.data), encoding="utf-8")
        return path

    def study(self):
        return load_study(self.save())

    def read_route(self):
        """The route, and all that was said about it."""
        route = read_route(self.study(), 0.1)
        return route, route.reading.remarks

    def assess(self):
        from routerisk.core.assess import assess

        return assess(self.study())


def findings(assessment, rule, verdict=None):
    return [row for row in assessment.findings if row.rule == rule and verdict in (None, row.verdict)]


def people_of(site, reach_m=200):
    """A site's population, without the cost of a whole run."""
    from routerisk.core.people.population import read_population
    from routerisk.core.study.methods import Assumptions

    study = site.study()
    return read_population(study, site.read_route()[0], reach_m, Assumptions(study.method, study.assumptions))


def remarks(population):
    """All that was said about a population's layers."""
    return [
        *(note for reading in population.readings for note in reading.notes),
        *population.notes,
        *doubts(population),
    ]


def doubts(population, cause=None):
    return [doubt.describe() for doubt in population.doubts if cause in (None, doubt.cause)]


def reprojected(shapes, crs):
    """Shapes about `ORIGIN`, in another CRS. Write them with `move=False`."""
    from pyproj import Transformer

    move = Transformer.from_crs(CRS, crs, always_xy=True).transform
    return [shapely.transform(placed(s), lambda xy: np.column_stack(move(*xy.T.tolist()))) for s in shapes]


def said(notes, *words):
    """Whether one of the notes has all the words."""
    return any(all(word in note for word in words) for note in notes)
