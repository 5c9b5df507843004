"""What every source of risk must answer. The mesh, the probe, the rules and the design tools ask nothing else."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

import shapely
from scipy import sparse

from ..arrays import Floats
from ..geodata.route import Route
from ..geodata.windows import Steps
from ..hazards.footprint import Footprint
from ..hazards.outcomes import Hazard
from ..progress import Progress
from .convolver import Key
from .crowds import Audience
from .kernels import Measure
from .mesh import Tiling
from .societal import SocietalRisk


class RiskSource(Protocol):
    """Something that can harm people: the line, or a station.

    Points are (n, 2) arrays in the route's CRS. Risks are per year, and of one measure, such as a resident's death.
    """

    @property
    def name(self) -> str:
        """A station's name; empty for the line."""

    @property
    def reach_m(self) -> float:
        """The distance from the source past which its risk is zero."""

    @property
    def harm_reach_m(self) -> float:
        """The farthest that it can harm anyone, by any measure."""

    def measuring(self, measure: Measure) -> RiskSource:
        """The same source, answering for another measure of risk."""

    def ground_reached(self) -> shapely.Geometry:
        """The ground outside which its risk is zero."""

    def risk_at(self, points: Floats, rough: bool = False) -> Floats:
        """The risk at each point. A `rough` answer may be quicker, and a few percent off at a footprint's rim."""

    def risk_by_step(self, points: Floats, steps: Steps) -> sparse.csr_matrix:
        """The risk that each step of the route puts on each point, by [step, point]. It may be rough.

        Steps can be under a metre long, so a release that stands for a length of pipe is shared among them.
        """

    def risk_by_outcome(self, point: Floats) -> dict[tuple[str, str], float]:
        """The risk at one (x, y) point, by the names of the release and the outcome."""

    def tiles(self, tiling: Tiling, progress: Progress) -> Iterator[tuple[Key, Floats]]:
        """Its part of the mesh: each tile that it reaches, with the mean risk over each cell."""

    def casualties(self, audience: Audience, steps: Steps, progress: Progress) -> SocietalRisk:
        """How many of some people each of its incidents harms, with a row for each step."""


class LineSource(RiskSource, Protocol):
    """A source of risk that runs along the route, and may differ from place to place."""

    @property
    def route(self) -> Route:
        """The route that it follows."""

    def measuring(self, measure: Measure) -> LineSource:
        """The same line, answering for another measure of risk."""

    def kernels_at(self, chainages_m: Floats) -> Sequence[Footprint]:
        """The risk that one metre of pipe at each chainage puts on the ground round it.

        Places that are alike give the same object, so that its transect is worked out once.
        """

    def with_pipes(self, route: Route, hazards: Sequence[Hazard]) -> LineSource:
        """The line on the same ground, cut into the sections of `route`, with a hazard for each kind of its pipe."""
