"""1,000 connected pipes of SciGRID_gas, solved with stated supplies and demands. The target is under 5 s.

The data give no walls, flows or stations, so these are assumed: a 14.2 mm wall; a supply with no limit at every 40th
junction, at its pipe's maximum pressure; a compressor half way along every 50th pipe; and 4 kg/s, at 30 barg or more,
at every other junction. Give `rank` as an argument to time the ranking too.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

sys.path.insert(0, str(Path(__file__).parents[1]))
from builders import write_layer
from networks import imbalance

from routerisk.core.network.analysis import Question, analyse
from routerisk.core.network.flow import Solver
from routerisk.core.network.graph import Case
from routerisk.core.network.reading import read_graph
from routerisk.core.study.files import load_study

DATA = Path(os.environ.get("ROUTERISK_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))
SOURCE, PIPES, TARGET_S = DATA / "scigrid_gas.gpkg", 1000, 5.0


def write_study(folder):
    """The pipes that are the fewest steps from the first junction of the largest connected part."""
    _, ids, wkb, _ = pyogrio.raw.read(SOURCE, return_fids=True)
    lines = shapely.from_wkb(wkb)
    tips = shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1]).ravel())
    places, ends = np.unique(tips, axis=0, return_inverse=True)
    ends = ends.reshape(-1, 2)
    graph = coo_matrix((np.ones(len(ends)), ends.T), shape=(len(places),) * 2)
    parts = connected_components(graph, directed=False)[1]
    order = breadth_first_order(graph, np.argmax(parts == np.bincount(parts).argmax()), False, False)
    steps = np.full(len(places), np.inf)
    steps[order] = np.arange(len(order))
    chosen = np.argsort(np.where(shapely.length(lines) > 0.001, steps[ends].max(axis=1), np.inf), kind="stable")[:PIPES]
    junctions = np.unique(ends[chosen])
    supplies, demands = junctions[::40], junctions[1::2]
    compressors = shapely.line_interpolate_point(lines[chosen[::50]], 0.5, normalized=True)
    shapes = [*shapely.points(places[supplies]), *shapely.points(places[demands]), *compressors]
    kinds = ["supply"] * len(supplies) + ["demand"] * len(demands) + ["compressor"] * len(compressors)
    flows = [4.0 if kind == "demand" else np.nan for kind in kinds]
    points = write_layer(folder / "points.gpkg", shapes, "EPSG:4326", False, kind=kinds, flow=flows)
    pipes = {
        "source": str(SOURCE),
        "filter": f"fid IN ({', '.join(map(str, ids[chosen]))})",
        "fields": {"diameter_mm": "diameter_mm", "pressure_barg": "max_pressure_bar"},
    }
    network = {"pipes": pipes, "points": [points], "length_field": "length_km", "snap_m": 5000}
    (folder / "study.json").write_text(
        json.dumps({"pipe": {"fluid": "natural-gas", "wall_mm": 14.2}, "network": network})
    )
    return folder / "study.json"


def timed(title, work):
    start, cpu = time.perf_counter(), time.process_time()
    result = work()
    seconds = time.perf_counter() - start
    print(f"{title}: {seconds:.2f} s, {time.process_time() - cpu:.2f} s of CPU")
    return result, seconds


if __name__ == "__main__":
    if not SOURCE.is_file():
        print("Skipped: scigrid_gas.gpkg is absent. Set ROUTERISK_DATA to its folder.")
        sys.exit()
    with tempfile.TemporaryDirectory() as folder:
        study = load_study(write_study(Path(folder)))
        analysis, seconds = timed("Reading, solving and tabulating", lambda: analyse(study, Question()))
        graph, summary = read_graph(study), analysis.summary
        flow, _ = timed("Solving alone", lambda: Solver(graph).flow(Case()))
        print(f"{summary['pipes']:,} pipes between junctions, {summary['length_km']:,.0f} km. {summary['headline']}")
        print(f"The worst junction is out of balance by {np.abs(imbalance(graph, flow)).max():.1e} kg/s")
        print(f"Target of {TARGET_S:g} s:", "met" if seconds < TARGET_S else "MISSED")
        if "rank" in sys.argv:
            timed("Ranking every pipe", lambda: analyse(study, Question(rank=True)))
