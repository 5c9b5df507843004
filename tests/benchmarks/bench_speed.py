"""The mesh and the whole run against a KD-tree sum, and how they grow. Exits 1 if a target is missed.

A run uses threads, so every time is wall time. Leave the machine idle.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from corridors import FREQUENCY_PER_KM_YR, HARM, REACH_M, SCENARIO, judged, run_command, write_study
from scipy.spatial import cKDTree

from routerisk.core.geodata.route_reader import read_route
from routerisk.core.hazards.conditions import Conditions
from routerisk.core.risk.kernels import mesh_person
from routerisk.core.risk.risk_map import compute_mesh
from routerisk.core.risk.route_hazards import RouteHazards
from routerisk.core.study.files import load_study

CELL_M = STEP_M = 10.0
SAMPLE_M = 8000.0
# The risk falls to nothing at the rim, so there a cell's mean is not within any share of its centre's value.
RIM_M = 50.0
RECEPTORS_AT_ONCE = 20_000


def baseline(line):
    """The cells of a slice of the corridor, their risk, and the time that the whole corridor would take."""
    along = np.arange(STEP_M / 2, line.length, STEP_M)
    incidents = cKDTree(shapely.get_coordinates(shapely.line_interpolate_point(line, along)))
    corridor = line.buffer(REACH_M)
    west, south, east, north = corridor.bounds
    spans = (west, east), ((south + north - SAMPLE_M) / 2, (south + north + SAMPLE_M) / 2)
    x, y = np.meshgrid(*((np.arange(low // CELL_M, high // CELL_M) + 0.5) * CELL_M for low, high in spans))
    cells = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(corridor, x.ravel(), y.ravel())]
    start, risks = time.perf_counter(), []
    for part in np.array_split(cells, len(cells) // RECEPTORS_AT_ONCE + 1):
        pairs = cKDTree(part).sparse_distance_matrix(incidents, REACH_M, output_type="ndarray")
        harm = np.interp(pairs["v"], *np.array(HARM).T)
        risks.append(np.bincount(pairs["i"], harm, len(part)) * FREQUENCY_PER_KM_YR / 1000 * STEP_M)
    return cells, np.concatenate(risks), (time.perf_counter() - start) * corridor.area / CELL_M**2 / len(cells)


def one_round(small, large):
    conditions = Conditions.of(load_study(large))
    route = read_route(conditions.study, 0.1)
    field = RouteHazards.of(route, conditions).field(mesh_person(conditions.assumptions))
    start = time.perf_counter()
    mesh = compute_mesh(field, CELL_M)
    mesh_s = time.perf_counter() - start
    cells, risks, baseline_s = baseline(route.sections[0].line)
    errors, inner = np.abs(mesh.at(cells) - risks), route.distances_m(cells) < REACH_M - RIM_M
    whole, bare, tenth = run_command(large), run_command(large, "--no-map"), run_command(small)
    print(f"baseline {baseline_s:.0f} s; mesh {mesh_s:.2f} s; run {whole}; --no-map {bare}; a tenth {tenth}")
    return {
        "mesh: times faster than the baseline": baseline_s / mesh_s,
        f"mesh: % off, up to {RIM_M:g} m from the rim": 100 * (errors[inner] / risks[inner]).max(),
        "mesh: % of the peak off, everywhere": 100 * errors.max() / risks.max(),
        "run: share of the baseline": whole.wall_s / baseline_s,
        "run --no-map: share of the baseline": bare.wall_s / baseline_s,
        "run: GB": whole.peak_gb,
        "run: time over that of a tenth of the study": whole.wall_s / tenth.wall_s,
    }


# The least and the most for each of a round's figures.
TARGETS = ((50, np.inf), (0, 1), (0, 1), (0, 1 / 2), (0, 1 / 2), (0, 1.5), (0, 12))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--km", type=float, default=200, help="the targets are for 200; 500 buildings to each")
    parser.add_argument(
        "--in-villages", type=float, default=0.8, help="the share of the buildings; the rest are strewn"
    )
    parser.add_argument("--rounds", type=int, default=5, help="each times the baseline anew; the median is judged")
    options = parser.parse_args()
    print(f"{options.km:g} km, a {CELL_M:g} m mesh, a reach of {REACH_M:g} m.")
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            write_study(Path(folder) / str(km), km, round(500 * km), REACH_M, options.in_villages, **SCENARIO)
            for km in (options.km / 10, options.km)
        )
        rounds = [one_round(small, large) for _ in range(options.rounds)]
    claims = []
    for name, (least, most) in zip(rounds[0], TARGETS):
        low, median, high = np.percentile([figures[name] for figures in rounds], [0, 50, 100])
        claims.append(
            (f"{name}: {median:.3g} ({low:.3g} to {high:.3g}); target {least or most:.3g}", least <= median <= most)
        )
    return judged(claims)


if __name__ == "__main__":
    sys.exit(main())
