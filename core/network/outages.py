"""Finds the demand that each pipe's loss would cut, and the remedies for a shortfall."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..geodata.runs import groups
from ..progress import Progress
from ..study.network import DEMAND, TERMINAL
from .flow import TRACE, Flow, Solver

_MOST_TRIED_ALONE = 15


@dataclass(frozen=True, eq=False)
class Remedy:
    """A terminal to switch on, or demands to switch to another fuel. `gain` is the shortfall that it alone removes."""

    kind: str
    points: frozenset[int]
    gain: float
    is_needed: bool = True


def remedies_for(solver: Solver, flow: Flow, progress: Progress) -> tuple[list[Remedy], float]:
    """The available remedies, the best first; and the shortfall that is left with all those that are needed.

    Those that are needed do as well as all together, and none of them can be spared. Fuel switches are spared first.
    """
    points, case, trace = solver.graph.points, flow.case, 10 * TRACE * solver.demand
    at_hand = solver.reaches_shortfall(flow, points.nodes)
    at_hand[list(case.cut_points | case.switched_on | case.switched_fuel)] = False
    users = np.flatnonzero(at_hand & points.of(DEMAND) & (points.switchable * flow.wanted > 0))
    users = users[np.argsort(-(points.switchable * flow.wanted)[users], kind="stable")].tolist()
    offers = [Remedy(TERMINAL, frozenset([each]), 0) for each in np.flatnonzero(at_hand & points.of(TERMINAL)).tolist()]
    batches = [*([user] for user in users[:_MOST_TRIED_ALONE]), users[_MOST_TRIED_ALONE:]]
    offers += [Remedy(DEMAND, frozenset(batch), 0) for batch in batches if batch]

    def left_with(remedies: Iterable[Remedy]) -> float:
        chosen = {TERMINAL: case.switched_on, DEMAND: case.switched_fuel}
        for remedy in remedies:
            chosen[remedy.kind] |= remedy.points
        return solver.flow(replace(case, switched_on=chosen[TERMINAL], switched_fuel=chosen[DEMAND])).shortfall

    gains = [flow.shortfall - left_with([offer]) for offer in progress.part(0, 0.5).over(offers)]
    tried = [replace(offer, gain=gain if gain > trace else 0.0) for offer, gain in zip(offers, gains)]
    needed, left = tried, left_with(tried) if tried else flow.shortfall
    least = left
    for remedy in progress.part(0.5, 1).over(sorted(tried, key=lambda each: (each.kind == TERMINAL, each.gain))):
        others = [other for other in needed if other is not remedy]
        if (without := left_with(others)) <= least + trace:
            needed, left = others, without
    return [replace(each, is_needed=each in needed) for each in sorted(tried, key=lambda each: -each.gain)], left


def losses(solver: Solver, flow: Flow, progress: Progress) -> Floats:
    """For each pipe, the kg/s that its loss would add to the shortfall. NaN for one that is already cut.

    Pipes in a chain with no branch or point between them share one solution. One with no flow needs none.
    """
    graph, case = solver.graph, flow.case
    ends = graph.pipes.ends.ravel()
    is_plain = np.bincount(ends, minlength=len(graph.nodes)) == 2
    is_plain[graph.points.nodes] = is_plain[graph.points.outlets] = False
    through = np.flatnonzero(is_plain[ends])
    chains = groups(len(graph.pipes.names), (through[np.argsort(ends[through], kind="stable")] // 2).reshape(-1, 2))
    carrying = np.flatnonzero(flow.pipe_flows)
    found = np.zeros(len(chains))
    for pipe in progress.over(carrying[np.unique(chains[carrying], return_index=True)[1]].tolist()):
        loss = solver.flow(replace(case, cut_pipes=case.cut_pipes | {pipe})).shortfall - flow.shortfall
        found[chains == chains[pipe]] = loss if loss > 10 * TRACE * solver.demand else 0.0
    found[list(case.cut_pipes)] = np.nan
    return found
