"""Measures and paints plain text on a page, in millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QTextLayout, QTextOption

from ....core.export.palette import INK, WHITE
from ...layers.styles.symbols import colour

_FAMILY = "Arial"


class Font(NamedTuple):
    """The size, weight and colour of text."""

    points: float
    bold: bool = False
    colour: str = INK

    @property
    def leading(self) -> float:
        return self.points * 25.4 / 72 * 1.3


class Pen:
    """Measures and paints text, fills and pictures with a QPainter, in millimetres."""

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._per_mm = painter.device().logicalDpiX() / 25.4

    def width(self, text: str, font: Font) -> float:
        return QFontMetricsF(self._font(font), self._painter.device()).horizontalAdvance(text) / self._per_mm

    def wrap(self, text: str, font: Font, width: float) -> list[str]:
        option, lines = QTextOption(), []
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        for paragraph in text.splitlines() or [""]:
            layout = QTextLayout(paragraph, self._font(font), self._painter.device())
            layout.setTextOption(option)
            layout.beginLayout()
            units = paragraph.encode("utf-16-le")  # Qt counts in these.
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width * self._per_mm)
                start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
                lines.append(units[start:end].decode("utf-16-le", "ignore").rstrip())
            layout.endLayout()
        return lines or [""]

    def write(self, lines: Sequence[str], font: Font, x: float, top: float, ends_at_x: bool = False) -> None:
        self._painter.setFont(self._font(font))
        self._painter.setPen(QColor(font.colour))
        for index, line in enumerate(lines):
            left = x - self.width(line, font) if ends_at_x else x
            self._painter.drawText(QPointF(left, top + (index + 0.77) * font.leading) * self._per_mm, line)

    def fill(self, left: float, top: float, width: float, height: float, name: str, opacity: float = 1.0) -> None:
        self._painter.fillRect(self._box(left, top, width, height), colour(name, opacity))

    def picture(self, image: QImage, left: float, top: float, width: float, height: float) -> None:
        self._painter.drawImage(self._box(left, top, width, height), image)

    @staticmethod
    def ink_on(ground: str) -> str:
        return WHITE if QColor(ground).lightness() < 110 else INK

    def _box(self, *sides: float) -> QRectF:
        return QRectF(*(side * self._per_mm for side in sides))

    def _font(self, font: Font) -> QFont:
        made = QFont(_FAMILY)
        made.setPointSizeF(font.points)
        made.setBold(font.bold)
        return QFont(made, self._painter.device())
