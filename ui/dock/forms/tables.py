"""Editors for lists of rows."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QTableWidget, QTableWidgetItem

from ....core.errors import InputError
from ....core.study.files import to_json
from ....core.study.parameters import Parameter, Place
from ....core.text import tr
from ...documents.words import as_text, choice_name, from_text, help_of
from ..widgets import VERDICT_COLOURS, Banner, as_tip, column, compact_combo, row, tool_button
from .editors import Editor

_MOST_ROWS_SHOWN = 9


class TableEditor(Editor):
    """Edits a list as a table, with a row for each item under the declared columns.

    Until it is edited, it shows the default and holds None. `file_reader` lets the rows be loaded from a CSV file; they
    are then kept in the study, not by reference.
    """

    is_wide = True

    def __init__(
        self,
        columns: Mapping[str, Parameter],
        default: Any = None,
        file_reader: Callable[[Any, Place], Any] | None = None,
    ) -> None:
        super().__init__()
        self.columns, self._default, self._file_reader = columns, to_json(default, Path()), file_reader
        self._rows: list[dict[str, Any]] = []
        self._is_given = False
        self.table, self.problem = QTableWidget(0, len(columns)), Banner()
        for index, parameter in enumerate(columns.values()):
            header = QTableWidgetItem(tr(parameter.label) + (f"\n({tr(parameter.unit)})" if parameter.unit else ""))
            header.setToolTip(as_tip(help_of(parameter)))
            self.table.setHorizontalHeaderItem(index, header)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.itemChanged.connect(lambda item: self._set(item.row(), item.column(), item.text()))
        self.add = tool_button("/symbologyAdd.svg", tr("Add a row"), self._add_row)
        self.remove = tool_button("/symbologyRemove.svg", tr("Remove the chosen rows"), self._remove_rows)
        self.reset = tool_button("/mActionUndo.svg", tr("Go back to the default"), self._reset)
        load = tool_button(
            "/mActionFileOpen.svg", tr("Load from a CSV file or a workbook"), self._ask_for_file, tr("Load…")
        )
        buttons = [self.add, self.remove, self.reset, *([load] if file_reader else []), None]
        column(self.table, self.problem, row(*buttons), parent=self)
        self.set_value(None)

    def value(self) -> Any:
        rows = [dict(item) for item in self._rows if item]
        return self._from_rows(rows) if self._is_given and (rows or self._default) else None

    def set_value(self, value: Any) -> None:
        self._is_given = value is not None
        self._rows = self._to_rows(value if self._is_given else self._default or [])
        self._fill()

    def load(self, path: str) -> None:
        try:
            self.set_value(to_json(self._file_reader and self._file_reader(path, Place()), Path()))
        except InputError as error:
            self.problem.say(str(error), VERDICT_COLOURS["fail"])
        else:
            self.edited.emit()

    def _to_rows(self, value: Any) -> list[dict[str, Any]]:
        return [dict(item) for item in value]

    def _from_rows(self, rows: list[dict[str, Any]]) -> Any:
        return rows

    def _fill(self) -> None:
        self.problem.say("")
        self.table.blockSignals(True)
        self.table.setRowCount(0)
        self.table.setRowCount(len(self._rows))
        for number, values in enumerate(self._rows):
            for index, (key, parameter) in enumerate(self.columns.items()):
                if parameter.value_type in ("choice", "flag") and not parameter.many:
                    self.table.setCellWidget(number, index, self._list(number, index, parameter, values.get(key)))
                else:
                    self.table.setItem(number, index, QTableWidgetItem(as_text(values.get(key))))
        self.table.blockSignals(False)
        self.table.resizeColumnsToContents()
        for index in range(len(self.columns)):
            self.table.setColumnWidth(index, min(self.table.columnWidth(index), 220))
        rows_high = self.table.verticalHeader().defaultSectionSize() * min(len(self._rows), _MOST_ROWS_SHOWN)
        frame = self.table.horizontalHeader().sizeHint().height() + self.table.horizontalScrollBar().sizeHint().height()
        self.table.setFixedHeight(rows_high + frame + 6)
        self.table.setVisible(bool(self._rows))
        self.remove.setVisible(bool(self._rows))
        self.reset.setVisible(self._is_given)

    def _list(self, number: int, index: int, parameter: Parameter, value: Any) -> QComboBox:
        box = compact_combo(QComboBox())
        names = {"yes": tr("yes"), "no": tr("no")} if parameter.value_type == "flag" else {}
        box.addItem("", "")
        for choice in names or parameter.choices:
            box.addItem(names.get(choice) or choice_name(choice), choice)
        box.setCurrentIndex(max(box.findData(as_text(parameter.default if value is None else value)), 0))
        box.setMinimumContentsLength(min(max(len(box.itemText(item)) for item in range(box.count())), 14))
        box.activated.connect(lambda: self._set(number, index, box.currentData(Qt.ItemDataRole.UserRole)))
        return box

    def _set(self, number: int, index: int, text: str) -> None:
        key, parameter = list(self.columns.items())[index]
        self._rows[number][key] = from_text(text, parameter)
        self._rows[number] = {name: value for name, value in self._rows[number].items() if value is not None}
        self._is_given = True
        self.reset.show()
        self.edited.emit()

    def _add_row(self) -> None:
        self._rows.append({})
        self._fill()
        self.table.setCurrentCell(len(self._rows) - 1, 0)

    def _remove_rows(self) -> None:
        chosen = {index.row() for index in self.table.selectedIndexes()} or {self.table.currentRow()}
        self._rows = [item for number, item in enumerate(self._rows) if number not in chosen]
        self._is_given = True
        self._fill()
        self.edited.emit()

    def _reset(self) -> None:
        self.set_value(None)
        self.edited.emit()

    def _ask_for_file(self) -> None:
        kinds = "CSV, Excel (*.csv *.txt *.tsv *.xlsx *.xlsm *.ods);;* (*)"
        path, _ = QFileDialog.getOpenFileName(self, tr("Load from a CSV file or a workbook"), "", kinds)
        if path:
            self.load(path)


class PairsEditor(TableEditor):
    """Edits a list of pairs, as two columns."""

    def _to_rows(self, value: Any) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, pair)) for pair in value]

    def _from_rows(self, rows: list[dict[str, Any]]) -> Any:
        return [[item.get(key) for key in self.columns] for item in rows]


class MappingEditor(PairsEditor):
    """Edits keys and their values, as two columns."""

    def _to_rows(self, value: Any) -> list[dict[str, Any]]:
        return super()._to_rows(dict(value).items())

    def _from_rows(self, rows: list[dict[str, Any]]) -> Any:
        return {key: value for key, value in super()._from_rows(rows) if key is not None}
