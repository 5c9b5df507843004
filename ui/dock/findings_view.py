"""The findings, to filter, sort and zoom to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import QSortFilterProxyModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QStandardItem, QStandardItemModel
from qgis.PyQt.QtWidgets import QAbstractItemView, QComboBox, QPlainTextEdit, QSplitter, QTreeView, QWidget

from ...core.export.palette import verdict_title
from ...core.geodata.doubts import cause_title
from ...core.screening.findings import FAIL, REVIEW, VERDICTS, Finding
from ...core.text import chainage, rounded, scientific, tr
from ..documents.rule_names import rule_name
from .widgets import VERDICT_COLOURS, as_tip, column, compact_combo, row

_SORT, _INDEX = Qt.ItemDataRole.UserRole + 1, Qt.ItemDataRole.UserRole + 2


class FindingsView(QWidget):
    """A list of findings with filters. `chosen` gives a finding's place in the list that was shown, or -1."""

    chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.verdicts, self.search, self.tree, self.detail = (
            compact_combo(QComboBox()),
            QgsFilterLineEdit(),
            QTreeView(),
            QPlainTextEdit(),
        )
        self._findings: Sequence[Finding] = ()
        self._model, self._proxy = QStandardItemModel(self), QSortFilterProxyModel(self)
        self._proxy.setSourceModel(self._model)
        self._proxy.setSortRole(_SORT)
        self.tree.setModel(self._proxy)
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setSortingEnabled(True)
        self.tree.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.tree.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.tree.selectionModel().selectionChanged.connect(self._choose)
        self.search.setPlaceholderText(tr("Search"))
        self.search.textChanged.connect(self._fill)
        self.verdicts.activated.connect(self._fill)
        self.detail.setReadOnly(True)
        self.detail.setMinimumHeight(50)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.tree)
        splitter.addWidget(self.detail)
        splitter.setSizes([200, 130])
        column(row(self.verdicts, self.search), splitter, parent=self).layout().setStretch(1, 1)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        self._findings = findings
        choices = [(tr("Need work"), (FAIL, REVIEW)), *((verdict_title(each), (each,)) for each in reversed(VERDICTS))]
        self.verdicts.clear()
        for name, verdicts in (*choices, (tr("All"), VERDICTS)):
            count = sum(finding.verdict in verdicts for finding in findings)
            self.verdicts.addItem(f"{name} ({count})", list(verdicts))
        if not any(finding.verdict in (FAIL, REVIEW) for finding in findings):
            self.verdicts.setCurrentIndex(self.verdicts.count() - 1)
        self._fill()

    def _fill(self) -> None:
        words = self.search.text().casefold().split()
        self._model.clear()
        self._model.setHorizontalHeaderLabels([tr("Verdict"), "km", tr("Finding")])
        for index, finding in enumerate(self._findings):
            text = f"{finding.rule} {rule_name(finding.rule)} {finding.subject} {finding.message}".casefold()
            if finding.verdict in self.verdicts.currentData() and all(word in text for word in words):
                self._model.appendRow(_cells(finding, index))
        for index in (0, 1):
            self.tree.resizeColumnToContents(index)
        self._choose()

    def _choose(self) -> None:
        rows = self.tree.selectionModel().selectedRows()
        index = rows[0].data(_INDEX) if rows else -1
        hint = tr("Click a finding to read it whole and see it on the map.")
        self.detail.setPlainText(_in_full(self._findings[index]) if rows else hint)
        self.chosen.emit(index)


def _cells(finding: Finding, index: int) -> list[QStandardItem]:
    about = cause_title(finding.cause) if finding.cause else tr(finding.subject)
    title = rule_name(finding.rule) + (f": {about}" if about else "")
    values: list[tuple[str, Any]] = [
        (verdict_title(finding.verdict), index),
        (f"{finding.from_m / 1000:.1f}–{finding.to_m / 1000:.1f}", finding.from_m),
        (title, title),
    ]
    cells = [QStandardItem(text) for text, _ in values]
    for cell, (_, order) in zip(cells, values):
        cell.setData(order, _SORT)
        cell.setData(index, _INDEX)
        cell.setToolTip(as_tip(finding.message))
    cells[0].setData(QColor(VERDICT_COLOURS[finding.verdict]), Qt.ItemDataRole.DecorationRole)
    return cells


def _in_full(finding: Finding) -> str:
    def amount(value: float) -> str:
        return f"{scientific(value, 3) if 0 < value < 0.01 else rounded(value)} {finding.unit}".replace(
            " /", "/"
        ).strip()

    facts = [chainage(finding.from_m, finding.to_m)]
    if finding.value is not None:
        facts.append(tr("found {value}").format(value=amount(finding.value)))
    if finding.allowed is not None:
        facts.append(tr("limit {value}").format(value=amount(finding.allowed)))
    source = tr("Source: {source}").format(source=tr(finding.source)) if finding.source else ""
    return f"{finding.message}\n\n{'; '.join(facts)}\n{source}".strip()
