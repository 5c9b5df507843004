"""What a solved network shows in the panel. Choosing a row marks it on the map."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ....core.geodata.tables import Schema
from ....core.network.store import StoredNetwork
from ....core.network.tables import DEMANDS, RANKING, REGIONS
from ....core.screening.findings import FAIL, PASS
from ....core.text import tr
from ...documents import network_tables as tables
from ..fitted_table import FittedTable
from ..marks import Mark, qgis_crs
from ..widgets import VERDICT_COLOURS, Banner, button, column, hint

_MOST_ROWS = 12


class NetworkFindings(QWidget):
    """Shows a solved network's headline, shortfalls, ranking and remedies.

    `remedied` asks for the needed remedies to be applied.
    """

    remedied = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self.headline, self.notes, self.remedies = Banner(), hint(), FittedTable()
        self.views = {schema: FittedTable() for schema in (DEMANDS, REGIONS, RANKING)}
        self.apply = button(tr("Apply the needed remedies"), self.remedied.emit)
        self._canvas, self._mark, self._crs = canvas, Mark(canvas), ""
        self._shapes: dict[Schema, list[Any]] = {}
        for schema, view in self.views.items():
            view.chosen.connect(partial(self._point_out, schema))
        demands, regions, ranking = self.views.values()
        column(self.headline, demands, regions, self.remedies, self.apply, ranking, self.notes, parent=self)

    def fill(self, network: StoredNetwork) -> None:
        summary, unit = network.summary, network.summary["unit"]
        self._crs, notes = summary["crs"], tables.notes(summary)
        self.headline.say(summary["headline"], VERDICT_COLOURS[FAIL if summary["unserved"] else PASS])
        for schema, view in self.views.items():
            table = network.table(schema)
            shapes = dict(zip(table.column("name"), table.shapes))
            rows = list(table.rows if schema is RANKING else tables.short_of(table.rows))
            if len(rows) > _MOST_ROWS:
                more = tr("{count} more rows are in the layer '{name}'.")
                notes.insert(0, more.format(count=len(rows) - _MOST_ROWS, name=tr(schema.title)))
            rows = rows[:_MOST_ROWS]
            view.fill(tables.ranking(rows, unit, is_brief=True) if schema is RANKING else tables.unserved(rows, unit))
            self._shapes[schema] = [shapes[row["name"]] for row in rows]
        self.remedies.fill(tables.remedies(summary))
        self.apply.setVisible(any(remedy["is_needed"] for remedy in summary["remedies"]))
        self.notes.setText("\n".join(notes))
        self.clear_mark()

    def clear_mark(self) -> None:
        self._mark.clear()

    def hideEvent(self, _: object) -> None:  # noqa: N802
        self.clear_mark()

    def _point_out(self, schema: Schema, row: int) -> None:
        self.clear_mark()
        if row >= 0:
            self._mark.show([self._shapes[schema][row]], qgis_crs(self._crs))
