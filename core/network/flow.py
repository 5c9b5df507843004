"""Solves how a network runs in one case: who is served, and at what pressures.

Supplies hold their pressure until they reach their capacity. A demand takes all that it wants, or as much as leaves it
its least pressure. Storage is opened only where that leaves a shortfall. So is the bypass of a compressor that gas
would cross backward. Where pipes of different ratings meet, a regulator guards the weaker.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Flags, Floats, Ints
from ..constants import ATMOSPHERE_PA, PA_PER_BAR
from ..geodata.runs import groups
from ..study.network import COMPRESSOR, DEMAND, STORAGE, SUPPLY, TERMINAL
from .equilibrium import Balance, Circuit, solve
from .graph import Case, NetworkGraph
from .hydraulics import Friction

# Of the whole demand. Less than this is the solver's rounding, and no flow or shortfall.
TRACE = 1e-6
_UNLIMITED = 1e3  # Times the whole demand.


@dataclass(frozen=True, eq=False)
class Flow:
    """The solved pressures and flows of a network in one case.

    Pressures are NaN wherever no supply reaches. A pipe's flow is positive in the direction in which it was drawn.

    `wanted` is what each demand asks for, after any switch of fuel. `passed` is what each point gives, passes or takes.
    `is_open` marks the points that take part. `parts` labels the nodes that are connected.
    """

    case: Case
    node_pa: Floats
    end_pa: Floats
    pipe_flows: Floats
    wanted: Floats
    passed: Floats
    is_open: Flags
    is_bypassed: Flags
    parts: Ints

    @property
    def unserved(self) -> Floats:
        return np.where(self.wanted > 0, self.wanted - self.passed, 0.0)

    @property
    def shortfall(self) -> float:
        return float(self.unserved.sum())


class Solver:
    """Solves one network's flow, in any number of cases.

    Links are numbered as the pipes, the points, the points' ways back, and the regulators both ways.
    """

    def __init__(self, graph: NetworkGraph) -> None:
        self.graph = graph
        pipes, points, count = graph.pipes, graph.points, len(graph.nodes)
        self.demand = float(points.flows[points.of(DEMAND)].sum())
        self._ratings_pa = np.zeros(count)
        np.maximum.at(self._ratings_pa, pipes.ends, pipes.ratings_pa[:, None])
        # A junction has its strongest pipe's rating. Each weaker pipe ends at a node of its own, behind a regulator.
        weaker = pipes.ratings_pa[:, None] < self._ratings_pa[pipes.ends]
        self._ends = pipes.ends.copy()
        self._ends[weaker] = count + np.arange(weaker.sum())
        self._nodes = count + int(weaker.sum())
        guards = np.column_stack([pipes.ends[weaker], self._ends[weaker]])
        self._valves = np.vstack([np.column_stack([points.outlets, points.nodes]), guards, guards[:, ::-1]])
        # The most that each valve lets through to its head.
        ceilings_pa = np.concatenate([self._ratings_pa[points.nodes], pipes.ratings_pa[np.nonzero(weaker)[0]]])
        self._ceilings = np.concatenate([graph.fluid.potential(ceilings_pa), np.full(len(guards), np.inf)])

    def flow(self, case: Case) -> Flow:
        """The pressures and flows in a case. Raises InputError."""
        points = self.graph.points
        is_cut = _marked(len(points.names), case.cut_points)
        is_open = ~is_cut & ~points.of(STORAGE, TERMINAL) | ~is_cut & _marked(len(is_cut), case.switched_on)
        best = self._run(case, is_open, is_cut & points.of(COMPRESSOR))
        stores = points.of(STORAGE) & ~is_cut & self.reaches_shortfall(best, points.nodes)
        if stores.any():
            best = self._run(case, is_open | stores, best.is_bypassed)
        latest = best
        while (stalled := self._stalled(latest)).any():
            latest = self._run(case, latest.is_open, latest.is_bypassed | stalled)
            best = latest if latest.shortfall < best.shortfall - TRACE * self.demand else best
        return best

    def reaches_shortfall(self, flow: Flow, nodes: Ints) -> Flags:
        """Whether each node is connected to a demand that is not met."""
        return np.isin(flow.parts[nodes], flow.parts[self.graph.points.nodes[flow.unserved > 0]])

    def _stalled(self, flow: Flow) -> Flags:
        points = self.graph.points
        inlet, outlet = (np.nan_to_num(flow.node_pa[nodes]) for nodes in (points.nodes, points.outlets))
        is_idle = points.of(COMPRESSOR) & ~flow.is_bypassed & (flow.passed == 0)
        return is_idle & (outlet != inlet) & self.reaches_shortfall(flow, points.nodes)

    def _run(self, case: Case, is_open: Flags, is_bypassed: Flags) -> Flow:
        graph, pipes, points = self.graph, self.graph.pipes, self.graph.points
        most = points.flows * np.where(_marked(len(is_open), case.switched_fuel), 1 - points.switchable, 1.0)
        is_whole = ~_marked(len(pipes.names), case.cut_pipes)
        potentials, flows = self._balance(is_whole, np.select([is_bypassed, is_open], [np.inf, most]), is_bypassed)

        node_pa, trace = graph.fluid.pressure_pa(potentials), TRACE * self.demand
        piped, forward, back, _ = np.split(flows, len(is_whole) + len(is_open) * np.arange(3))
        is_full = ~is_bypassed & (forward > most - np.minimum(trace, most / 2))
        piped, passed = (np.where(np.abs(each) < trace / 10, 0.0, each) for each in (piped, forward - back))
        joined = np.vstack([pipes.ends[is_whole], np.column_stack([points.nodes, points.outlets])])
        return Flow(
            case, node_pa[: len(graph.nodes)], np.where(is_whole[:, None], node_pa[self._ends], np.nan), piped,
            np.where(points.of(DEMAND), most, 0.0), np.where(is_full, most, passed), is_open, is_bypassed,
            groups(len(graph.nodes), joined),
        )  # fmt: skip

    def _balance(self, is_whole: Flags, most: Floats, is_bypassed: Flags) -> Balance:
        """The potential at every node and the flow in every link.

        Only those that a supply reaches are solved; the rest get NaN, and no flow.
        """
        graph, pipes, points, settings = self.graph, self.graph.pipes, self.graph.points, self.graph.settings
        is_demand, is_source = points.of(DEMAND), points.of(SUPPLY, STORAGE, TERMINAL)
        own, valves = slice(len(is_whole), len(is_whole) + len(most)), np.ones(len(self._valves))
        is_used = np.concatenate([is_whole, most > 0, is_bypassed, valves[len(most) :] > 0])
        held = self._nodes + np.arange(len(most))  # Each point has a node that is held at its pressure.
        tails = np.concatenate([self._ends[:, 0], np.where(is_source, held, points.nodes), self._valves[:, 0]])
        heads = np.concatenate([self._ends[:, 1], np.where(is_demand, held, points.outlets), self._valves[:, 1]])
        given_pa = np.minimum(np.where(is_bypassed, np.inf, points.pressures_pa), self._ratings_pa[points.outlets])
        given, unbounded = graph.fluid.potential(given_pa), np.full(len(is_whole), np.inf)
        ceilings = np.concatenate([unbounded, np.where(points.of(COMPRESSOR), given, np.inf), self._ceilings])
        ratios = np.ones(len(tails))
        ratios[own] = np.where(points.of(COMPRESSOR) & ~is_bypassed, points.ratios, 1.0)
        # A supply that just matches the demand would leave the pressure open, so it is given a trace to spare.
        spared = np.minimum(most + ~is_demand * TRACE * self.demand / 10, _UNLIMITED * self.demand)
        limits = np.concatenate([unbounded, spared, valves * _UNLIMITED * self.demand])

        is_live = _reached(tails[is_used], heads[is_used], np.isinf(limits[is_used]), held[is_source], held[-1] + 1)
        is_live[held] = True
        is_used &= is_live[tails] & is_live[heads]
        found = Balance(np.full(self._nodes, np.nan), np.zeros(len(tails)))
        is_free, number, piped = is_live[: self._nodes], np.cumsum(is_live) - 1, is_used[: own.start]
        if is_free.any():
            friction = Friction(
                pipes.lengths_m[piped],
                pipes.bores_m[piped],
                settings.roughness_mm / 1e3,
                settings.viscosity_upa_s / 1e6,
            )
            circuit = Circuit(
                graph.fluid, friction, int(is_free.sum()),
                np.where(is_demand, graph.fluid.potential(points.pressures_pa), given),
                number[tails[is_used]], number[heads[is_used]], ceilings[is_used], ratios[is_used], limits[is_used],
                settings.least_pressure_barg * PA_PER_BAR + ATMOSPHERE_PA, self.demand,
            )  # fmt: skip
            found.potentials[is_free], found.flows[is_used] = solve(circuit)
        return found


def _marked(count: int, chosen: frozenset[int]) -> Flags:
    marks = np.zeros(count, dtype=bool)
    marks[list(chosen)] = True
    return marks


def _reached(tails: Ints, heads: Ints, is_two_way: Flags, sources: Ints, count: int) -> Flags:
    rows = np.concatenate([tails, heads[is_two_way], np.full(len(sources), count)])
    columns = np.concatenate([heads, tails[is_two_way], sources])
    links = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(count + 1, count + 1))
    return np.isin(np.arange(count), breadth_first_order(links, count, return_predecessors=False))
