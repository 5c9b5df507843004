"""Breaks blocks into lines, rows and pages. All lengths are in millimetres."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Callable

import numpy as np

from ....core.export.palette import INK, MUTED, RULE
from ....core.text import tr
from .blocks import Block, Cell, Chart, Heading, Map, Paragraph, Table
from .pen import Font, Pen

LEFT, TOP, WIDTH, BOTTOM = 18.0, 22.0, 174.0, 277.0
BODY, SMALL, CAPTION = Font(9.5), Font(8), Font(8, colour=MUTED)
_FONTS = {"body": BODY, "bullet": BODY, "note": CAPTION, "title": Font(21, True)}
_HEADINGS = {1: Font(13.5, True), 2: Font(10.5, True)}
_PAD, _GAP, _HEADER_GROUND = 1.5, 3.0, "#e9edf2"
_KEPT_WHOLE = 6
_FIGURE = re.compile(r"[-–<+≥\d.,×⁻⁰¹²³⁴⁵⁶⁷⁸⁹%/ ]+")

Stroke = Callable[[], None]


@dataclass
class Slice:
    """A strip of a page, such as a line or a table's row, that is never split.

    `draw(top)` paints it; `header` comes first if it starts a page.
    """

    height: float
    draw: Callable[[float], None]
    gap: float = 0.0
    keep_with_next: bool = False
    header: Slice | None = None
    new_page: bool = False
    section: str = ""


@dataclass
class Page:
    """What is painted on one page, and the sections that start on it."""

    strokes: list[Stroke] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)


class Typesetter:
    """Turns blocks into slices. `draw_picture(block, top)` paints a chart or a map."""

    def __init__(self, pen: Pen, draw_picture: Callable[[Chart | Map, float], None]) -> None:
        self.pen, self._draw_picture = pen, draw_picture
        self._counts = {"section": 0, "figure": 0}

    def slices(self, blocks: Sequence[Block]) -> list[Slice]:
        slices: list[Slice] = []
        for before, block, after in zip([None, *blocks], blocks, [*blocks[1:], None]):
            pieces = self._slices(block)
            if isinstance(before, Heading) and isinstance(block, Paragraph) and isinstance(after, (Chart, Map, Table)):
                for piece in pieces:  # An opening paragraph stays with what it introduces.
                    piece.keep_with_next = True
            slices += pieces
        return slices

    def _slices(self, block: Block) -> list[Slice]:
        if isinstance(block, Heading):
            return [self._heading(block)]
        if isinstance(block, Paragraph):
            return self._paragraph(block)
        if isinstance(block, Table):
            return self._table(block)
        self._counts["figure"] += 1
        caption = tr("Figure {number}. {caption}").format(number=self._counts["figure"], caption=block.caption)
        picture = Slice(block.height_mm, partial(self._draw_picture, block), _GAP + 1, keep_with_next=True)
        return [picture, self._text(caption, CAPTION, gap=1.0)]

    def _text(self, text: str, font: Font, gap: float, keep_with_next: bool = False) -> Slice:
        lines = self.pen.wrap(text, font, WIDTH)
        return Slice(len(lines) * font.leading, lambda top: self.pen.write(lines, font, LEFT, top), gap, keep_with_next)

    def _heading(self, block: Heading) -> Slice:
        if block.level > 1:
            return self._text(block.text, _HEADINGS[2], 5.0, True)
        self._counts["section"] += 1
        title = f"{self._counts['section']}  {block.text}"
        heading = self._text(title, _HEADINGS[1], 8.0, True)
        heading.new_page, heading.section = block.new_page, title
        return heading

    def _paragraph(self, block: Paragraph) -> list[Slice]:
        font, pen = Font(11.5, True) if block.colour else _FONTS[block.style], self.pen
        indent = 5.0 if block.colour or block.style == "bullet" else 0.0
        lines = pen.wrap(block.text, font, WIDTH - 1.5 * indent)

        def draw_box(top: float) -> None:
            pen.fill(LEFT, top, WIDTH, len(lines) * font.leading + 6, block.colour, opacity=0.14)
            pen.fill(LEFT, top, 2, len(lines) * font.leading + 6, block.colour)
            pen.write(lines, font, LEFT + indent, top + 3)

        def draw_line(index: int, top: float) -> None:
            pen.write(["•"] if block.style == "bullet" and index == 0 else [], font, LEFT + 1, top)
            pen.write([lines[index]], font, LEFT + indent, top)

        if block.colour:
            return [Slice(len(lines) * font.leading + 6, draw_box, _GAP)]
        return [
            Slice(
                font.leading,
                partial(draw_line, index),
                0 if index else 1.8,
                index in (0, len(lines) - 2) and index < len(lines) - 1,
            )
            for index in range(len(lines))
        ]

    def _table(self, block: Table) -> list[Slice]:
        if not block.rows:
            return []
        rows = [
            [Cell("–" if cell is None else cell, "") if not isinstance(cell, Cell) else cell for cell in row]
            for row in block.rows
        ]
        columns = [[f"{cell.text}\n{cell.note}".strip() for cell in column] for column in zip(*rows)]
        font = Font(7) if len(columns) > 8 else SMALL
        widths = self._widths(block.header, columns, font)
        right = [bool(block.header) and _holds_figures(column) for column in columns]
        titles = [Cell(text, _HEADER_GROUND) for text in block.header]
        head = self._row(titles, widths, right, font._replace(bold=True))[:1] if titles else []
        body = [piece for row in rows for piece in self._row(row, widths, right, font)]
        for piece in body:
            piece.header = head[0] if head else None
        # A short table is not split, and no row is left alone on a page.
        for piece in (*head, *(body[:-1] if len(body) <= _KEPT_WHOLE else (body[0], body[-2]))):
            piece.keep_with_next = True
        caption = [self._text(block.caption, SMALL._replace(bold=True), _GAP + 1, True)] if block.caption else []
        (head or body)[0].gap = 1.0 if caption else _GAP
        return [*caption, *head, *body]

    def _widths(self, header: Sequence[str], columns: Sequence[Sequence[str]], font: Font) -> list[float]:
        """The widths of a table's columns.

        Each column gets its longest word, short ones get all that they want, and the rest share what is left.
        """
        least, most = np.zeros((2, len(columns)))
        for index, column in enumerate(columns):
            texts, title = sorted(set(column), key=len)[-30:], header[index] if header else ""
            words = sorted({word for text in set(column) for word in text.split()}, key=len)[-30:]
            widest = [self.pen.width(word, font._replace(bold=True)) for word in title.split()]
            least[index] = min(max([3.0, *widest, *(self.pen.width(word, font) for word in words)]), 45)
            most[index] = max(
                least[index], *(self.pen.width(line, font) for text in texts for line in text.split("\n"))
            )
        least, most = least + 2 * _PAD + 0.6, most + 2 * _PAD + 0.6
        if not header and most.sum() <= WIDTH:
            first = min(max(most[0] + 4, 55.0), WIDTH - most[1:].sum())
            return [first, *(most[1:] * (WIDTH - first) / most[1:].sum())]
        whole = np.where(most < 32, most, least)
        least = whole if whole.sum() < 0.75 * WIDTH else least
        if most.sum() < WIDTH / 2:  # A narrow table is hard to read across the whole page.
            return list(most + (0.6 * WIDTH - most.sum()) / len(most))
        if least.sum() >= WIDTH or most.sum() <= WIDTH:
            widths = least if least.sum() >= WIDTH else most
            return list(widths * WIDTH / widths.sum())
        wanted = np.minimum(most - least, WIDTH / 2)
        return list(least + wanted * (WIDTH - least.sum()) / wanted.sum())

    def _row(self, cells: Sequence[Cell], widths: Sequence[float], right: Sequence[bool], font: Font) -> list[Slice]:
        """A table's row as one slice, or as several if it is very tall."""
        pen, lefts = self.pen, LEFT + np.cumsum([0, *widths])
        wrapped = [pen.wrap(cell.text, font, width - 2 * _PAD) for cell, width in zip(cells, widths)]
        note_from = [len(lines) for lines in wrapped]
        for cell, lines, width in zip(cells, wrapped, widths):
            lines += pen.wrap(cell.note, font, width - 2 * _PAD) if cell.note else []
        tallest, at_once = max(map(len, wrapped)), 25

        def draw(first: int, height: float, top: float) -> None:
            for cell, lines, own, left, width, is_right in zip(cells, wrapped, note_from, lefts, widths, right):
                if cell.colour:
                    pen.fill(left, top, width, height, cell.colour)
                ink = font._replace(colour=pen.ink_on(cell.colour) if cell.colour else INK)
                x = left + width - _PAD if is_right else left + _PAD
                for index, line in enumerate(lines[first : first + at_once]):
                    shade = ink if first + index < own else ink._replace(colour=MUTED)
                    pen.write([line], shade, x, top + 0.8 + index * font.leading, is_right)
            pen.fill(LEFT, top + height - 0.12, sum(widths), 0.12, RULE)

        heights = {first: min(tallest - first, at_once) * font.leading + 1.6 for first in range(0, tallest, at_once)}
        return [Slice(height, partial(draw, first, height)) for first, height in heights.items()]


def _holds_figures(column: Sequence[str]) -> bool:
    given = [text for text in column if text not in ("", "–")]
    return bool(given) and all(map(_FIGURE.fullmatch, given))


def paginate(slices: Sequence[Slice]) -> list[Page]:
    pages, top = [Page()], TOP
    for index, piece in enumerate(slices):
        needed, last = piece.gap + piece.height, index
        while slices[last].keep_with_next and last + 1 < len(slices) and not slices[last + 1].new_page:
            last += 1
            needed += slices[last].gap + slices[last].height
        if needed > BOTTOM - TOP:
            needed = piece.gap + piece.height
        if pages[-1].strokes and (piece.new_page or top + needed > BOTTOM):
            pages.append(Page())
            top = TOP
            if piece.header is not None:
                pages[-1].strokes.append(partial(piece.header.draw, top))
                top += piece.header.height
        elif pages[-1].strokes:
            top += piece.gap
        pages[-1].strokes.append(partial(piece.draw, top))
        pages[-1].sections += [piece.section] if piece.section else []
        top += piece.height
    return pages
