"""Time one gas pipe's outcomes, cold and cached. Exits 1 if any takes over 1 s cold."""

import sys
import time

from routerisk.core.hazards.choice import hazard_of
from routerisk.core.hazards.conditions import Conditions
from routerisk.core.hazards.gas.effects import clear_caches
from routerisk.core.study.files import parse_study
from routerisk.core.study.methods import method_names
from routerisk.core.study.pipe import Pipe

PIPE = {"diameter_mm": 813, "wall_mm": 11, "pressure_barg": 75}


def timed(study):
    start = time.perf_counter()
    hazard = hazard_of(Pipe(**study.pipe), Conditions.of(study))
    return len(hazard.outcomes), time.perf_counter() - start


def main():
    slowest_s = 0.0
    print(f"{'method':<12} {'fluid':<12} {'outcomes':>8} {'cold s':>8} {'cached ms':>10}")
    for method in method_names():
        for fluid in ("natural-gas", "hydrogen"):
            study = parse_study({"method": method, "pipe": {**PIPE, "fluid": fluid}})
            clear_caches()
            (count, cold_s), (_, cached_s) = timed(study), timed(study)
            print(f"{method:<12} {fluid:<12} {count:>8} {cold_s:>8.2f} {cached_s * 1000:>10.1f}")
            slowest_s = max(slowest_s, cold_s)
    return int(slowest_s > 1)


if __name__ == "__main__":
    sys.exit(main())
