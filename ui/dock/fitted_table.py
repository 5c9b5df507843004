"""A small read-only table that is as tall as its rows."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ...core.export.palette import INK, WHITE
from ..documents.design.tables import cell_text
from ..documents.report.blocks import Cell, Table


class FittedTable(QTableWidget):
    """A read-only table that is as tall as its rows.

    The column `wide` takes the spare width, and wraps. `chosen` gives the row that the user picks.
    """

    chosen = pyqtSignal(int)

    def __init__(self, wide: int = 0) -> None:
        super().__init__()
        self._wide = wide
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(30)
        self.itemSelectionChanged.connect(lambda: self.chosen.emit(self.row_chosen))

    @property
    def row_chosen(self) -> int:
        return next((index.row() for index in self.selectionModel().selectedRows()), -1)

    def fill(self, table: Table) -> None:
        self.setRowCount(0)
        self.setColumnCount(len(table.header))
        self.setHorizontalHeaderLabels(list(table.header))
        self.setRowCount(len(table.rows))
        for number, row in enumerate(table.rows):
            for column, cell in enumerate(row):
                item = QTableWidgetItem(cell_text(cell))
                if isinstance(cell, Cell):
                    item.setBackground(QColor(cell.colour))
                    item.setForeground(QColor(WHITE if QColor(cell.colour).lightness() < 110 else INK))
                self.setItem(number, column, item)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(self._wide, QHeaderView.ResizeMode.Stretch)
        self.setVisible(bool(table.rows))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:  # noqa: N802
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        self.resizeRowsToContents()
        header = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(header + self.verticalHeader().length() + 2 * self.frameWidth())
