"""A small invented gas network, laid over the sample's countryside."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..export.folder import replacing
from ..export.vectors import write_layer
from ..sample import files
from ..sample.countryside import ROUTES

LAYERS, STUDY = "gas_network.gpkg", "network.json"
# Each table has the names and types of its columns, then each feature's coordinates and values.
_PIPES = (
    {"name": str, "diam_mm": float, "wall_mm": float},
    (ROUTES["Direct"], "Aldwick main", 323.9, 7.1),
    (ROUTES["Northern"], "Northern loop", 219.1, 6.4),
    (((5_400, 6_950), (5_150, 4_950)), "Saxmere spur", 219.1, 6.4),
    (((12_300, 6_600), (13_100, 5_100), (13_750, 3_900)), "Harnby link", 219.1, 6.4),
    (((13_750, 3_900), (16_200, 3_500), (18_300, 4_100), (20_800, 4_300)), "Coldhaven line", 219.1, 6.4),
    (((8_200, 9_700), (7_600, 11_600)), "Cavern spur", 219.1, 6.4),
    (((16_200, 9_600), (18_700, 11_900)), "Carlby spur", 219.1, 6.4),
    (((21_400, 9_300), (19_500, 7_900)), "Terminal link", 323.9, 7.1),
)
_POINTS = (
    {"name": str, "kind": str, "flow": float, "press_barg": float, "ratio": float, "switchable": float},
    (ROUTES["Direct"][0], "West entry", "supply", 60, 70, None, None),
    ((7_600, 11_600), "Brackwold caverns", "storage", 18, 66, None, None),
    ((21_400, 9_300), "Carlby LNG", "terminal", 20, 68, None, None),
    ((16_200, 3_500), "Harnby compressor", "compressor", 30, 64, 1.5, None),
    ((5_150, 4_950), "Saxmere", "demand", 3, 30, None, 0),
    ((9_500, 6_980), "Aldwick", "demand", 4, 30, None, 0),
    ((13_750, 3_900), "Market Harnby", "demand", 10, 30, None, 0),
    ((15_100, 6_650), "Ellerby glassworks", "demand", 8, 30, None, 0.5),
    ((18_700, 11_900), "Fenny Carlby", "demand", 6, 30, None, 0),
    ((20_800, 4_300), "Coldhaven power station", "demand", 14, 45, None, 1),
)
_REGIONS = (
    {"name": str},
    (((0, 0), (10_900, 0), (11_200, 6_000), (10_400, 14_000), (0, 14_000)), "West"),
    (((10_900, 0), (22_000, 0), (22_000, 6_200), (16_000, 5_200), (11_200, 6_000)), "South"),
    (((11_200, 6_000), (16_000, 5_200), (22_000, 6_200), (22_000, 14_000), (10_400, 14_000)), "North-east"),
)
_STUDY = {
    "format": 1,
    "name": "Sample gas network",
    "method": "uk",
    "route": {"source": LAYERS, "layer": "pipes", "fields": {"diameter_mm": "diam_mm", "wall_mm": "wall_mm"}},
    "pipe": {"fluid": "natural-gas", "pressure_barg": 70},
    "population": [{"source": files.LAYERS, "layer": "buildings", "kind": "buildings"}],
    "sites": [{"source": files.LAYERS, "layer": "sites"}],
    "roads": [{"source": files.LAYERS, "layer": "roads"}],
    "mesh_m": 20,
    "network": {
        "points": [{"source": LAYERS, "layer": "points"}],
        "regions": {"source": LAYERS, "layer": "regions"},
        "pressure_step_bar": 5,
    },
}


def write_network_sample(folder: Path) -> Path:
    """Write the sample network, and return the path of its study. A countryside that is already there is kept."""
    if not (folder / files.LAYERS).is_file():
        files.write_sample(folder)
    tables: dict[str, tuple[Any, Any]] = {
        "pipes": (shapely.LineString, _PIPES),
        "points": (shapely.Point, _POINTS),
        "regions": (shapely.Polygon, _REGIONS),
    }
    with replacing(folder, keep_others=True) as staging:
        for name, (make, (kinds, *rows)) in tables.items():
            places, *values = zip(*rows)
            wkb = [make(np.add(place, files.ORIGIN)).wkb for place in places]
            write_layer(
                staging / LAYERS, name, make.__name__, wkb, dict(zip(kinds, zip(kinds.values(), values))), files.CRS
            )
        (staging / STUDY).write_text(json.dumps(_STUDY, indent=2) + "\n", encoding="utf-8")
    return folder / STUDY
