"""The styles of a solved network's layers."""

from __future__ import annotations

import math

from qgis.core import QgsExpression, QgsLineSymbol, QgsMarkerLineSymbolLayer, QgsProperty, QgsVectorLayer

from ....core.export.palette import INK, MUTED, SERIES, VERDICT_COLOURS, WHITE
from ....core.network import tables
from ....core.screening.findings import FAIL
from ....core.text import tr
from ...host import compat
from .symbols import DASHED, DOTTED, area, cased, classify, draw, labels, line, marker, set_labels, stroke, text_format

# Each scale darkens as it rises. Pressure is green and loss is purple, so that neither is taken for risk or people.
_PRESSURES = ("#a1d99b", "#5fb884", "#2b9482", "#0f6b6b", "#08424d")
LOSS_STEPS = ((0.0, "#cbb7e0"), (0.1, "#a17fc6"), (0.25, "#7645a3"), (0.5, "#41136b"))
_SHAPES = {"supply": "triangle", "storage": "square", "terminal": "pentagon", "compressor": "diamond"}
_LOST = VERDICT_COLOURS[FAIL]


def style_network_layer(layer: QgsVectorLayer, name: str) -> None:
    """Style a network's layer by its schema's name. Any other name is taken as a route with solved pressures."""
    if name == tables.PIPES.name:
        _pipes(layer)
    elif name == tables.POINTS.name:
        _points(layer)
    elif name == tables.LOOSE_ENDS.name:
        draw(layer, marker(WHITE, 2.8, "circle", _LOST))
        set_labels(layer, labels(_quoted(tr("Loose end")), text_format(7, _LOST), "AroundPoint", 3), dist=1.8)
    elif name in (tables.DEMANDS.name, tables.REGIONS.name, tables.RANKING.name):
        _shares(layer, name)
    else:
        draw(layer, line(stroke(MUTED, 0.4, DASHED)))
    layer.triggerRepaint()


def loss_titles() -> list[str]:
    edges = [round(100 * share) for share, _ in LOSS_STEPS]
    return [tr("{low} to {high}%").format(low=low, high=high) for low, high in zip(edges, [*edges[1:], 100])]


def _pipes(layer: QgsVectorLayer) -> None:
    """Draw the pipes in up to five round bands of the pressure at which gas enters."""
    pressures = [feature["in_barg"] for feature in layer.getFeatures() if feature["status"] == "live"] or [0.0]
    bands = {
        step: range(math.ceil(min(pressures) / step), math.ceil(max(pressures) / step) + 1)
        for step in (1, 2, 5, 10, 20, 50, 100)
    }
    step = next(step for step, each in bands.items() if len(each) <= len(_PRESSURES))
    classes = [
        (str(band), _arrowed(shade), tr("{low} to {high} barg").format(low=(band - 1) * step, high=band * step))
        for band, shade in zip(bands[step][::-1], _PRESSURES[::-1])
    ]
    classes += [
        ("island", line(*cased(MUTED, 0.7, DOTTED)), tr("No supply reaches it")),
        ("cut", line(*cased(_LOST, 1.0, DASHED)), tr("Cut")),
    ]
    classify(layer, f"""if("status" = 'live', to_string(to_int(ceil("in_barg" / {step}))), "status")""", classes)
    words = (
        """round("in_barg") || if(round("out_barg") < round("in_barg"), '–' || round("out_barg"), '') || ' barg' || """
        """if("flow" > 0, ', ' || format_number("flow", if("flow" < 10, 1, 0)) || ' ' || "unit", '')"""
    )
    set_labels(layer, labels(words, text_format(7, INK), "Line", 2), dist=1.2)
    _above_line(layer)


def _arrowed(shade: str) -> QgsLineSymbol:
    arrow = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "placements": "CentralPoint", "rotate": "1"})
    arrow.setSubSymbol(marker(shade, 3.4, "filled_arrowhead", shade))
    arrow.setDataDefinedProperty(compat.IS_DRAWN, QgsProperty.fromExpression('coalesce("flow", 1) > 0'))
    return line(*cased(shade, 0.9), arrow)


def _points(layer: QgsVectorLayer) -> None:
    classes = [(kind, marker(SERIES[0], 4.2, shape), tables.kind_title(kind)) for kind, shape in _SHAPES.items()]
    for _, symbol, _ in classes:
        fill = f"""CASE WHEN "status" = 'cut' THEN '{_LOST}' WHEN "flow" = 0 THEN '#9fb4c4' ELSE '{SERIES[0]}' END"""
        symbol.symbolLayer(0).setDataDefinedProperty(compat.FILL_COLOUR, QgsProperty.fromExpression(fill))
    classify(layer, "kind", classes)
    states = {"cut": tr("cut"), "off": tr("off"), "full": tr("at capacity"), "bypassed": tr("bypassed")}
    cases = " ".join(f"""WHEN "status" = '{key}' THEN {_quoted(f" ({text})")}""" for key, text in states.items())
    set_labels(
        layer,
        labels(f""""name" || CASE {cases} ELSE '' END""", text_format(8, INK, bold=True), "AroundPoint", 8),
        dist=2.4,
    )


def _shares(layer: QgsVectorLayer, name: str) -> None:
    shades = [shade for _, shade in LOSS_STEPS]
    share = """format_number(100 * "share", if("share" < 0.01, 1, 0)) || '%'"""
    words = f""""name" || if("share" > 0, ': ' || {share}, '')"""
    if name == tables.DEMANDS.name:
        symbols = [marker(WHITE, 2.4, outline=INK), *(marker(shade, 3.4 + 0.5 * n) for n, shade in enumerate(shades))]
        nothing = tr("Met in full")
        set_labels(layer, labels(words, text_format(8, INK), "AroundPoint", 7), dist=2.4)
    elif name == tables.REGIONS.name:
        symbols = [
            area(shade, opacity, stroke(MUTED, 0.25))
            for shade, opacity in [(WHITE, 0), *((each, 0.4) for each in shades)]
        ]
        nothing = tr("Met in full")
        set_labels(layer, labels(words, text_format(10, MUTED, bold=True), "Horizontal", 4))
    else:
        symbols = [
            line(*cased("#9aa3ad", 0.5)),
            *(line(*cased(shade, 1.1 + 0.4 * n)) for n, shade in enumerate(shades)),
        ]
        nothing = tr("Cuts nothing")
        words = f"""if("share" > 0, "rank" || '. ' || {words}, NULL)"""
        set_labels(layer, labels(words, text_format(7.5, INK), "Line", 6), dist=1.6)
        _above_line(layer)
    step = " + ".join(f'if("share" > {edge}, 1, 0)' for edge, _ in LOSS_STEPS)
    classify(layer, step, zip(range(len(symbols)), symbols, [nothing, *loss_titles()]), '"share"')


def _above_line(layer: QgsVectorLayer) -> None:
    settings = layer.labeling().settings()
    settings.lineSettings().setPlacementFlags(compat.line_placement("AboveLine"))
    set_labels(layer, settings)


def _quoted(text: str) -> str:
    return QgsExpression.quotedString(text)
