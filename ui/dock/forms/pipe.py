"""The pipe's editor: a preset, the four values that every pipe needs, and the rest folded away."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ....core.resources import RESOURCES
from ....core.study.parameters import parameters_of
from ....core.study.pipe import Pipe
from ....core.study.pipe_fields import field_name, stated_unit, unit_in_name
from ....core.study.quantities import unit_shown
from ....core.text import tr
from ..widgets import button, column, compact_combo, hint, section
from .editors import Editor, LineEditor
from .form import Form


class PipeEditor(Editor):
    """Edits the study's pipe, and offers typical pipes to start from."""

    is_wide = True
    units_confirmed = pyqtSignal(dict)  # The route's fields, each with the unit that was shown.

    def __init__(self) -> None:
        super().__init__()
        parameters = parameters_of(Pipe)
        self._presets = json.loads((RESOURCES / "pipes.json").read_text(encoding="utf-8"))
        self.presets = compact_combo(QComboBox())
        self.presets.addItem(tr("Start from a typical pipe…"))
        for number, preset in enumerate(self._presets, start=1):
            self.presets.addItem(tr(preset["name"]))
            source = tr("Source: {source}").format(source=tr(preset["source"]))
            self.presets.setItemData(number, source, Qt.ItemDataRole.ToolTipRole)
        self.presets.activated.connect(self._take_preset)
        self.main = Form({key: item for key, item in parameters.items() if item.required})
        self.more = Form({key: item for key, item in parameters.items() if not item.required})
        self.editors = {**self.main.editors, **self.more.editors}
        self._from_fields = hint()
        self._with_units: dict[str, Any] = {}
        self.confirm = button(
            tr("Confirm these units"),
            lambda: self.units_confirmed.emit(self._with_units),
            tr("To change one, open the route's settings."),
        )
        for form in (self.main, self.more):
            form.edited.connect(self._on_edit)
        more = section(tr("More pipe data"), self.more, folded=True)
        column(self.presets, self.main, self._from_fields, self.confirm, more, parent=self)

    def value(self) -> Any:
        values = {**self.main.values(), **self.more.values()}
        return {key: value for key, value in values.items() if value is not None} or None

    def set_value(self, value: Any) -> None:
        self.main.set_value(value)
        self.more.set_value(value)
        self._show_preset()

    def show_units(self, system: str) -> None:
        for editor in self.editors.values():
            if isinstance(editor, LineEditor):
                editor.show_in(unit_shown(editor.parameter.unit, system))

    def show_route(self, route: Mapping[str, Any], guessed: Mapping[str, str]) -> None:
        """Say which values the route gives, since those typed here then hold only where it does not.

        `guessed` are the units that its fields seem to be in, where those are not ours.
        """
        labels = parameters_of(Pipe)
        fields = {key: field for key, field in route.get("fields", {}).items() if key in labels}
        units = {key: stated_unit(field) or guessed.get(key) or labels[key].unit for key, field in fields.items()}
        self._with_units = {
            key: {"field": field_name(field), "unit": units[key]} if units[key] else field
            for key, field in fields.items()
        }
        pairs = [
            f"{tr(labels[key].label)} ← {field_name(field)}" + (f" ({units[key]})" if units[key] else "")
            for key, field in fields.items()
        ]
        words = [tr("The route's fields come first: {fields}.").format(fields=", ".join(pairs))] if pairs else []
        words += [tr("The route's table of pipe data holds where it has a row.")] if route.get("pipe_table") else []
        self._from_fields.setText(" ".join(words))
        self._from_fields.setVisible(bool(words))
        open_keys = [key for key, field in fields.items() if units[key] and not stated_unit(field)]
        self.confirm.setVisible(
            any(key in guessed or not unit_in_name(key, field_name(fields[key])) for key in open_keys)
        )

    def _on_edit(self) -> None:
        self._show_preset()
        self.edited.emit()

    def _show_preset(self) -> None:
        pipes = [None, *(preset["pipe"] for preset in self._presets)]
        self.presets.setCurrentIndex(pipes.index(self.main.values()) if self.main.values() in pipes else 0)

    def _take_preset(self, index: int) -> None:
        if index:
            self.set_value({**(self.value() or {}), "hydrogen_fraction": None, **self._presets[index - 1]["pipe"]})
            self.edited.emit()
