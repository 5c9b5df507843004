"""The potentials and flows at which every link of a circuit obeys its law, and every node balances.

A link's *drive* is the potential that it can offer at its head, less the one that is there, less its friction. It is
zero unless the flow is at a bound: a supply at its capacity, a demand that is met, a valve that is shut. This is a
complementarity problem, and is solved by a primal-dual interior-point method: Newton's steps, with a barrier at each
bound that shrinks to nothing. No list of open and shut links has to be guessed.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from ..errors import InputError
from ..text import tr
from .hydraulics import Fluid, Friction

# Potentials are scaled by the highest, and flows by the whole demand.
_FIRST_BARRIER, _LAST_BARRIER, _TOLERANCE = 0.01, 1e-18, 1e-8
_RESISTANCE = 1e-6  # Every link has a trace, so that links side by side share their flow.
_MOST_SPARE = 50.0
_MOST_STEPS = 400
# How fast the barrier shrinks, and how large an error may be left when it does. The later pairs are for hard cases.
_PACES = ((0.1, 30.0), (0.3, 1.0), (0.6, 0.1))
_FADE_PA = 1e5


@dataclass(frozen=True, eq=False)
class Circuit:
    """A network as the solver sees it: nodes, and links with a law each.

    Links from `tails` to `heads`. The pipes come first, and `friction` is theirs.

    Nodes from `free` on are held at the potentials `held`. A link offers at its head no more than its `ceilings`, and
    no more than `ratios` times the pressure at its tail. A link whose `most` is finite passes from nothing to that;
    any other passes anything, either way. A ratio fades to 1 over the last bar above `suction_pa`.
    """

    fluid: Fluid
    friction: Friction
    free: int
    held: Floats
    tails: Ints
    heads: Ints
    ceilings: Floats
    ratios: Floats
    most: Floats
    suction_pa: float
    flow_scale: float


class Balance(NamedTuple):
    """A circuit's steady state: the potential at each node, and the flow in each link."""

    potentials: Floats
    flows: Floats


def solve(circuit: Circuit) -> Balance:
    """Find a circuit's steady state. Raises InputError if none is found."""
    for pace in _PACES:
        search = _Search(circuit)
        with np.errstate(all="ignore"), suppress(RuntimeError):  # A search that strays fails its test, or is singular.
            if search.follow(*pace):
                return Balance(search.potentials[: circuit.free] * search.scale, search.flows * circuit.flow_scale)
    raise InputError(
        tr(
            "No steady flow was found for this network, so no pressures are given. Check the units of its flows and "
            "diameters, and the direction of its compressors."
        )
    )


class _Bounded:
    """Values from 0 to `most`. Row 0 of `gaps` holds them and row 1 what is left; `pushes` are the bounds' forces."""

    def __init__(self, most: Floats) -> None:
        self.weights = np.minimum(most, 1.0)
        self.gaps = np.array([self.weights / 2, most - self.weights / 2])
        self.pushes = _FIRST_BARRIER * self.weights / self.gaps

    def force(self, barrier: float) -> tuple[Floats, Floats]:
        """The net push upward, and how fast it falls as a value rises."""
        wanted = barrier * self.weights / self.gaps
        return wanted[0] - wanted[1], (self.pushes / self.gaps).sum(axis=0)

    def move(self, change: Floats, barrier: float) -> float:
        """Go as much of the way as stays inside the bounds, and return that share."""
        gaps = np.array([change, -change])
        pushes = (barrier * self.weights - self.pushes * gaps) / self.gaps - self.pushes
        share, push_share = (0.99 / max(0.99, -each.min()) for each in (gaps / self.gaps, pushes / self.pushes))
        self.gaps, self.pushes = self.gaps + share * gaps, self.pushes + push_share * pushes
        return share


class _Search:
    """The state of the interior-point search.

    Three kinds of value are bounded, in this order: flows; what each capped link has to spare under its ceiling;
    and how far each compressor's inlet is through its fade.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, free = circuit, circuit.free
        self._limited, self._capped = (np.flatnonzero(np.isfinite(each)) for each in (circuit.most, circuit.ceilings))
        self._boosted = np.flatnonzero(circuit.ratios > 1)
        self._splits = np.cumsum([len(self._limited), len(self._capped)])
        self.scale = float(np.concatenate([circuit.held, circuit.ceilings[self._capped]]).max())
        self._suction, fading = circuit.fluid.potential(circuit.suction_pa + np.array([0, _FADE_PA])) / self.scale
        self._fade = fading - self._suction
        most = circuit.most[self._limited] / circuit.flow_scale
        self._bounded = _Bounded(np.r_[most, [_MOST_SPARE] * len(self._capped), [1.0] * len(self._boosted)])
        self.potentials = np.concatenate([np.full(free, 0.7), circuit.held / self.scale])
        self.flows = np.zeros(len(circuit.tails))
        self.flows[self._limited] = self._bounded.gaps[0, : len(most)]
        self._full_drops = circuit.friction.drop(np.full(len(circuit.friction.bores_m), circuit.flow_scale))[0]

        rows = np.concatenate([circuit.tails, circuit.tails, circuit.heads, circuit.heads, np.arange(free)])
        columns = np.concatenate([circuit.tails, circuit.heads, circuit.tails, circuit.heads, np.arange(free)])
        self._kept = (rows < free) & (columns < free)
        cells, self._cell_of = np.unique((columns * free + rows)[self._kept], return_inverse=True)
        self._pattern = (cells % free, np.searchsorted(cells // free, np.arange(free + 1)))

    def follow(self, shrink: float, slack: float) -> bool:
        barrier = _FIRST_BARRIER
        for _ in range(_MOST_STEPS):
            share, error = self._step(barrier)
            if barrier <= _LAST_BARRIER and error < _TOLERANCE and share > 0.9:
                return True
            if share > 0.5 and error < slack * barrier**0.5:
                barrier = max(barrier * (shrink if barrier > 1e-9 else shrink**2), _LAST_BARRIER)
        return False

    def _step(self, barrier: float) -> tuple[float, float]:
        """Take one Newton step. Returns the share of it that was taken, and the largest error before it."""
        circuit, free, limited, capped, boosted = (
            self.circuit, self.circuit.free, self._limited, self._capped, self._boosted
        )  # fmt: skip
        (_, spare, running), forces, stiffness = (
            np.split(each, self._splits) for each in (self._bounded.gaps[0], *self._bounded.force(barrier))
        )
        # What each link offers at its head is `offered`, plus `slopes` times the change at its tail.
        offered, slopes = self.potentials[circuit.tails], np.ones(len(self.flows))
        inlet = np.maximum(offered[boosted], self._suction)
        outlet, rise = circuit.fluid.compressed(inlet * self.scale, circuit.ratios[boosted])
        gain, give = outlet / self.scale - inlet, 1 / (self._fade + stiffness[2])
        speeding = (offered[boosted] - self._suction - self._fade * running + forces[2]) * give
        slopes[boosted] += (rise - 1) * (offered[boosted] > self._suction) * running + gain * give
        offered[boosted] += gain * (running + speeding)
        ceilings = circuit.ceilings[capped] / self.scale
        sparing = (ceilings - offered[capped] - spare + forces[1]) / (1 + stiffness[1])
        offered[capped] = ceilings - spare - sparing
        slopes[capped] /= 1 + stiffness[1]

        drive = offered - self.potentials[circuit.heads] - _RESISTANCE * self.flows
        resistance, pipes = np.full(len(drive), _RESISTANCE), len(self._full_drops)
        drop, slope = circuit.friction.drop(self.flows[:pipes] * circuit.flow_scale)
        drive[:pipes] -= drop / self.scale
        # A pipe with no flow has no slope, so it is lent that of the flow that would take up its error.
        lent = np.sqrt(self._full_drops / self.scale * np.abs(drive[:pipes]))
        resistance[:pipes] += np.maximum(slope * circuit.flow_scale / self.scale, lent)
        drive[limited] += forces[0]
        resistance[limited] += stiffness[0]

        # Every node leaks a trace, so that a dead end takes the pressure that it is offered and no more.
        leak = min(1, 10 / free) * barrier**0.5
        errors = self._leaving(self.flows) + leak * self.potentials[:free]
        own, tail, head = drive / resistance, slopes / resistance, -1 / resistance
        values = np.concatenate([tail, head, -tail, -head, np.full(free, leak)])[self._kept]
        matrix = sparse.csc_matrix((np.bincount(self._cell_of, values), *self._pattern), shape=(free, free))
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1)
        moved = np.zeros(len(self.potentials))
        moved[:free] = factors.solve(-errors - self._leaving(own))
        behind = moved[circuit.tails]
        change = own + tail * behind + head * moved[circuit.heads]

        changes = [change[limited], sparing - (slopes * behind)[capped], speeding + give * behind[boosted]]
        share = self._bounded.move(np.concatenate(changes), barrier)
        self.potentials, self.flows = self.potentials + share * moved, self.flows + share * change
        # A dead end carries next to no flow, so only the length of the step shows whether it has settled.
        return share, float(np.abs(np.concatenate([errors, drive / np.maximum(resistance, 1), moved / 100])).max())

    def _leaving(self, flows: Floats) -> Floats:
        circuit, size = self.circuit, len(self.potentials)
        totals = np.bincount(circuit.tails, flows, size) - np.bincount(circuit.heads, flows, size)
        return totals[: circuit.free].astype(float, copy=False)
