"""The algorithms that solve a gas network, rank its pipes, and screen with its pressures."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Callable, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ....core.progress import Listener
from ....core.study.model import Study
from ....core.study.network import Network, PointLayer
from ....core.study.parameters import Parameter, parameters_of
from ....core.study.pipe import Pipe
from ....core.text import tr
from ...host.compat import LINE_SOURCE, POINT_SOURCE, POLYGON_SOURCE
from ..base import StudyAlgorithm
from ..declared import ParameterValues, add, add_declared, add_field, add_source
from .screen import Screen

_PIPE = parameters_of(Pipe)
_FLOWING = {key: item for key, item in _PIPE.items() if item.required or key in ("temperature_c", "hydrogen_fraction")}
_FROM_FIELDS = ("diameter_mm", "wall_mm", "pressure_barg")
_SETTINGS = {key: item for key, item in parameters_of(Network).items() if item.value_type in ("number", "choice")}
_POINT_FIELDS = {key: item for key, item in parameters_of(PointLayer).items() if key.endswith("_field")}
_PIPE_FIELDS = {key: item for key, item in parameters_of(Network).items() if key.endswith("_field")}

_CHANGES = {
    "cut": Parameter("Pipes, supplies or compressors to cut", "text", help="Names, with a semicolon between them."),
    "switch_on": Parameter("Terminals to switch on", "text", help="Names, with a semicolon between them."),
    "switch_fuel": Parameter("Demands to move to another fuel", "text", help="Names, with a semicolon between them."),
}


def _add_network_inputs(algorithm: QgsProcessingAlgorithm) -> None:
    add_source(algorithm, "PIPES", tr("The network's pipes"), [LINE_SOURCE], help=tr("Left out, the route."))
    about = tr("Unless others are named, its fields are kind, name, flow, press_barg, ratio, switchable and region.")
    add_source(
        algorithm,
        "POINTS",
        tr("Supplies, storage, compressors and demands"),
        [POINT_SOURCE, POLYGON_SOURCE],
        help=about,
    )
    for key, parameter in _SETTINGS.items():
        add_declared(algorithm, key.upper(), parameter, advanced=key not in ("flow_unit", "least_pressure_barg"))
    for layer, title, parameters in (
        (
            "PIPES",
            tr("The pipes' field for: {name}"),
            {**{f"{key}_field": _PIPE[key] for key in _FROM_FIELDS}, **_PIPE_FIELDS},
        ),
        ("POINTS", tr("The points' field for: {name}"), _POINT_FIELDS),
    ):
        for key, parameter in parameters.items():
            add_field(algorithm, f"{layer}_{key.upper()}", title.format(name=tr(parameter.label)), layer, advanced=True)


def _with_network(data: dict[str, Any], inputs: ParameterValues, **more: Any) -> dict[str, Any]:
    fields = {key: inputs.text(f"PIPES_{key.upper()}_FIELD") for key in _FROM_FIELDS}
    points = inputs.entry("POINTS", **{key: inputs.text(f"POINTS_{key.upper()}") for key in _POINT_FIELDS})
    changes = {
        "pipes": inputs.entry("PIPES", fields=fields),
        "points": points and [points],
        **{key: inputs.text(f"PIPES_{key.upper()}") for key in _PIPE_FIELDS},
        **inputs.all_declared(_SETTINGS),
        **more,
    }
    return {
        **data,
        "network": {**data.get("network", {}), **{key: new for key, new in changes.items() if new is not None}},
    }


class SolveNetwork(StudyAlgorithm):
    """Solves a gas network's pressures and flows, and finds the demand that is not met."""

    ID = "network"
    RANKS: ClassVar = False
    LAYERS: ClassVar[Mapping[str, str]] = {
        "FLOWS": "network_pipes",
        "DEMANDS": "network_demands",
        "SUPPLIES": "network_points",
        "REGIONS_OUT": "network_regions",
        "LOOSE_ENDS": "network_loose_ends",
    }

    def title(self) -> str:
        return tr("Solve a gas network")

    def purpose(self) -> str:
        return tr(
            "Finds each pipe's steady pressure and flow, and the share of each demand and region that cannot be served "
            "within the pressure limits. Cut a pipe or a supply to see what is lost; the log lists the "
            "remedies.\n\nEach "
            "point's kind is supply, storage, terminal, compressor or demand. A compressor pushes the way that its "
            "line is drawn. A pipe's pressure is its maximum operating pressure."
        )

    def initAlgorithm(self, _: Any = None) -> None:  # noqa: N802
        _add_network_inputs(self)
        for key, parameter in _FLOWING.items():
            add_declared(self, key.upper(), parameter, advanced=not parameter.required)
        add_source(self, "REGIONS", tr("Regions"), [POLYGON_SOURCE])
        if self.RANKS:
            add_source(self, "BUILDINGS", tr("Buildings"), [POINT_SOURCE, POLYGON_SOURCE])
            add_field(self, "BUILDINGS_PEOPLE", tr("People in each building"), "BUILDINGS")
        for key, parameter in _CHANGES.items():
            add_declared(self, key.upper(), parameter, advanced=self.RANKS)
        study = QgsProcessingParameterFile("STUDY", tr("Study file"), extension="json", optional=True)
        add(self, study, help=tr("It gives everything that is left out here."))
        for number, (name, layer) in enumerate(self.LAYERS.items()):
            self.add_sink(name, layer, is_optional=number > 1)
        title = tr("A results folder, to add a page to its report")
        add(self, QgsProcessingParameterFolderDestination("RESULTS", title, optional=True, createByDefault=False))
        self.addOutput(QgsProcessingOutputString("HEADLINE", tr("What was found")))
        self.addOutput(QgsProcessingOutputNumber("UNSERVED", tr("Demand that is not met, in the unit of flow")))

    def prepare_from(self, inputs: ParameterValues) -> None:
        from ...layers.study_data import data_of

        data = data_of(Path(inputs.text("STUDY") or "")) if inputs.has("STUDY") else {}
        values = {**data.get("network", {}).get("pipe", {}), **inputs.all_declared(_FLOWING)}
        data = _with_network(data, inputs, pipe=values, regions=inputs.entry("REGIONS"))
        if self.RANKS and inputs.has("BUILDINGS"):
            data["population"] = [inputs.entry("BUILDINGS", people_field=inputs.text("BUILDINGS_PEOPLE"))]
        self.hold_study(data, inputs)

    def process(self, inputs: ParameterValues, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        from ....core.network import store
        from ....core.network.analysis import Analysis, Question, analyse
        from ...documents import network_tables
        from ...layers.styles.network import style_network_layer

        typed = ((inputs.text(key.upper()) or "").split(";") for key in _CHANGES)
        cut, switch_on, switch_fuel = ([name.strip() for name in names if name.strip()] for names in typed)
        folder = (
            self.parameterAsFileOutput(inputs.parameters, "RESULTS", inputs.context) if inputs.has("RESULTS") else None
        )

        def work(study: Study, listener: Listener) -> Analysis:
            if folder:
                store.check_folder(study, Path(folder))
            analysis = analyse(study, Question(cut, switch_on, switch_fuel, self.RANKS), listener)
            if folder:
                store.stage_analysis(analysis, Path(folder)).commit()
            return analysis

        analysis = self.on_study(work, feedback)
        summary = analysis.summary
        for note in network_tables.notes(summary):
            feedback.pushWarning(note)
        feedback.pushInfo(summary["headline"])
        remedies = network_tables.remedies(summary)
        for row in remedies.rows:
            feedback.pushInfo("; ".join(f"{title}: {cell}" for title, cell in zip(remedies.header, row)))
        outputs = {"HEADLINE": summary["headline"], "UNSERVED": summary["unserved"], "RESULTS": folder}
        for name, layer in self.LAYERS.items():
            style = partial(style_network_layer, name=layer)
            outputs[name] = self.fill_sink(inputs, name, analysis.tables[layer], analysis.crs, style)
        return outputs


class RankPipes(SolveNetwork):
    """Ranks a network's pipes by the demand that the loss of each would leave unserved."""

    ID = "rankpipes"
    RANKS: ClassVar = True
    LAYERS: ClassVar = {"RANKING": "network_ranking"}

    def title(self) -> str:
        return tr("Rank a gas network's pipes")

    def purpose(self) -> str:
        return tr(
            "Cuts each pipe in turn, and ranks them by the demand that would go unserved. With buildings, or a study "
            "file that has people, each pipe's risk to people stands beside it."
        )


class ScreenSolved(Screen):
    """Screens a route at the pressures and flows that its network's solution gives."""

    ID = "screensolved"

    def title(self) -> str:
        return tr("Screen with a network's solved pressures")

    def purpose(self) -> str:
        return tr(
            "Solves the gas network, and screens the route with each pipe's pressure and flow, rounded up, in place of "
            "its maximum operating pressure. The results say so.\n\nThey hold only for the stated demands. Read design "
            "factors and the distances of design codes from an ordinary screen."
        )

    def declare(self) -> None:
        _add_network_inputs(self)
        super().declare()

    def with_own_inputs(self, data: dict[str, Any], inputs: ParameterValues) -> dict[str, Any]:
        return _with_network(data, inputs)

    def on_study(self, work: Callable[[Study, Listener], Any], feedback: QgsProcessingFeedback) -> Any:
        from ....core.network.pressures import with_solved_pressures

        notes: list[str] = []

        def solve_and_work(study: Study, listener: Listener) -> Any:
            solved = with_solved_pressures(study)
            notes.extend(solved.notes)
            return work(solved.study, listener)

        result = super().on_study(solve_and_work, feedback)
        for note in notes:
            feedback.pushWarning(note)
        return result


ALGORITHMS = (SolveNetwork, RankPipes, ScreenSolved)
