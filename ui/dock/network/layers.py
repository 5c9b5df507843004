"""A solved network's layers in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ....core.network.store import StoredNetwork
from ....core.network.tables import PIPES, RANKING, SCHEMAS
from ....core.text import tr
from ...layers.result_layers import LAYER_KEY
from ...layers.styles.network import style_network_layer
from ..tool_layers import ToolLayers

SOLVED = "solved_route"


def network_layers(project: QgsProject) -> dict[str, QgsMapLayer]:
    """The network's layers in the project, keyed by their schemas' names or by SOLVED."""
    return _own(project).by_name()


def remove_layers(project: QgsProject, *names: str) -> None:
    _own(project).remove(*names)


def show_layers(project: QgsProject, network: StoredNetwork) -> None:
    """Put a solved network on the map. A ranking lies on the same lines as the pressures, so it switches them off."""
    remove_layers(project, *SCHEMAS)
    for name, schema in reversed(SCHEMAS.items()):
        if name != RANKING.name or network.summary["question"]["rank"]:
            layer = _opened(network.layers, name, tr(schema.title))
            if layer.featureCount() > 0:
                layer.setCustomProperty(LAYER_KEY, name)  # So that it is never offered or guessed as an input.
                _add(project, layer, name, name != PIPES.name or not network.summary["question"]["rank"])


def add_solved_route(project: QgsProject, path: Path) -> QgsVectorLayer:
    """Add the route with solved pressures to the project.

    The network's layers are switched off, since the screen's will lie on the same lines.
    """
    layer = _opened(path, SOLVED, tr("Route with solved pressures"))
    _add(project, layer, SOLVED, False)
    _own(project).group().setItemVisibilityChecked(False)
    return layer


def _opened(path: Path, name: str, title: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{path.resolve()}|layername={name}", title, "ogr", QgsVectorLayer.LayerOptions(False))
    layer.setReadOnly(True)
    style_network_layer(layer, name)
    return layer


def _add(project: QgsProject, layer: QgsVectorLayer, name: str, is_shown: bool) -> None:
    node = _own(project).add(layer, name)
    node.setItemVisibilityChecked(is_shown)
    node.setExpanded(is_shown)
    node.parent().setItemVisibilityChecked(True)
    node.parent().setExpanded(True)


def _own(project: QgsProject) -> ToolLayers:
    return ToolLayers(project, "routerisk/network", tr("RouteRisk: network"))
