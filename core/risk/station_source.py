"""A station as a source of risk: all its incidents happen at one point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import sparse

from ..arrays import Floats, Ints
from ..geodata.route import buffered
from ..geodata.windows import Steps
from ..hazards.footprint import Footprint
from ..hazards.station import STATION_AS_M
from ..progress import Progress
from .casualties import bands_of
from .convolver import Incidents, Key
from .crowds import Audience
from .incidents import Tally, count_casualties
from .kernels import Kernels, Measure
from .mesh import Tiling
from .societal import SocietalRisk
from .stations import Station


@dataclass(frozen=True, eq=False)
class StationSource:
    """A `RiskSource` that acts as `STATION_AS_M` of pipe, all at one point. It belongs to the nearest step."""

    station: Station
    kernels: Kernels

    @property
    def _kernel(self) -> Footprint:
        return self.kernels.of(self.station.hazard)

    @property
    def name(self) -> str:
        return self.station.name

    @property
    def reach_m(self) -> float:
        return self._kernel.reach_m

    @property
    def harm_reach_m(self) -> float:
        return self.station.hazard.reach_m

    @property
    def peak_per_yr(self) -> float:
        """The highest risk from this station alone."""
        return STATION_AS_M * float(self._kernel.values.max())

    @property
    def peaks_by_outcome(self) -> dict[tuple[str, str], float]:
        """The highest risk from each of its outcomes alone."""
        kernels = self.kernels.by_outcome(self.station.hazard)
        return {names: STATION_AS_M * float(kernel.values.max()) for names, kernel in kernels.items()}

    def measuring(self, measure: Measure) -> StationSource:
        return replace(self, kernels=self.kernels.measuring(measure))

    def ground_reached(self) -> shapely.Geometry:
        return buffered(shapely.Point(self.station.point), self.reach_m)

    def risk_at(self, points: Floats, rough: bool = False) -> Floats:
        return self._risk_of(self._kernel, points)

    def risk_by_step(self, points: Floats, steps: Steps) -> sparse.csr_matrix:
        rows, columns = np.repeat(self._step(steps), len(points)), np.arange(len(points))
        return sparse.csr_matrix((self.risk_at(points), (rows, columns)), shape=(len(steps), len(points)))

    def risk_by_outcome(self, point: Floats) -> dict[tuple[str, str], float]:
        kernels = self.kernels.by_outcome(self.station.hazard) if self.risk_at(point[None])[0] else {}
        return {names: float(self._risk_of(kernel, point[None])[0]) for names, kernel in kernels.items()}

    def tiles(self, tiling: Tiling, progress: Progress) -> Iterator[tuple[Key, Floats]]:
        point = self.station.point
        incident = Incidents(self._kernel, point[:, None], np.array([STATION_AS_M]))
        for key in progress.over(tiling.keys_near(np.tile(point, (1, 2)), np.array([self.reach_m]))):
            yield key, tiling.convolver.tile(key, [incident])

    def casualties(self, audience: Audience, steps: Steps, progress: Progress) -> SocietalRisk:
        tally, point = Tally(audience, len(steps)), self.station.point
        if len(audience.points) and audience.tree.query(point)[0] <= self.harm_reach_m:
            bands = bands_of(self.station.hazard, audience.crowds, audience.period_shares, self.kernels.climate)
            for band in progress.over(bands):
                length_m = np.array([STATION_AS_M])
                tally.add(count_casualties(audience, band, point[None], length_m, self._step(steps), np.zeros(1, int)))
        return tally.result()

    def _risk_of(self, kernel: Footprint, points: Floats) -> Floats:
        return STATION_AS_M * kernel.at(*(points - self.station.point).T)

    def _step(self, steps: Steps) -> Ints:
        return steps.at(np.array([self.station.chainage_m]))
