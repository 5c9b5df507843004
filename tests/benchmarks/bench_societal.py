"""Societal risk for a CO2 line past many buildings, with an uneven wind rose. Exits 1 if it takes over 10 s."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from corridors import judged, write_study

from routerisk.core.geodata.route_reader import read_route
from routerisk.core.geodata.vicinity import Vicinity
from routerisk.core.geodata.windows import Steps, Windows
from routerisk.core.hazards.conditions import Conditions
from routerisk.core.hazards.outcomes import Harm
from routerisk.core.people.population import read_population
from routerisk.core.people.receptors import spread
from routerisk.core.progress import SILENT
from routerisk.core.risk.crowds import audience_of
from routerisk.core.risk.kernels import resident
from routerisk.core.risk.route_hazards import RouteHazards
from routerisk.core.risk.societal import criteria_of
from routerisk.core.study.files import load_study

PIPE = {"fluid": "co2", "diameter_mm": 610, "wall_mm": 19.1, "pressure_barg": 135}
ROSE = [{"from_deg": 45 * n, "probability": share} for n, share in enumerate((8, 7, 8, 7, 15, 25, 19, 11))]
EACH_SIDE_M = 1500.0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--km", type=float, default=50, help="the target is for 50; 400 buildings to each")
    km = parser.parse_args().km
    with tempfile.TemporaryDirectory() as folder:
        study = load_study(write_study(Path(folder), km, round(400 * km), EACH_SIDE_M, pipe=PIPE, wind_rose=ROSE))
        conditions = Conditions.of(study)
        assumptions, route = conditions.assumptions, read_route(study, 0.1)
        hazards = RouteHazards.of(route, conditions)
        field = hazards.field(resident(Harm.CASUALTY, assumptions))
        vicinity = Vicinity(route, field.line.harm_reach_m)
        population = read_population(study, route, vicinity.reach_m, assumptions)

    start = time.process_time()
    receptors, steps = spread(population.places, vicinity), Steps.along(route)
    audience = audience_of(population, receptors, vicinity, shapely.Polygon(), hazards.climate, assumptions)
    risk = field.line.casualties(audience, steps, SILENT)
    ratios = risk.ratios(
        Windows.of_length(steps, 1000).shares, criteria_of(assumptions, "criteria.fn_lines", "per_km_yr")
    )
    taken_s = time.process_time() - start

    # Every twentieth point is enough to check the sum of people times their own risk.
    own = field.at(audience.points[::20]) @ audience.people[::20]
    error = np.abs(risk.owner_totals[audience.owners[::20]].sum() / own - 1)
    print(
        f"{km:g} km of CO2 line, reaching {vicinity.reach_m:.0f} m and {len(audience.points):,} buildings; "
        f"{ratios.shape[1]} FN curves."
    )
    return judged(
        [
            (f"societal risk: {taken_s:.1f} s of CPU (10)", taken_s < 10),
            (f"expected casualties: within {error:.2%} of people times their own risk (1%)", error < 0.01),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
