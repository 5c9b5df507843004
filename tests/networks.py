"""Small gas networks for tests, drawn in kilometres, and large ones made at random or from SciGRID_gas."""

import numpy as np
import shapely
from builders import CRS, placed

from routerisk.core.network.flow import Solver
from routerisk.core.network.graph import Case
from routerisk.core.network.reading import read_graph
from routerisk.core.study.files import parse_study
from routerisk.core.study.layers import Snapshot

PIPE = {"fluid": "natural-gas", "diameter_mm": 520, "wall_mm": 10, "pressure_barg": 80}
_FIELDS = ("diameter_mm", "pressure_barg")


def pipe(name, *points, **values):
    """Its true length is that of the drawing."""
    shape = shapely.LineString(np.array(points) * 1000.0)
    return shape, {"name": name, "km": shape.length / 1000, **{key: PIPE[key] for key in _FIELDS}, **values}


def point(name, kind, at, flow=None, barg=None, **values):
    return shapely.Point(np.array(at) * 1000.0), {
        "name": name,
        "kind": kind,
        "flow": flow,
        "press_barg": barg,
        **values,
    }


def columns_of(features):
    keys = dict.fromkeys(key for _, values in features for key in values)
    return {key: [values.get(key) for _, values in features] for key in keys}


def network_data(pipes, points, **settings):
    """From the entries of its two layers."""
    pipes = {**pipes, "fields": {key: key for key in _FIELDS}}
    return {"pipes": pipes, "points": [points], "length_field": "km", **settings}


def on_site(site, pipes, points, **settings):
    """Put a network in a site's files. It has no route of its own."""
    entries = [site.layer([shape for shape, _ in each], **columns_of(each)) for each in (pipes, points)]
    return site.set(route=None, hazard=None, pipe=PIPE, network=network_data(*entries, **settings))


def study_of(pipes, points, **settings):
    """A study that is in no file."""
    from dataclasses import replace

    study = parse_study({"pipe": PIPE, "network": network_data({"source": "a"}, {"source": "b"}, **settings)})
    layers = []
    for layer, features in ((study.network.pipes, pipes), (study.network.points[0], points)):
        wkb = [shapely.to_wkb(placed(shape)) for shape, _ in features]
        layers.append(replace(layer, snapshot=Snapshot("layer", CRS, range(len(wkb)), wkb, columns_of(features))))
    return replace(study, network=replace(study.network, pipes=layers[0], points=(layers[1],)))


def solved(pipes, points, **settings):
    graph = read_graph(study_of(pipes, points, **settings))
    return graph, Solver(graph).flow(Case())


def barg(pressure_pa):
    return (pressure_pa - 101325) / 1e5


def imbalance(graph, flow):
    """What arrives at each node, less what leaves, in kg/s."""
    totals, points = np.zeros(len(graph.nodes)), graph.points
    np.add.at(totals, graph.pipes.ends[:, 1], flow.pipe_flows)
    np.add.at(totals, graph.pipes.ends[:, 0], -flow.pipe_flows)
    np.add.at(totals, points.nodes, -flow.passed * points.of("demand", "compressor"))
    np.add.at(totals, points.outlets, flow.passed * ~points.of("demand"))
    return totals


def at_random(seed, side=5):
    """A mesh with holes in it, and every kind of point, rating and limit. Many cannot meet their demand."""
    random = np.random.default_rng(seed)
    step, load = 10 ** random.uniform(0.3, 1.7), 10 ** random.uniform(-0.5, 1.7)
    pipes, points = [], []
    for x, y, (east, north) in ((x, y, way) for x in range(side) for y in range(side) for way in ((1, 0), (0, 1))):
        if random.random() < 0.7:
            ends = (np.array([(x, y), (x + east, y + north)]) * step)[:: random.choice((1, -1))]
            sizes = random.choice((170.0, 320.0, 600.0, 1200.0)), random.choice((25.0, 55.0, 70.0, 70.0, 70.0, 100.0))
            pipes.append(pipe(f"P{len(pipes)}", *ends, **dict(zip(_FIELDS, map(float, sizes)))))
            if random.random() < 0.1:
                limits = random.choice((None, 5 * load)), random.choice((None, 65.0))
                points.append(point(None, "compressor", ends.mean(axis=0), *limits, ratio=random.uniform(1, 2)))
    corners = np.unique(np.vstack([shapely.get_coordinates(shape) for shape, _ in pipes]), axis=0) / 1000
    for number, at in enumerate(random.permutation(corners)):
        if number % 9 == 0:
            kind = "supply" if number == 0 else str(random.choice(("supply", "storage", "terminal")))
            points.append(point(None, kind, at, random.choice((None, 4 * load)), random.choice((None, 50.0, 68.0))))
        elif number % 3:
            least = random.choice((None, None, 16.0, 45.0))
            points.append(point(None, "demand", at, load * random.random(), least, switchable=random.choice((0, 0.5))))
    return pipes, points
