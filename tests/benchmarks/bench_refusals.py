"""How long the command takes, from start to exit, to refuse what is too large. Exits 1 if any takes over 2 s."""

import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median

from corridors import judged, write_study

CO2 = {"fluid": "co2", "diameter_mm": 610, "wall_mm": 19.1, "pressure_barg": 135}
GAS = {"fluid": "natural-gas", "diameter_mm": 1219, "wall_mm": 19.1, "pressure_barg": 100}
ROUNDS = 5


def refusal_s(study, words):
    command = [Path(sys.executable).with_name("routerisk"), "run", study, "--out", study.parent / "out"]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 2 or words not in done.stderr:
        raise SystemExit(f"{study} was not refused as expected: {done.stderr}")
    return time.perf_counter() - start


def with_stated_count(study, count):
    """A refusal reads only the count that the file states."""
    with closing(sqlite3.connect(study.parent / "houses.gpkg")) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (count,))
    return study


def main():
    with tempfile.TemporaryDirectory() as folder:

        def study(name, km, **keys):
            return write_study(Path(folder) / name, km, 1000, 800, **keys)

        cases = {
            "CO2, a mesh too fine for its reach": (study("a", 20, pipe=CO2, mesh_m=1), "too fine"),
            "gas, a mesh too fine for its corridor": (study("b", 700, pipe=GAS, mesh_m=0.5), "too fine"),
            "CO2, a mesh too fine for its length": (study("c", 2000, pipe=CO2, mesh_m=0.5), "too fine"),
            "CO2, six million buildings": (with_stated_count(study("d", 20, pipe=CO2), 6_000_000), "features"),
        }
        times = {name: [refusal_s(*case) for _ in range(ROUNDS)] for name, case in cases.items()}
    return judged(
        [
            (f"{name}: {median(s):.1f} s ({min(s):.1f} to {max(s):.1f}); target 2", median(s) <= 2)
            for name, s in times.items()
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
