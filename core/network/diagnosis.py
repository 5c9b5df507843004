"""What is wrong with a network: islands, loose ends, and why demand is not met."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import linprog

from ..arrays import Floats, Objects
from ..study.network import COMPRESSOR, DEMAND
from ..text import rounded, some, tr
from .flow import TRACE, Flow
from .graph import NetworkGraph

CUT_OFF, CAPACITY, PRESSURE = CAUSES = ("cut_off", "capacity", "pressure")
_FAST_M_S = 30.0


class LooseEnd(NamedTuple):
    """A pipe's end that is joined to nothing.

    `gap_m` is the distance to the nearest pipe that it is not part of.
    """

    place: shapely.Point
    pipe: str
    gap_m: float | None


def loose_ends(graph: NetworkGraph) -> list[LooseEnd]:
    """Ends with no other pipe and no point, the nearest misses first."""
    pipes = graph.pipes
    is_loose = np.bincount(pipes.ends.ravel(), minlength=len(graph.nodes)) == 1
    is_loose[graph.points.nodes] = is_loose[graph.points.outlets] = False
    found = []
    for pipe, end in zip(*np.nonzero(is_loose[pipes.ends])):
        place = shapely.Point(graph.nodes[pipes.ends[pipe, end]])
        gaps = shapely.distance(place, pipes.shapes[~np.isin(pipes.ends, pipes.ends[pipe]).any(axis=1)])
        found.append(LooseEnd(place, pipes.names[pipe], float(gaps.min()) if len(gaps) else None))
    return sorted(found, key=lambda end: np.inf if end.gap_m is None else end.gap_m)


def causes(graph: NetworkGraph, flow: Flow) -> tuple[Objects, dict[str, float]]:
    """The main cause of each demand's shortfall, or None; and the kg/s that each cause accounts for."""
    points = graph.points
    found, totals = np.full(len(points.names), None, dtype=object), dict.fromkeys(CAUSES, 0.0)
    if not flow.shortfall:
        return found, totals
    is_cut_off, parts = np.isnan(flow.node_pa[points.nodes]), flow.parts[points.nodes]
    wanted = flow.wanted * ~is_cut_off
    short = np.bincount(parts, flow.unserved * ~is_cut_off)
    lacking = np.clip(np.bincount(parts, wanted - _deliverable(graph, flow, wanted)), 0, short)
    lacking = np.where(short - lacking < TRACE * flow.wanted.sum(), short, lacking)
    main = np.where(is_cut_off, CUT_OFF, np.where((2 * lacking >= short)[parts], CAPACITY, PRESSURE))
    found[flow.unserved > 0] = main[flow.unserved > 0].tolist()
    amounts = (flow.unserved[is_cut_off], lacking, short - lacking)
    return found, {cause: float(amount.sum()) for cause, amount in zip(CAUSES, amounts)}


def _deliverable(graph: NetworkGraph, flow: Flow, wanted: Floats) -> Floats:
    """The most that the demands could get if pipes had no friction: a linear programme of the capacities alone."""
    points, ends = graph.points, graph.pipes.ends[~np.isnan(flow.end_pa[:, 0])]
    outside, is_demand, is_compressor = len(graph.nodes), points.of(DEMAND), points.of(COMPRESSOR)
    tails = np.concatenate([ends[:, 0], np.where(is_demand | is_compressor, points.nodes, outside)])
    heads = np.concatenate([ends[:, 1], np.where(is_demand, outside, points.outlets)])
    links = np.arange(len(tails))
    signs = (np.repeat([-1.0, 1.0], len(links)), (np.concatenate([tails, heads]), np.tile(links, 2)))
    most = np.where(is_demand, wanted, np.where(flow.is_bypassed, np.inf, np.where(flow.is_open, points.flows, 0)))
    bounds = [(None, None)] * len(ends) + [(None if back else 0, high) for back, high in zip(is_compressor, most)]
    costs = np.concatenate([np.zeros(len(ends)), -1.0 * is_demand])
    balances = sparse.csr_matrix(signs, shape=(outside + 1, len(links)))[:outside]
    return (
        linprog(costs, A_eq=balances, b_eq=np.zeros(outside), bounds=bounds, method="highs").x[len(ends) :] * is_demand
    )


def speeds_m_s(graph: NetworkGraph, flow: Flow) -> Floats:
    """The gas's speed in each pipe, at its low-pressure end, where it is fastest."""
    area_m2 = np.pi * graph.pipes.bores_m**2 / 4
    return np.abs(flow.pipe_flows) / area_m2 / graph.fluid.density_kg_m3(flow.end_pa.min(axis=1))


def warnings_of(graph: NetworkGraph, flow: Flow, ends: list[LooseEnd]) -> list[str]:
    pipes, points = graph.pipes, graph.points
    is_dry = np.isnan(flow.end_pa[:, 0])
    is_dry[list(flow.case.cut_pipes)] = False
    is_cut = np.isin(np.arange(len(points.names)), list(flow.case.cut_points))
    is_idle = points.of(COMPRESSOR) & ~flow.is_bypassed & (flow.passed == 0) & (flow.shortfall == 0)
    lists = (
        (pipes.names[is_dry], tr("No supply reaches these pipes, so they are an island with no pressure: {names}.")),
        (
            points.names[(flow.wanted > 0) & np.isnan(flow.node_pa[points.nodes])],
            tr("No supply reaches these demands, so they get nothing: {names}."),
        ),
        (
            points.names[flow.is_bypassed & ~is_cut],
            tr("These compressors are bypassed, since gas has to cross them against their lines' direction: {names}."),
        ),
        (points.names[is_idle], tr("No gas passes these compressors. Check the direction of their lines: {names}.")),
        (
            pipes.names[speeds_m_s(graph, flow) > _FAST_M_S],
            tr("Gas runs at over {speed:g} m/s in these pipes, where the pressure drop is understated: {names}."),
        ),
    )
    notes = [message.format(names=some(names), speed=_FAST_M_S) for names, message in lists if len(names)]
    if ends:
        notes.append(
            tr("These pipes have a loose end, which joins no pipe or point and is taken as closed: {names}.").format(
                names=some(dict.fromkeys(end.pipe for end in ends))
            )
        )
        if ends[0].gap_m is not None:
            message = tr("That of {name} is {gap} m from another pipe; if they meet, snap them together.")
            notes[-1] += " " + message.format(name=ends[0].pipe, gap=rounded(ends[0].gap_m))
    return notes
