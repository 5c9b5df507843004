"""The steps of a network's analysis, in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone

import numpy as np

from ..assess import assess
from ..errors import InputError
from ..geodata.crs import transformed
from ..geodata.tables import Table
from ..progress import Listener, Progress
from ..screening.findings import PASS
from ..screening.rules import missing_data
from ..study.layers import Layer
from ..study.model import Study
from ..study.network import DEMAND, TERMINAL, Network
from ..study.parameters import parameters_of
from ..text import rounded, some, tr
from . import diagnosis, tables
from .flow import Flow, Solver
from .graph import Case, NetworkGraph, indices_named
from .outages import losses, remedies_for
from .people import PipeRisks, risks_along
from .reading import as_route, read_graph
from .summary import NetworkSummary


@dataclass(frozen=True)
class Question:
    """What is asked of a network: the changes to try, and whether to `rank` its pipes.

    By name: pipes and points to `cut`, terminals to `switch_on`, and demands that `switch_fuel` where they can.
    """

    cut: Sequence[str] = ()
    switch_on: Sequence[str] = ()
    switch_fuel: Sequence[str] = ()
    rank: bool = False


@dataclass(frozen=True, eq=False)
class Analysis:
    """The answer to a `Question`: a summary and result layers.

    `summary` is plain data, with flows in its `unit`. `crs` is the tables', as WKT.
    """

    study: Study
    summary: NetworkSummary
    tables: Mapping[str, Table]
    crs: str


def analyse(study: Study, question: Question, progress: Listener | None = None) -> Analysis:
    """Solve a study's network with a question's changes, and find remedies for any shortfall.

    Raises InputError. Demand that cannot be met is an answer, not an error.
    """
    bar = Progress(progress)
    share = 0.2 if question.rank else 1.0
    bar.part(0.0, 0.2 * share, tr("Reading the network"))
    graph = read_graph(study)
    bar.part(0.2 * share, 0.4 * share, tr("Solving the flow"))
    solver, case = Solver(graph), case_of(graph, question)
    flow = solver.flow(case)
    causes, by_cause = diagnosis.causes(graph, flow)
    ends = diagnosis.loose_ends(graph)
    notes = [*diagnosis.warnings_of(graph, flow, ends), *graph.notes]
    strays = graph.points.names[graph.points.of(DEMAND) & np.equal(graph.points.regions, np.array(None))]
    made = [
        tables.loose_ends_table(ends),
        tables.points_table(graph, flow),
        tables.demands_table(graph, flow, causes),
        tables.pipes_table(graph, flow),
        tables.regions_table(graph, flow),
    ]
    if len(strays) and made[-1].rows:
        notes.append(tr("These demands are in no region: {names}.").format(names=some(strays)))
    remedies, left = remedies_for(solver, flow, bar.part(0.4 * share, share, tr("Trying remedies")))
    risk_notes: list[str] = []
    if question.rank:
        risks = _risks(study, graph, risk_notes, bar.part(0.2, 0.5, tr("Screening for risk to people")))
        found = losses(solver, flow, bar.part(0.5, 1.0, tr("Cutting each pipe in turn")))
        made.append(tables.ranking_table(graph, flow, found, risks))

    unit = graph.unit_kg_s
    summary: NetworkSummary = {
        "name": study.name,
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "question": {
            "cut": list(question.cut),
            "switch_on": list(question.switch_on),
            "switch_fuel": list(question.switch_fuel),
            "rank": question.rank,
        },
        "unit": graph.settings.flow_unit,
        "pipes": len(graph.pipes.names),
        "length_km": float(graph.pipes.lengths_m.sum() / 1000),
        "demand": float(flow.wanted.sum() / unit),
        "unserved": flow.shortfall / unit,
        "unserved_when_whole": (flow if case == Case() else solver.flow(Case())).shortfall / unit,
        "unserved_by_cause": {cause: amount / unit for cause, amount in by_cause.items()},
        "unserved_with_remedies": left / unit,
        "imbalance": _imbalance(graph, flow) / unit,
        "remedies": [
            {
                "action": "switch_on" if remedy.kind == TERMINAL else "switch_fuel",
                "names": graph.points.names[sorted(remedy.points)].tolist(),
                "gain": remedy.gain / unit,
                "is_needed": remedy.is_needed,
            }
            for remedy in remedies
        ],
        "layers": [layer.title for layer in layers_of(study)],
        "settings": {
            key: value for key in parameters_of(Network) if isinstance(value := getattr(graph.settings, key), float)
        },
        "warnings": notes,
        "risk_notes": risk_notes,
        "headline": "",
    }
    summary["headline"] = _headline(summary)
    return Analysis(study, summary, {table.schema.name: table for table in made}, graph.crs.to_wkt())


def layers_of(study: Study) -> list[Layer]:
    network = study.network or Network()
    return [layer for layer in (network.pipes or study.route, *network.points, network.regions) if layer is not None]


def case_of(graph: NetworkGraph, question: Question) -> Case:
    """A question's names as indices. A feature's name cuts every pipe that it was divided into."""
    pipes, points, nothing = graph.pipes, graph.points, np.array(None)
    pieces, whole_features, cut_points = indices_named(
        question.cut,
        tr("Cannot cut {name}: no pipe, supply, store, terminal or compressor has that name."),
        pipes.names,
        pipes.feature_names,
        np.where(points.of(DEMAND), nothing, points.names),
    )
    (terminals,) = indices_named(
        question.switch_on,
        tr("Cannot switch on {name}: no terminal has that name."),
        np.where(points.of(TERMINAL), points.names, nothing),
    )
    (users,) = indices_named(
        question.switch_fuel,
        tr("Cannot switch {name} to another fuel: no demand with a share that can switch has that name."),
        np.where(points.switchable > 0, points.names, nothing),
    )
    return Case(pieces | whole_features, cut_points, terminals, users)


def _risks(study: Study, graph: NetworkGraph, notes: list[str], progress: Progress) -> PipeRisks:
    """Each pipe's risk to people.

    It comes from the study's own screen, of its route or else of the whole network. The ranking stands without it.
    """
    unknown = PipeRisks(*np.full((3, len(graph.pipes.names)), np.nan))
    if not (study.population or study.sites or study.roads):
        notes.append(tr("The study has no people, so the pipes' risk to people is not given."))
        return unknown
    try:
        screened = replace(study if study.route else as_route(study), network=None)
        assessment = assess(screened, lambda fraction, _: progress.report(fraction))
    except InputError as error:
        notes.append(tr("The pipes' risk to people is not given: {reason}").format(reason=error))
        return unknown
    shapes = transformed(graph.pipes.shapes, graph.crs, assessment.results.route.crs, tr("Network"))
    risks = risks_along(shapes, assessment.tables["route"], assessment.tables["societal_risk"], graph.settings.join_m)
    notes.append(
        tr("Risk to people is from this study's screen. {verdict}").format(verdict=assessment.summary["headline"])
    )
    if any(finding.rule == missing_data.RULE and finding.verdict != PASS for finding in assessment.findings):
        notes[-1] += " " + tr("Its data have gaps, so expected casualties may be understated.")
    if np.isnan(risks.screened).any():
        notes.append(tr("Pipes that the study's route does not follow were not screened, and show no risk figures."))
    return risks


def _imbalance(graph: NetworkGraph, flow: Flow) -> float:
    """What enters the network, less what leaves it."""
    points = graph.points
    return float(flow.passed[points.nodes == points.outlets].sum() - 2 * flow.passed[points.of(DEMAND)].sum())


def _headline(summary: NetworkSummary) -> str:
    def amount(value: float) -> str:
        return f"{rounded(value)} {summary['unit']}"

    question, unserved = summary["question"], summary["unserved"]
    changes = (
        (question["cut"], tr("Cut: {names}.")),
        (question["switch_on"], tr("Switched on: {names}.")),
        (question["switch_fuel"], tr("On another fuel: {names}.")),
    )
    words = [text.format(names=some(names)) for names, text in changes if names]
    if not unserved:
        met = tr("All the demand, {demand}, is met within the pressure limits.")
        return " ".join([*words, met.format(demand=amount(summary["demand"]))])
    reasons = {
        diagnosis.CUT_OFF: tr("{amount} is cut off from every supply"),
        diagnosis.CAPACITY: tr("{amount} is beyond the capacity of the supplies and compressors"),
        diagnosis.PRESSURE: tr("{amount} cannot be carried within the pressure limits"),
    }
    words.append(
        tr("{share}% of the demand of {demand} is not met: {reasons}.").format(
            share=rounded(100 * unserved / summary["demand"]),
            demand=amount(summary["demand"]),
            reasons="; ".join(
                reasons[key].format(amount=amount(value))
                for key, value in summary["unserved_by_cause"].items()
                if value
            ),
        )
    )
    if words[:-1] and summary["unserved_when_whole"]:
        words.append(
            tr("Even as it stands, the network is {amount} short.").format(
                amount=amount(summary["unserved_when_whole"])
            )
        )
    if not any(remedy["is_needed"] for remedy in summary["remedies"]):
        words.append(tr("No terminal or switch of fuel would help."))
    elif summary["unserved_with_remedies"]:
        words.append(
            tr("The remedies would still leave {amount}.").format(amount=amount(summary["unserved_with_remedies"]))
        )
    else:
        words.append(tr("The remedies would make it all good."))
    return " ".join(words)
