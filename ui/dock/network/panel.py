"""The Network page: solve the gas network behind the route, cut it, and screen with its pressures."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, Callable, Literal

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtWidgets import QFormLayout, QPushButton, QWidget

from ....core.errors import InputError
from ....core.network.analysis import Question
from ....core.network.store import StoredNetwork
from ....core.network.tables import DEMANDS, PIPES, POINTS, RANKING
from ....core.screening.findings import FAIL, REVIEW
from ....core.study.network import FLOW_UNITS, TERMINAL, Network, solved_pressure_note
from ....core.study.parameters import parameters_of
from ....core.text import tr
from ...layers.snapshots import QGIS_LAYER, with_entries
from ..forms.editors import ChoiceEditor
from ..forms.layers import FieldEditor, FormWithLayers
from ..freshness import LayerWatcher
from ..runner import results_folder
from ..widgets import VERDICT_COLOURS, Banner, button, column, compact_combo, hint, row, scrolling, section
from ..workspace import Workspace
from . import actions
from .findings import NetworkFindings
from .layers import network_layers

_ASKED, _SCREENED = "network_asked", "network_screened"
_IN_FRONT = ("pipes", "points", "flow_unit", "least_pressure_barg")


class NetworkPanel(QWidget):
    """Edits the study's `network` and solves it. Its jobs run under the dock's progress bar."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.network: StoredNetwork | None = None
        self._watchers: dict[str, LayerWatcher] = {}
        self._edits = 0

        declared = parameters_of(Network)
        self._fields = {key: FieldEditor() for key in declared if key.endswith("_field")}
        special = {**self._fields, "flow_unit": ChoiceEditor(declared["flow_unit"], dict(zip(FLOW_UNITS, FLOW_UNITS)))}
        self._forms = [
            FormWithLayers({key: item for key, item in declared.items() if (key in _IN_FRONT) == in_front}, special)
            for in_front in (True, False)
        ]
        self.editors = {key: editor for form in self._forms for key, editor in form.editors.items()}
        for form in self._forms:
            form.edited.connect(self._on_edit)
        self.sample = self._button(
            tr("Load the sample network"), partial(actions.load_sample, workspace, self._solve_whole)
        )
        about = tr(
            "With no pipes chosen, the route is the network. Each point is a supply, storage, a terminal, a compressor "
            "or a demand. Where no field is chosen, those called kind, flow, press_barg, ratio, switchable, region and "
            "name are read."
        )
        more = section(tr("Regions, pipe data and settings"), self._forms[1], folded=True)
        self.inputs = section(tr("Pipes and points"), hint(about), self._forms[0], more, self.sample)

        keys: tuple[Literal["cut", "switch_on", "switch_fuel"], ...] = ("cut", "switch_on", "switch_fuel")
        self.choices = {key: compact_combo(QgsCheckableComboBox()) for key in keys}
        boxes = QWidget()
        layout = QFormLayout(boxes)
        layout.setContentsMargins(0, 0, 0, 0)
        for title, box in zip((tr("Cut"), tr("Switch on"), tr("Move to another fuel")), self.choices.values()):
            box.setDefaultText(tr("Nothing"))
            box.setAccessibleName(title)
            box.checkedItemsChanged.connect(self._show_state)
            layout.addRow(title, box)
        tip = tr("Select pipes or supplies in the network's layers on the map first.")
        self.cut_selected = self._button(tr("Cut the selected"), self._cut_selected, tip)
        self.restore = self._button(tr("Restore all"), self._solve_whole)
        self.what_if = section(tr("What if"), boxes, row(self.cut_selected, self.restore))

        self.solve = self._button(tr("Solve"), self._solve)
        tip = tr("Cut each pipe in turn, and set what is lost beside the pipe's risk to people.")
        self.rank = self._button(tr("Rank the pipes"), partial(self._solve, rank=True), tip)
        self.stale, self.findings, self.basis = Banner(), NetworkFindings(workspace.iface.mapCanvas()), Banner()
        self.findings.remedied.connect(lambda: workspace.attempt(self._apply_remedies))
        tip = tr("Screen the route with the whole network's pressures and flows, rounded up. Your layer is unchanged.")
        self.screen_solved = self._button(tr("Screen with solved pressures"), self._screen, tip)
        self.go_back = self._button(tr("Back to maximum pressure"), partial(actions.restore_own_route, workspace))
        self.page = scrolling(
            self.inputs, self.what_if, row(self.solve, self.rank), self.stale, self.findings,
            section(tr("Screening"), self.basis, self.screen_solved, self.go_back), None,
        )  # fmt: skip
        column(self.page, parent=self)
        workspace.replaced.connect(self._show_study)
        workspace.results_changed.connect(self._show_network)
        for signal in (workspace.edited, workspace.busy_changed):
            signal.connect(self._show_state)
        self._show_study()

    def shut_down(self) -> None:
        self.findings.clear_mark()

    def question(self, rank: bool = False) -> Question:
        cut, switch_on, switch_fuel = (box.checkedItems() for box in self.choices.values())
        return Question(cut, switch_on, switch_fuel, rank)

    def _button(self, text: str, action: Callable[[], Any], tip: str = "") -> QPushButton:
        return button(text, lambda: self._workspace.attempt(action), tip)

    def _on_edit(self) -> None:
        values = {key: editor.value() for key, editor in self.editors.items()}
        usual = parameters_of(Network)
        given = {key: value for key, value in values.items() if value not in (None, usual[key].default)}
        self._workspace.edit(network=given or None)

    def _asked(self) -> dict[str, Any]:
        """The data that the flow depends on."""
        data = actions.unsolved_data(self._workspace)
        network = data.get("network") or {}
        return {"network": network, "pipe": data.get("pipe"), "pipes": network.get("pipes") or data.get("route")}

    def _solve(self, rank: bool = False) -> None:
        asked, edits = self._asked(), self._edits

        def done() -> None:
            self._record(_ASKED, asked, edits)
            self._show_network()
            self.inputs.setCollapsed(True)

        actions.solve(self._workspace, self.question(rank), done)

    def _ask(self, question: Question) -> None:
        for key, box in self.choices.items():
            box.deselectAllOptions()
            box.setCheckedItems(list(getattr(question, key)))
        self._solve()

    def _solve_whole(self) -> None:
        self._ask(Question())

    def _screen(self) -> None:
        asked, edits = self._asked(), self._edits
        actions.screen_solved(self._workspace, partial(self._record, _SCREENED, asked, edits))

    def _record(self, setting: str, asked: dict[str, Any], edits: int) -> None:
        """Note what an answer was made from, unless a layer was edited meanwhile."""
        self._workspace.set_setting(setting, asked if edits == self._edits else None)

    def _cut_selected(self) -> None:
        layers = network_layers(self._workspace.project)
        chosen = [layers[schema.name] for schema in (PIPES, POINTS, RANKING) if schema.name in layers]
        names = [feature["name"] for layer in chosen for feature in layer.selectedFeatures()]
        if not names:
            message = tr("Select something in the layer '{pipes}' or '{points}' first.")
            raise InputError(message.format(pipes=tr(PIPES.title), points=tr(POINTS.title)))
        now = self.question()
        self._ask(Question([*now.cut, *names], now.switch_on, now.switch_fuel))

    def _apply_remedies(self) -> None:
        if self.network is not None:
            asked: dict[str, list[str]] = {key: list(self.network.summary["question"][key]) for key in self.choices}
            for remedy in self.network.summary["remedies"]:
                asked[remedy["action"]] += remedy["names"] if remedy["is_needed"] else []
            self._ask(Question(asked["cut"], asked["switch_on"], asked["switch_fuel"]))

    def _show_study(self) -> None:
        for form in self._forms:
            form.set_value(self._workspace.data.get("network"))
        self._show_network()

    def _show_network(self) -> None:
        has_network = bool(self._workspace.data.get("network"))
        self.network = network = StoredNetwork.open(results_folder(self._workspace)) if has_network else None
        self.findings.setVisible(network is not None)
        self.what_if.setVisible(network is not None)
        if network is None:
            self.inputs.setCollapsed(False)
            for box in self.choices.values():
                box.clear()
        else:
            self._workspace.attempt(partial(self._fill, network))
        self._show_state()

    def _fill(self, network: StoredNetwork) -> None:
        self.findings.fill(network)
        points = network.table(POINTS).rows
        names: dict[str, Iterable[str]] = {
            "cut": [*(each["name"] for each in points), *sorted(network.table(PIPES).column("name"))],
            "switch_on": [each["name"] for each in points if each["kind"] == TERMINAL],
            "switch_fuel": [each["name"] for each in network.table(DEMANDS).rows if each["switchable"]],
        }
        for key, box in self.choices.items():
            asked = network.summary["question"][key]
            box.blockSignals(True)
            box.clear()
            box.addItems(list(dict.fromkeys([*names[key], *asked])))
            box.setCheckedItems(asked)
            box.blockSignals(False)

    def _show_state(self) -> None:
        workspace, asked = self._workspace, self._asked()
        self._watch(asked)
        for editor in self._fields.values():
            editor.set_layer(workspace.layer(asked["pipes"]))
        for widget in (
            self.sample,
            self.what_if,
            self.solve,
            self.rank,
            self.findings.apply,
            self.screen_solved,
            self.go_back,
        ):
            widget.setEnabled(not workspace.is_busy)
        is_stale = self.network is not None and (
            workspace.setting(_ASKED) != asked
            or any(
                set(box.checkedItems()) != set(self.network.summary["question"][key])
                for key, box in self.choices.items()
            )
        )
        words = tr("Out of date: something has changed since this was solved.")
        self.stale.say(words if is_stale and not workspace.is_busy else "", VERDICT_COLOURS[REVIEW])
        is_solved = actions.is_on_solved_pressures(workspace)
        self.go_back.setVisible(is_solved)
        if is_solved and workspace.setting(_SCREENED) != asked:
            words = tr("The network has changed since the route took its solved pressures. Screen with them again.")
            self.basis.say(words, VERDICT_COLOURS[FAIL])
        elif is_solved:
            self.basis.say(solved_pressure_note(), VERDICT_COLOURS[REVIEW])
        else:
            self.basis.say(
                tr("The screen uses the route's own pressure, which should be its maximum operating pressure.")
            )

    def _watch(self, asked: dict[str, Any]) -> None:
        ids: set[str] = set()

        def note(entry: dict[str, Any]) -> dict[str, Any]:
            ids.update([entry[QGIS_LAYER]] if self._workspace.layer(entry) else [])
            return entry

        with_entries(asked, QGIS_LAYER, note)
        for key in self._watchers.keys() - ids:
            self._watchers.pop(key).deleteLater()
        for key in ids - self._watchers.keys():
            self._watchers[key] = LayerWatcher(self._workspace.project.mapLayer(key), self)
            self._watchers[key].changed.connect(self._on_layer_edit)

    def _on_layer_edit(self) -> None:
        self._edits += 1
        for setting in filter(self._workspace.setting, (_ASKED, _SCREENED)):
            self._workspace.set_setting(setting, None)
            self._show_state()
