import os
from pathlib import Path

import pytest
from output_cases import stored_village
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from routerisk.core.export.palette import risk_colour
from routerisk.ui.layers.result_layers import release_results, result_layers, show_results
from routerisk.ui.layers.styles import style_layer


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """With two contours, with three, and with none."""
    settings = ({}, {"levels": (1e-6, 3e-7, 1e-7)}, {"frequency": 1e-8})
    return [stored_village(tmp_path_factory.mktemp("run"), **each)[0] for each in settings]


def colours(layer):
    return {each.label(): each.symbol().color().name() for each in layer.renderer().categories()}


def node(project, name):
    return project.layerTreeRoot().findLayer(result_layers(project)[name].id())


def test_main_layers_are_on_and_empty_ones_are_left_out(project, runs):
    layers = show_results(project, runs[0])
    (group,) = project.layerTreeRoot().children()
    assert all(layer.isValid() for layer in layers.values())
    assert node(project, "risk_zones").parent() is group
    assert node(project, "risk_zones").isVisible()
    assert not node(project, "individual_risk").isVisible()
    assert not node(project, "individual_risk").parent().isExpanded()
    assert "proposals" not in layers
    assert layers["route"].customProperty("routerisk/layer") == "route"
    assert list(colours(layers["risk_contours"])) == ["1×10⁻⁶/yr", "3×10⁻⁷/yr"]
    assert colours(layers["risk_zones"])["1×10⁻⁶/yr and over"] == risk_colour(1e-6)


def test_restyling_outlasts_saving_a_run_without_the_layer_and_a_new_level(project, runs, tmp_path):
    own = project.addMapLayer(QgsVectorLayer("Point", "Mine", "memory")).id()
    contours = show_results(project, runs[0])["risk_contours"]
    copy = project.addMapLayer(contours.clone()).id()
    categories = contours.renderer().categories()
    symbol = categories[0].symbol().clone()
    symbol.setColor(QColor("#00ff00"))
    contours.renderer().updateCategorySymbol(0, symbol)
    node(project, "risk_contours").setItemVisibilityChecked(False)
    node(project, "individual_risk").setItemVisibilityChecked(True)
    project.write(str(tmp_path / "saved.qgz"))
    project.read(str(tmp_path / "saved.qgz"))

    release_results(project, runs[0].folder)
    layers = show_results(project, runs[1])
    assert len(colours(layers["risk_zones"])) == 3
    assert colours(layers["risk_contours"])["1×10⁻⁶/yr"] == "#00ff00"
    assert "risk_contours" not in show_results(project, runs[2])
    layers = show_results(project, runs[1])
    assert colours(layers["risk_contours"])["1×10⁻⁶/yr"] == "#00ff00"
    assert "1×10⁻⁷/yr" in colours(layers["risk_contours"])
    assert not node(project, "risk_contours").isVisible()
    assert node(project, "individual_risk").isVisible()
    assert set(project.mapLayers()) == {own, copy, *(layer.id() for layer in layers.values())}


def test_our_own_style_follows_the_run_after_the_project_is_reopened(project, runs, tmp_path):
    show_results(project, runs[1])
    project.write(str(tmp_path / "saved.qgz"))
    project.read(str(tmp_path / "saved.qgz"))
    assert len(colours(show_results(project, runs[0])["risk_contours"])) == 2


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="Lists open files as Linux does")
def test_released_files_are_closed_and_can_be_shown_again(project, runs):
    def open_files():
        targets = (Path(os.path.realpath(path)) for path in Path("/proc/self/fd").iterdir())
        return [path for path in targets if path.parent == runs[0].folder]

    show_results(project, runs[0])
    assert open_files()
    release_results(project, runs[0].folder)
    assert not open_files()
    assert show_results(project, runs[0])["route"].featureCount() == 2


def test_an_unknown_layer_gets_a_see_through_style(qapp):
    layer = QgsVectorLayer("Polygon", "Other", "memory")
    style_layer(layer, "not_yet_invented", {})
    assert 0 < layer.renderer().symbol().color().alphaF() < 0.5
